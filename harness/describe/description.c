#include "harness/describe/description.h"

#include <math.h>

#include "harness/measure/statistics.h"
#include "kernels/base/memory.h"

const kj_spread_point kj_spread_points[KJ_SPREAD_POINTS] = {
    {"min", 0}, {"p5", 0.05}, {"median", 0.5}, {"p95", 0.95}, {"max", 1},
};

typedef struct {
    kj_description *description;
    double *nonzeros, *norms; /* of each row */
    kj_dimension_counts counts;
} survey;

static bool add_row(void *self, const kj_row *row, const char *name, kj_error *error) {
    (void)name;
    survey *so_far = self;
    kj_description *description = so_far->description;
    double sum = 0;
    double squares = 0;
    for (uint32_t i = 0; i < row->nnz; i++) {
        double weight = row->weights[i];
        sum += weight;
        squares += weight * weight;
        description->negative_weights += weight < 0;
        description->weight_min = KJ_MIN(description->weight_min, weight);
        description->weight_max = KJ_MAX(description->weight_max, weight);
    }
    description->weight_sum += sum;
    description->empty_rows += row->nnz == 0;
    so_far->nonzeros[row->id] = row->nnz;
    so_far->norms[row->id] = sqrt(squares);
    return kj_dimension_counts_add(&so_far->counts, row, error);
}

static kj_spread spread_of(double *values, size_t count) {
    kj_spread spread = {0};
    if (count == 0)
        return spread;
    kj_median(values, count); /* sorts them */
    for (size_t i = 0; i < count; i++)
        spread.mean += values[i];
    spread.mean /= (double)count;
    for (size_t i = 0; i < KJ_SPREAD_POINTS; i++) {
        double place = kj_spread_points[i].share * (double)(count - 1);
        size_t below = (size_t)place;
        double step = values[KJ_MIN(below + 1, count - 1)] - values[below];
        spread.at[i] = values[below] + (place - (double)below) * step;
    }
    return spread;
}

static void conclude(survey *whole, size_t rows) {
    kj_description *description = whole->description;
    description->row_nonzeros = spread_of(whole->nonzeros, rows);
    description->row_norm = spread_of(whole->norms, rows);
    description->skew = kj_dimension_counts_finish(&whole->counts);
    if (rows > 1)
        description->mean_shared_dimensions =
            description->skew.sharing_pairs / ((double)rows * (double)(rows - 1) / 2);
}

bool kj_describe(const kj_dataset *dataset, kj_description *description, kj_error *error) {
    const kj_dataset_facts *facts = kj_dataset_facts_of(dataset);
    *description = (kj_description){
        .dimensions = KJ_MAX(facts->dimensions, facts->history.columns),
        .weight_min = INFINITY,
        .weight_max = -INFINITY,
    };
    survey rows = {
        .description = description,
        .nonzeros = kj_allocate(facts->rows, sizeof(double), error),
        .norms = kj_allocate(facts->rows, sizeof(double), error),
    };
    bool ok =
        rows.nonzeros && rows.norms && kj_dataset_scan(dataset, (kj_sink){add_row, &rows}, error);
    if (ok)
        conclude(&rows, facts->rows);
    free(rows.nonzeros);
    free(rows.norms);
    kj_dimension_counts_release(&rows.counts);
    return ok;
}
