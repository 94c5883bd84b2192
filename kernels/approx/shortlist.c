#include "kernels/approx/shortlist.h"

#include <float.h>
#include <string.h>

#include "base/memory.h"
#include "kernels/approx/heavy.h"

enum {
    MOST_TERMS = 2048, /* of one query; a longer one keeps its heaviest */
    /* By Cauchy-Schwarz a sum stays under this, which leaves room for the rounding. One that wraps
     * all the same loses a candidate, which the calibration sees like any other miss. */
    QUERY_SCALE = 56000,
    SCAN_FROM_ONE_IN = 12,   /* postings to documents, from which all accumulators are scanned */
    COLUMN_FROM_ONE_IN = 50, /* the same for one list, from which its column is taken */
    MOST_STRETCHES = MOST_TERMS + 3 * 64,
};

typedef struct kj_cut_query {
    size_t count, last_band;
    uint32_t terms[MOST_TERMS], weights[MOST_TERMS];
} cut_query;

/* What one query adds in one segment. Stretch i of the postings is from bounds[2i] to the next. */
typedef struct kj_segment_visit {
    size_t stretches, postings, column_count;
    bool scanned;
    uint32_t bounds[2 * MOST_STRETCHES], weights[MOST_STRETCHES];
    kj_column_term columns[MOST_TERMS];
} visit;

static size_t in_groups(size_t count) {
    return (count + KJ_GROUP - 1) / KJ_GROUP * KJ_GROUP;
}

static void *carve(char *memory, size_t *used, size_t bytes) {
    *used += in_groups(bytes);
    return memory ? memory + *used - in_groups(bytes) : NULL;
}

static size_t lay_out(kj_shortlister *self, const kj_impact_index *index, size_t most_wanted) {
    size_t padded = in_groups(index->documents.count / index->segment_count + 1);
    size_t touched = in_groups(padded / SCAN_FROM_ONE_IN + 1);
    size_t used = 0;
    self->query = carve(self->memory, &used, sizeof *self->query);
    self->visit = carve(self->memory, &used, sizeof *self->visit);
    self->accumulators = carve(self->memory, &used, padded * sizeof(uint16_t));
    self->touched_sums = carve(self->memory, &used, touched * sizeof(uint16_t));
    self->maxima = carve(self->memory, &used, in_groups(4 * most_wanted) * sizeof(uint16_t));
    self->stage = carve(self->memory, &used, KJ_STAGE_ITEMS * sizeof(uint32_t));
    self->touched = carve(self->memory, &used, touched * sizeof(uint32_t));
    self->hits = carve(self->memory, &used, (padded + most_wanted) * sizeof(uint32_t));
    self->keys = carve(self->memory, &used, (padded + most_wanted) * sizeof(uint64_t));
    return used;
}

size_t kj_shortlister_bytes(const kj_impact_index *index, size_t most_wanted) {
    return lay_out(&(kj_shortlister){0}, index, most_wanted);
}

bool kj_shortlister_open(kj_context *context, kj_shortlister *self, const kj_impact_index *index,
                         size_t most_wanted) {
    *self =
        (kj_shortlister){.index = index, .simd = kj_simd_for(context->isa), .isa = context->isa};
    self->memory = context->allocate(context, kj_shortlister_bytes(index, most_wanted), 1);
    lay_out(self, index, most_wanted);
    return self->memory != NULL;
}

void kj_shortlister_close(kj_context *context, kj_shortlister *self) {
    context->release(context, self->memory);
    self->memory = NULL;
}

/* Keeps the terms whose weight is at least `least`. False if there are too many. */
static bool keep_terms(const kj_shortlister *self, const kj_row *row, double scale, double least,
                       cut_query *query) {
    const kj_banded_list *lists = self->index->segments[0].lists;
    kj_heavy_features heavy;
    query->count = 0;
    for (size_t first = 0; first < row->nnz;) {
        heavy.count = 0;
        first = kj_keep_heavy(self->isa, row, first, (float)KJ_MIN(least, FLT_MAX), 0, &heavy);
        if (query->count + heavy.count > MOST_TERMS)
            return false;
        uint32_t *terms = query->terms + query->count;
        kj_look_up_terms(self->index->dictionary, heavy.dims, heavy.weights, heavy.count, terms);
        for (size_t i = 0; i < heavy.count; i++)
            kj_prefetch(lists + terms[i]);
        self->simd->quantise(heavy.weights, heavy.count, scale, query->weights + query->count);
        query->count += heavy.count;
    }
    return true;
}

