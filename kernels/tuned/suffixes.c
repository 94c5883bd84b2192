#include "kernels/tuned/suffixes.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

enum { MOST_WEIGHT = (1 << KJ_WEIGHT_BITS) - 1, MOST_NORM = KJ_ENTRY_SCALE + 256, LONG_ROW = 64 };

static int by_term(const void *left, const void *right) {
    return (int)kj_entry_term(*(const uint32_t *)left) -
           (int)kj_entry_term(*(const uint32_t *)right);
}

typedef struct {
    uint64_t squares;
    uint32_t length;
    bool negative;
} row_totals;

/* A feature that is no term is written all the same, to where the next entry will go. */
static inline void add_entry(uint32_t term, uint32_t weight, uint32_t *entries, uint32_t *counts,
                             row_totals *sum) {
    uint32_t kept = (0 - term) >> 31;
    entries[sum->length] = kj_entry(term, weight);
    counts[term]++;
    sum->length += kept;
    sum->squares += (uint64_t)(weight * weight * kept);
}

/* One loop, since the end of each is a missed branch. The dictionary has no keys. */
static row_totals add_short_row(const kj_dictionary *dictionary, kj_row row, double factor,
                                uint32_t *entries, uint32_t *counts) {
    const uint32_t *terms = dictionary->terms;
    row_totals sum = {0};
    for (uint32_t i = 0, last = dictionary->last; i < row.nnz; i++) {
        double scaled = fabsf(row.weights[i]) * factor;
        sum.negative |= row.weights[i] < 0;
        add_entry(terms[KJ_MIN(row.dims[i], last)],
                  (uint32_t)(int32_t)KJ_MIN(scaled, MOST_WEIGHT - 1) + 1, entries, counts, &sum);
    }
    return sum;
}

/* Without counts, the norm of the whole row stands for that of its entries. */
static row_totals add_long_row(const kj_simd *simd, const kj_dictionary *dictionary,
                               const kj_row *row, double factor, uint32_t *entries,
                               uint32_t *counts) {
    enum { PART = 256, AHEAD = 1024 };
    kj_weight_summary summary = simd->summarise(row->weights, row->nnz);
    if (summary.largest * factor >= MOST_WEIGHT)
        return (row_totals){.squares = UINT32_MAX};
    row_totals sum = {.negative = summary.negative};
    for (size_t first = 0; first < row->nnz; first += PART) {
        uint32_t terms[PART], weights[PART];
        size_t count = KJ_MIN(row->nnz - first, PART);
        kj_look_up_row(dictionary, row, first, count, terms);
        simd->quantise(row->weights + first, count, factor, weights);
        if (counts) {
            for (size_t i = 0; i < count; i++)
                add_entry(terms[i], weights[i], entries, counts, &sum);
            continue;
        }
#pragma GCC unroll 16
        for (size_t i = 0; i < count; i++) {
            if (i % 16 == 0) { /* later rows mostly follow in memory */
                kj_prefetch(row->dims + first + i + AHEAD);
                kj_prefetch(row->weights + first + i + AHEAD);
            }
            entries[sum.length] = kj_entry(terms[i], weights[i]);
            sum.length += (0 - terms[i]) >> 31;
        }
    }
    double norm = sqrt(summary.squares) * factor + sqrt(sum.length);
    sum.squares = counts ? sum.squares : (uint64_t)(norm * norm) + 1;
    return sum;
}

static row_totals write_row(const kj_simd *simd, const kj_side_request *request, const kj_row *row,
                            double factor, uint32_t *counts, uint32_t *entries) {
    const kj_dictionary *dictionary = request->dictionary;
    uint32_t unordered[KJ_MOST_ORDERED + KJ_ORDER_SLACK];
    bool by_vectors = request->ordered && row->nnz <= KJ_MOST_ORDERED;
    uint32_t *to = by_vectors ? unordered : entries;
    row_totals totals =
        dictionary->keys || row->nnz >= LONG_ROW
            ? add_long_row(simd, dictionary, row, factor, to, request->counted ? counts : NULL)
            : add_short_row(dictionary, *row, factor, to, counts);
    if (by_vectors)
        simd->order_entries(unordered, totals.length, entries);
    else if (request->ordered)
        qsort(entries, totals.length, sizeof *entries, by_term);
    return totals;
}

static void write_part(const kj_simd *simd, kj_side *side, kj_side_part *part,
                       kj_side_request request, size_t first_row, size_t end_row) {
    uint32_t at =
        (uint32_t)(kj_features_in((kj_block){request.rows.block.rows, first_row}) + first_row);
    uint32_t *entries = side->own_entries.items;
    kj_remainder *next = part->remainders = side->remainders.items + first_row;
    bool negative = false;
    bool overflowed = false;
    double factor = KJ_ENTRY_SCALE / request.norm;
    for (size_t i = first_row; i < end_row; i++) {
        const kj_row *row = &request.rows.block.rows[i];
        if (row->nnz == 0)
            continue;
        row_totals totals = write_row(simd, &request, row,
                                      request.norms ? KJ_ENTRY_SCALE / request.norms[i] : factor,
                                      part->counts, entries + at);
        negative |= totals.negative;
        overflowed |=
            totals.squares > (uint64_t)MOST_NORM * MOST_NORM || totals.length > KJ_MOST_ENTRIES;
        entries[at + totals.length] = (uint32_t)(request.first_position + i);
        *next = (kj_remainder){at, totals.length, (uint32_t)totals.squares};
        next += totals.length > 0;
        at += totals.length + 1;
    }
    part->count = (size_t)(next - part->remainders);
    part->negative = negative;
    part->overflowed = overflowed;
}

