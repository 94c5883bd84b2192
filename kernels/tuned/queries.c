#include "kernels/tuned/queries.h"

#include "kernels/tuned/quantise.h"
#include "kernels/tuned/settings.h"

/* Pruning needs only a rough order, so terms are sorted by half octaves, in two passes. */
enum { CLASSES = 20 };

static uint32_t class_of(uint32_t weight) {
    weight |= 64;
    int octave = 31 - __builtin_clz(weight);
    return 31 - (2 * (uint32_t)octave + (weight >> (octave - 1) & 1));
}

static void make_query(const kj_row *row, double norm, kj_column_map map, uint32_t dense_columns,
                       const kj_queries *queries, kj_query *query) {
    uint32_t columns[KJ_LONGEST_QUANTISED];
    uint16_t weights[KJ_LONGEST_QUANTISED];
    uint8_t classes[KJ_LONGEST_QUANTISED];
    uint32_t nnz = row->nnz;
    uint32_t dense = 0;
    for (uint32_t i = 0; i < nnz; i++) {
        columns[i] = kj_column_of(map, row->dims[i]);
        dense += columns[i] <= dense_columns;
    }
    double factor = kj_outer_scale(nnz, dense) / norm;
    uint32_t next[2 * CLASSES + 1] = {0};
    for (uint32_t i = 0; i < nnz; i++) {
        uint32_t weight = kj_quantise(row->weights[i], factor);
        uint32_t listed = columns[i] > dense_columns;
        weights[i] = (uint16_t)(weight + (1 - listed) * (kj_dense_weight(weight) - weight));
        classes[i] = (uint8_t)(listed * CLASSES + class_of(weight));
        next[classes[i] + 1]++;
    }
    for (size_t rank = 1; rank < 2 * (size_t)CLASSES; rank++)
        next[rank] += next[rank - 1];
    for (uint32_t i = 0; i < nnz; i++) {
        size_t place = query->first + next[classes[i]]++;
        queries->columns.items[place] = columns[i];
        queries->weights.items[place] = weights[i];
    }
    query->unit = factor * KJ_INNER_SCALE / 65536 / KJ_OUTWARD;
    query->dense = (uint16_t)dense;
    query->listed = (uint16_t)(nnz - dense);
}

bool kj_queries_make(kj_context *context, kj_block r, const double *norms, kj_column_map map,
                     uint32_t dense_columns, kj_queries *queries) {
    if (!kj_fit(context, queries->rows, r.count))
        return false;
    size_t features = 0;
    for (size_t i = 0; i < r.count; features += r.rows[i++].nnz)
        queries->rows.items[i] = (kj_query){.first = features};
    if (!kj_fit(context, queries->columns, features) ||
        !kj_fit(context, queries->weights, features))
        return false;
#pragma omp parallel for num_threads(context->threads) schedule(static)
    for (size_t i = 0; i < r.count; i++)
        if (r.rows[i].nnz)
            make_query(&r.rows[i], norms[i], map, dense_columns, queries, &queries->rows.items[i]);
    return true;
}