/* A query's levels go by its own norm, so its scale does not matter. */
static void cut_terms(kj_shortlister *self, const kj_row *row, int level, cut_query *query) {
    const kj_banding *banding = &self->index->banding;
    if (level != self->level || self->share == 0) {
        self->level = level;
        self->share = kj_share_at(level);
    }
    double norm = sqrt(self->simd->summarise(row->weights, row->nnz).squares);
    double scale = QUERY_SCALE / norm;
    double share = self->share / kj_length_factor(row->nnz);
    double least = share * banding->high_share * norm;
    self->least_product = least * share * banding->high_impact;
    self->score_unit = norm * banding->largest_norm * (0x1p16 / QUERY_SCALE / KJ_POSTING_SCALE);
    double crowded = 0;
    for (; !keep_terms(self, row, scale, least, query) && least < FLT_MAX; least *= 1.25)
        crowded = least;
    if (crowded > 0 && query->count < MOST_TERMS / 4) /* equal weights: the first must do */
        keep_terms(self, row, scale, crowded, query);
    query->last_band = (size_t)KJ_MAX(KJ_BANDS - 1 - KJ_MAX(banding->deepest - level, 0), 0);
    self->work.queries++;
    self->work.terms += row->nnz;
}

static void set_stretch(visit *plan, size_t at, uint32_t start, uint32_t length, uint32_t weight) {
    plan->bounds[2 * at] = start;
    plan->bounds[2 * at + 1] = start + length;
    plan->weights[at] = (uint32_t)(2 * at) << KJ_WEIGHT_BITS | weight / KJ_WEIGHT_STEP;
}

/* No stretch may exceed KJ_MOST_DOCUMENTS. If there is no room for more, a list loses its tail. */
static void plan_scan(const kj_segment *segment, const cut_query *query, visit *plan) {
    size_t stretches = 0;
    size_t postings = 0;
    uint32_t column_from = (uint32_t)segment->padded / COLUMN_FROM_ONE_IN;
    for (size_t i = 0; i < query->count; i++) {
        const kj_banded_list *list = &segment->lists[query->terms[i]];
        uint32_t length = list->within[query->last_band];
        uint32_t start = list->start;
        if (length > column_from) {
            const uint8_t *column = kj_column_of(segment, list);
            if (column) {
                plan->columns[plan->column_count++] =
                    (kj_column_term){column, (query->weights[i] + 128u) / 256 * 0x10001};
                continue;
            }
            while (length > KJ_MOST_DOCUMENTS && stretches + query->count - i < MOST_STRETCHES) {
                set_stretch(plan, stretches++, start, KJ_MOST_DOCUMENTS, query->weights[i]);
                start += KJ_MOST_DOCUMENTS;
                length -= KJ_MOST_DOCUMENTS;
                postings += KJ_MOST_DOCUMENTS;
            }
            length = KJ_MIN(length, KJ_MOST_DOCUMENTS);
        }
        set_stretch(plan, stretches, start, length, query->weights[i]);
        stretches += length > 0;
        postings += length;
    }
    plan->stretches = stretches;
    plan->postings = postings;
}

static void plan_visit(const kj_segment *segment, const cut_query *query, visit *plan,
                       kj_search_work *work) {
    const kj_banded_list *lists = segment->lists;
    size_t stretches = 0;
    size_t postings = 0;
    size_t longest = 0;
    for (size_t i = 0, count = query->count; i < count; i++) {
        const kj_banded_list *list = &lists[query->terms[i]];
        uint32_t length = list->within[query->last_band];
        set_stretch(plan, stretches, list->start, length, query->weights[i]);
        stretches += length > 0;
        postings += length;
        longest = KJ_MAX(longest, length);
    }
    plan->stretches = stretches;
    plan->postings = postings;
    plan->column_count = 0;
    plan->scanned = postings > segment->padded / SCAN_FROM_ONE_IN;
    if (plan->scanned && longest > segment->padded / COLUMN_FROM_ONE_IN)
        plan_scan(segment, query, plan);
    work->visits++;
    work->lists += plan->stretches;
    work->postings += plan->postings;
    work->column_bytes += plan->column_count * segment->padded;
    work->scanned += plan->scanned ? segment->padded : 0;
    work->revisited += plan->scanned ? 0 : plan->postings;
}

