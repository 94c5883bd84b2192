#include "kernels/approx/index.h"

#include <float.h>
#include <string.h>

#include "base/memory.h"
#include "kernels/approx/columns.h"
#include "kernels/approx/heavy.h"

enum { FREQUENT_ONE_IN = 12, ROWS_AHEAD = 2 };

/* Of the magnitude: within 0.09 of the binary logarithm plus 127, in units of 2^-23. */
static inline int32_t logarithm(float number) {
    int32_t bits;
    memcpy(&bits, &number, sizeof bits);
    return bits & INT32_MAX;
}

/* Some features of a segment, on their way to its lists. */
typedef struct {
    kj_isa isa;
    float least_impact;
    size_t document, offset; /* where to read on */
    kj_heavy_features heavy;
    uint32_t terms[KJ_HEAVY_ROOM], postings[KJ_HEAVY_ROOM], bands[KJ_HEAVY_ROOM];
} chunk;

/* A tag is a posting that has the logarithm of its row's length factor in place of a weight. */
static void gather_heavy(kj_block documents, chunk *next) {
    next->heavy.count = 0;
    while (next->heavy.count < KJ_HEAVY_ROOM / 2 && next->document < documents.count) {
        const kj_row *row = &documents.rows[next->document];
        if (next->document + ROWS_AHEAD < documents.count)
            kj_prefetch_row(row + ROWS_AHEAD, true);
        float factor = kj_length_factor(KJ_MAX(row->nnz, 1));
        uint32_t tag =
            kj_posting(next->document, (uint32_t)(logarithm(factor) - logarithm(1)) >> 16);
        next->offset = kj_keep_heavy(next->isa, row, next->offset, next->least_impact / factor, tag,
                                     &next->heavy);
        if (next->offset == row->nnz) {
            next->document++;
            next->offset = 0;
        }
    }
}

static bool read_chunk(const kj_impact_index *index, kj_block documents, chunk *next) {
    gather_heavy(documents, next);
    const kj_heavy_features *heavy = &next->heavy;
    size_t count = heavy->count;
    kj_look_up_terms(index->dictionary, heavy->dims, heavy->weights, count, next->terms);
    kj_simd_for(next->isa)->quantise(
        heavy->weights, count, KJ_POSTING_SCALE / index->banding.largest_norm, next->postings);
    int32_t least = logarithm(next->least_impact);
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        uint32_t tag = next->heavy.tags[i];
        int32_t above =
            ((logarithm(next->heavy.weights[i]) - least) >> 16) + (int32_t)(tag & 0xFFFF);
        int32_t levels = above * KJ_LEVELS_AN_OCTAVE >> (23 - 16);
        next->bands[i] = (uint32_t)(KJ_BANDS - 1 - KJ_MIN(KJ_MAX(levels, 0), KJ_BANDS - 1));
        next->postings[i] |= tag & 0xFFFF0000;
    }
    return count > 0;
}

static size_t length_of(const kj_banded_list *counted) {
    size_t length = 0;
    for (size_t band = 0; band < KJ_BANDS; band++)
        length += counted->within[band];
    return length;
}

/* The columns take at most half as many bytes as the postings. */
static size_t longest_plain(const kj_segment *segment, size_t terms) {
    for (size_t longest = segment->padded / FREQUENT_ONE_IN;; longest += longest / 4) {
        size_t postings = 0;
        size_t columns = 0;
        for (size_t term = 1; term <= terms; term++) {
            size_t length = length_of(&segment->lists[term]);
            postings += length;
            columns += length > longest;
        }
        if (columns * segment->padded <= 2 * postings)
            return longest;
    }
}

/* Turns the size of each band into its first place in the list. Returns the places in all. */
static size_t lay_out(kj_segment *segment, size_t terms) {
    size_t start = 1; /* place 0 takes the features that no query has */
    segment->lists[0] = (kj_banded_list){0};
    for (kj_banded_list *list = segment->lists + 1; list <= segment->lists + terms; list++) {
        size_t before = 0;
#pragma GCC unroll 8
        for (size_t band = 0; band < KJ_BANDS; band++) {
            size_t size = list->within[band];
            list->within[band] = (uint16_t)before;
            before += size;
        }
        start += before > segment->longest_plain;
        list->start = (uint32_t)start;
        start += before;
    }
    return start;
}