static bool fit_parts(kj_context *context, kj_side *side, size_t rows) {
    size_t slots = (size_t)side->terms + 2;
    if (!kj_fit(context, side->remainders, rows) ||
        !kj_fit(context, side->tables, 2 * slots * side->part_count))
        return false;
    for (size_t i = 0; i < side->part_count; i++) {
        side->parts[i].counts =
            memset(side->tables.items + 2 * slots * i, 0, slots * sizeof(uint32_t));
        side->parts[i].ends = side->parts[i].counts + slots;
    }
    return true;
}

bool kj_side_make(kj_context *context, kj_side *side, kj_side_request request) {
    size_t rows = request.rows.block.count;
    size_t features = request.rows.features;
    side->terms = request.dictionary->count;
    side->negative = side->overflowed = false;
    /* Each part has tables of its own, which should not outweigh its rows. */
    size_t parts = side->part_count = KJ_MIN(KJ_MIN((size_t)context->threads, KJ_MOST_PARTS),
                                             features / 4 / (side->terms + 1) + 1);
    if (!kj_fit(context, side->own_entries, features + rows) || !fit_parts(context, side, rows))
        return false;
    side->entries = side->own_entries.items;
#pragma omp parallel for num_threads(context->threads) if (parts > 1)
    for (size_t i = 0; i < parts; i++)
        write_part(kj_simd_for(context->isa), side, &side->parts[i], request, rows * i / parts,
                   rows * (i + 1) / parts);
    for (size_t i = 0; i < parts; i++) {
        side->negative |= side->parts[i].negative;
        side->overflowed |= side->parts[i].overflowed;
    }
    side->entry_count = 0;
    for (uint32_t term = 1; term <= side->terms; term++)
        side->entry_count += kj_entries_with(side, term);
    return true;
}

bool kj_side_copy(kj_context *context, kj_side *side, const kj_side *from) {
    side->entries = from->entries;
    side->terms = from->terms;
    side->part_count = from->part_count;
    side->negative = from->negative;
    side->overflowed = from->overflowed;
    if (!fit_parts(context, side, from->remainders.capacity))
        return false;
    for (size_t i = 0; i < side->part_count; i++) {
        const kj_side_part *model = &from->parts[i];
        kj_side_part *part = &side->parts[i];
        part->count = model->count;
        part->remainders =
            memcpy(side->remainders.items + (model->remainders - from->remainders.items),
                   model->remainders, model->count * sizeof(kj_remainder));
        memcpy(part->counts, model->counts, ((size_t)side->terms + 1) * sizeof(uint32_t));
    }
    return true;
}

void kj_side_release(kj_context *context, kj_side *side) {
    kj_unfit(context, side->own_entries);
    kj_unfit(context, side->remainders);
    kj_unfit(context, side->tables);
    kj_unfit(context, side->suffixes);
    kj_unfit(context, side->owners);
    kj_unfit(context, side->starts);
}

/* A suffix that is not worth listing is written all the same, to where the next one will go. */
static inline __attribute__((always_inline)) void list_part(kj_side *side, kj_side_part *part,
                                                            kj_listing listing, bool of_queries) {
    enum { AHEAD = 16 };
    const uint32_t *entries = side->entries;
    kj_suffix *suffixes = side->suffixes.items;
    uint32_t *ends = part->ends;
    kj_remainder *kept = part->remainders;
    for (size_t i = 0, count = part->count; i < count; i++) {
        kj_remainder rest = part->remainders[i];
        kj_prefetch(entries + part->remainders[KJ_MIN(i + AHEAD, count - 1)].first);
        if (kj_suffix_of(rest).squares < listing.least)
            continue;
        uint32_t owner = of_queries ? kj_row_of(side, rest.first, rest.length) : 0;
        for (uint32_t term;
             rest.length > 0 && (term = kj_entry_term(entries[rest.first])) < listing.end_term;) {
            uint32_t at = ends[term];
            kj_suffix suffix = suffixes[at] = kj_suffix_of(rest);
            if (of_queries)
                side->owners.items[at] = owner;
            ends[term] = at + (of_queries || suffix.squares >= listing.least_by_term[term]);
            kj_prefetch(suffixes + at + 8);
            uint32_t weight = kj_entry_weight(entries[rest.first]);
            rest = (kj_remainder){rest.first + 1, rest.length - 1, rest.squares - weight * weight};
        }
        *kept = rest;
        kept += rest.length > 0;
    }
    part->count = (size_t)(kept - part->remainders);
}

bool kj_side_list(kj_context *context, kj_side *side, kj_listing listing) {
    uint32_t at = 0;
    if (!kj_fit(context, side->starts, (size_t)side->terms + 2))
        return false;
    for (uint32_t term = listing.first_term; term < listing.end_term; term++) {
        side->starts.items[term] = at;
        for (kj_side_part *part = side->parts; part < side->parts + side->part_count; part++) {
            uint32_t count = part->counts[term];
            part->counts[term] = part->ends[term] = at;
            at += count;
        }
    }
    side->starts.items[listing.end_term] = at;
    if (!kj_fit(context, side->suffixes, at) ||
        !kj_fit(context, side->owners, listing.least_by_term ? 0 : at))
        return false;
#pragma omp parallel for num_threads(context->threads) if (side->part_count > 1)
    for (size_t i = 0; i < side->part_count; i++) {
        if (listing.least_by_term)
            list_part(side, &side->parts[i], listing, false);
        else
            list_part(side, &side->parts[i], listing, true);
    }
    return true;
}