/* Moves the sums of the documents that were touched into a short array, in the order of the items
 * that it returns. Those hold the documents in their high halves. */
static const uint32_t *move_touched(kj_shortlister *self, const kj_segment *segment,
                                    const visit *plan) {
    const uint32_t *items = self->stage;
    if (plan->postings >= KJ_STAGED) {
        uint32_t *to = self->touched;
        for (size_t i = 0; i < plan->stretches; i++) {
            const uint32_t *from = segment->postings + plan->bounds[2 * i];
            size_t length = plan->bounds[2 * i + 1] - plan->bounds[2 * i];
#pragma omp simd
            for (size_t at = 0; at < length; at++)
                to[at] = from[at] - kj_posting(0, 0);
            to += length;
        }
        items = self->touched;
    }
    uint16_t *accumulators = self->accumulators;
    uint16_t *sums = self->touched_sums;
#pragma GCC unroll 4
    for (size_t i = 0; i < plan->postings; i++) {
        size_t document = items[i] >> 16;
        sums[i] = accumulators[document];
        accumulators[document] = 0;
    }
    return items;
}

/* Appends a key for the segment's best documents that reach *least, which it may raise. */
static size_t visit_segment(kj_shortlister *self, const kj_segment *segment, const visit *plan,
                            size_t wanted, uint32_t *least, uint64_t *keys) {
    kj_postings_view lists = {plan->bounds, plan->bounds + 1, segment->postings, self->stage, 0};
    self->simd->add_postings(self->accumulators, lists,
                             (kj_query_terms){plan->weights, plan->stretches});
    if (plan->column_count > 0)
        kj_add_columns(self->isa, self->accumulators, segment->padded, plan->columns,
                       plan->column_count);
    const uint32_t *touched = plan->scanned ? NULL : move_touched(self, segment, plan);
    uint16_t *sums = touched ? self->touched_sums : self->accumulators;
    size_t count = touched ? in_groups(plan->postings) : segment->padded;
    if (*least == 1 && (touched ? plan->postings : count) > 2 * wanted) {
        size_t maxima = KJ_MIN(in_groups(3 * wanted), count);
        *least = self->simd->cut_for_best(sums, count, wanted, self->maxima, maxima);
        *least = KJ_MAX(*least, 1);
    }
    size_t hits = self->simd->collect(sums, count, (uint16_t)*least, false, self->hits);
    size_t first = (size_t)(segment->documents.rows - self->index->documents.rows);
    for (size_t i = 0; i < hits; i++) {
        size_t at = kj_hit_document(self->hits[i]);
        keys[i] =
            kj_candidate_of(kj_hit_sum(self->hits[i]), first + (touched ? touched[at] >> 16 : at));
    }
    return hits;
}

size_t kj_shortlist(kj_shortlister *self, const kj_row *query, int level, size_t wanted,
                    uint64_t *candidates) {
    if (query->nnz == 0)
        return 0;
    cut_query *kept = self->query;
    visit *plan = self->visit;
    cut_terms(self, query, level, kept);
    size_t count = 0;
    uint32_t least = 1;
    for (size_t i = 0; i < self->index->segment_count; i++) {
        const kj_segment *segment = &self->index->segments[i];
        plan_visit(segment, kept, plan, &self->work);
        if (plan->stretches + plan->column_count == 0)
            continue;
        memcpy(self->keys, candidates, count * sizeof *candidates);
        count += visit_segment(self, segment, plan, wanted, &least, self->keys + count);
        count = kj_rank_candidates(self->isa, self->keys, count, wanted, self->hits, candidates);
        if (count == wanted)
            least = KJ_MAX(least, kj_candidate_sum(candidates[count - 1]));
    }
    return count;
}

kj_search_work kj_price_shortlists(const kj_shortlister *self, kj_block queries, int level) {
    enum { PRICED = 48 };
    kj_shortlister counter = *self;
    counter.work = (kj_search_work){0};
    size_t count = KJ_MIN(queries.count, PRICED);
    for (size_t i = 0; i < count; i++) {
        const kj_row *query = &queries.rows[i * queries.count / count];
        if (query->nnz == 0) {
            counter.work.queries++;
            continue;
        }
        cut_terms(&counter, query, level, self->query);
        for (size_t at = 0; at < self->index->segment_count; at++)
            plan_visit(&self->index->segments[at], self->query, self->visit, &counter.work);
    }
    return counter.work;
}