static void store_chunk(kj_segment *segment, const chunk *next) {
    kj_banded_list *lists = segment->lists;
    uint32_t *postings = segment->postings;
    uint32_t places[KJ_HEAVY_ROOM];
    size_t count = next->heavy.count;
    for (size_t i = 0; i < count; i++) {
        kj_banded_list *list = &lists[next->terms[i]];
        uint16_t place = list->within[next->bands[i]];
        list->within[next->bands[i]] = (uint16_t)(place + (next->terms[i] != 0));
        places[i] = list->start + place;
        kj_prefetch(postings + places[i]);
    }
    for (size_t i = 0; i < count; i++)
        postings[places[i]] = next->postings[i];
}

static bool fill_segment(kj_context *context, const kj_impact_index *index, kj_segment *segment,
                         uint64_t *indexed) {
    size_t terms = index->dictionary->count;
    kj_banded_list *lists = segment->lists = context->allocate(context, terms + 1, sizeof *lists);
    if (!lists)
        return false;
    chunk next;
    next.isa = context->isa;
    next.least_impact =
        (float)fmin(index->banding.high_impact * kj_share_at(index->banding.deepest), FLT_MAX);
    for (next.document = next.offset = 0; read_chunk(index, segment->documents, &next);)
        for (size_t i = 0; i < next.heavy.count; i++)
            lists[next.terms[i]].within[next.bands[i]]++;
    segment->longest_plain = longest_plain(segment, terms);
    size_t places = lay_out(segment, terms);
    segment->postings = context->allocate(context, places + KJ_POSTINGS_SLACK, sizeof(uint32_t));
    if (!segment->postings)
        return false;
    for (next.document = next.offset = 0; read_chunk(index, segment->documents, &next);)
        store_chunk(segment, &next);
    *indexed += places - 1;
    return kj_columns_build(context, segment, terms);
}

size_t kj_indexable_documents(const kj_dictionary *dictionary, size_t bytes) {
    size_t segments = bytes / sizeof(kj_banded_list) / ((size_t)dictionary->count + 1);
    return KJ_MAX(segments, 1) * KJ_SEGMENT_DOCUMENTS;
}

bool kj_index_build(kj_context *context, kj_impact_index *index, const kj_dictionary *dictionary,
                    kj_block documents, kj_banding banding) {
    size_t count = (documents.count - 1) / KJ_SEGMENT_DOCUMENTS + 1;
    *index =
        (kj_impact_index){.documents = documents, .dictionary = dictionary, .banding = banding};
    index->segments = context->allocate(context, count, sizeof *index->segments);
    if (!index->segments)
        return false;
    index->segment_count = count;
    bool ok = true;
    uint64_t indexed = 0;
#pragma omp parallel for num_threads(context->threads) schedule(dynamic) reduction(&& : ok)        \
    reduction(+ : indexed) if (count > 1)
    for (size_t i = 0; i < count; i++) {
        size_t first = i * documents.count / count;
        size_t rows = (i + 1) * documents.count / count - first;
        index->segments[i] = (kj_segment){.documents = {documents.rows + first, rows},
                                          .padded = (rows + KJ_GROUP - 1) / KJ_GROUP * KJ_GROUP};
        ok = ok && fill_segment(context, index, &index->segments[i], &indexed);
    }
    context->work.postings_indexed += indexed;
    return ok;
}

void kj_index_release(kj_context *context, kj_impact_index *index) {
    for (size_t i = 0; i < index->segment_count; i++) {
        context->release(context, index->segments[i].lists);
        context->release(context, index->segments[i].postings);
        context->release(context, index->segments[i].columns);
    }
    context->release(context, index->segments);
    *index = (kj_impact_index){0};
}
