#include "kernels/tuned/select.h"

#include "base/memory.h"
#include "kernels/tuned/prefetch.h"

void kj_histogram_fill(kj_histogram *histogram, const uint64_t *keys, size_t count,
                       size_t buckets) {
    uint64_t top = 0;
    uint64_t bottom = UINT64_MAX;
    for (size_t i = 0; i < count; i++) {
        top = KJ_MAX(top, keys[i]);
        bottom = KJ_MIN(bottom, keys[i]);
    }
    int bucket_bits = 63 - __builtin_clzll(KJ_MIN(buckets, KJ_MOST_BUCKETS));
    int range_bits = 64 - __builtin_clzll((top - bottom) | 1);
    int shift = KJ_MAX(range_bits - bucket_bits, 0);
    histogram->top = top;
    histogram->shift = shift;
    histogram->count = (size_t)((top - bottom) >> shift) + 1;
    memset(histogram->sizes, 0, histogram->count * sizeof *histogram->sizes);
    for (size_t i = 0; i < count; i++)
        histogram->sizes[(top - keys[i]) >> shift]++;
}

void kj_histogram_accumulate(kj_histogram *histogram) {
    uint32_t before = 0;
    for (size_t bucket = 0, count = histogram->count; bucket < count; bucket++) {
        uint32_t size = histogram->sizes[bucket];
        histogram->sizes[bucket] = before;
        before += size;
    }
}

enum { FEW = 24 };

bool kj_offering_fit(kj_context *context, kj_offering *offering, size_t documents) {
    return kj_fit(context, offering->ids, documents) &&
           kj_fit(context, offering->scores, documents + 1) &&
           kj_fit(context, offering->sorted, documents);
}

void kj_offering_take_ids(kj_offering *offering, const kj_tile *tile) {
    offering->least_id = KJ_NO_ROW;
    for (size_t document = 0; document < tile->count; document++) {
        uint32_t id = offering->ids.items[document] = tile->documents[document].row.id;
        offering->least_id = KJ_MIN(offering->least_id, id);
    }
}

static size_t bucket_that_completes(const kj_histogram *histogram, size_t wanted) {
    size_t last = 0;
    for (size_t above = histogram->sizes[0]; above < wanted;)
        above += histogram->sizes[++last];
    return last;
}

double kj_cut_for_many(const double *sums, size_t documents, size_t wanted, uint64_t *room) {
    enum { STEP = 16 };
    size_t count = (2 * wanted / STEP + 1) * STEP;
    if (2 * count > documents)
        return 0;
    for (size_t first = 0; first < count; first += STEP) {
        double most[STEP] = {0};
        for (size_t at = first; at + STEP <= documents; at += count)
#pragma GCC unroll 16
            for (size_t i = 0; i < STEP; i++)
                most[i] = KJ_MAX(sums[at + i], most[i]);
        memcpy(room + first, most, sizeof most);
    }
    size_t positive = 0;
    for (size_t i = 0; i < count; i++) {
        room[positive] = room[i];
        positive += kj_value_of(room[i]) > 0;
    }
    if (positive < wanted)
        return 0;
    kj_histogram histogram;
    kj_histogram_fill(&histogram, room, positive, positive);
    uint64_t span = (bucket_that_completes(&histogram, wanted) + 1) << histogram.shift;
    return span < histogram.top ? kj_value_of(histogram.top - span) : 0;
}

/* Drops scores that at least `wanted` others beat. Returns how many are left. */
static size_t keep_best(uint32_t *ids, uint64_t *scores, size_t count, size_t wanted) {
    kj_histogram histogram;
    kj_histogram_fill(&histogram, scores, count, count);
    size_t last = bucket_that_completes(&histogram, wanted);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t score = scores[i];
        ids[kept] = ids[i];
        scores[kept] = score;
        kept += kj_bucket_of(&histogram, score) <= last;
    }
    return kept;
}

static void sort_roughly(const uint32_t *ids, const uint64_t *scores, size_t count,
                         kj_neighbour *sorted) {
    kj_histogram histogram;
    kj_histogram_fill(&histogram, scores, count, 2 * count);
    kj_histogram_accumulate(&histogram);
    for (size_t i = 0; i < count; i++)
        sorted[histogram.sizes[kj_bucket_of(&histogram, scores[i])]++] =
            (kj_neighbour){kj_value_of(scores[i]), ids[i]};
}

/* Free places go to the best, worst of them first, which leaves the heap almost unstirred. The
 * others follow best first, so that few enter only to be pushed out again. */
void kj_offer_many(kj_topk *set, uint32_t *ids, uint64_t *scores, size_t count,
                   kj_neighbour *sorted) {
    size_t wanted = (size_t)set->capacity + 1; /* one may be the excluded row */
    if (count > wanted + FEW)
        count = keep_best(ids, scores, count, wanted);
    if (count <= FEW) {
        for (size_t i = 0; i < count; i++)
            kj_topk_offer(set, ids[i], kj_value_of(scores[i]));
        return;
    }
    if (count * 32 > set->count) /* they would touch much of the heap, one miss after another */
        for (size_t i = 0; i < set->count; i += 4)
            kj_prefetch(set->heap + i);
    sort_roughly(ids, scores, count, sorted);
    size_t places = KJ_MIN(count, set->capacity - set->count);
    for (size_t i = places; i-- > 0;)
        kj_topk_offer(set, sorted[i].id, sorted[i].score);
    for (size_t i = places; i < count; i++)
        kj_topk_offer(set, sorted[i].id, sorted[i].score);
}
