#include "kernels/approx/sample.h"

#include "base/memory.h"
#include "base/random.h"

bool kj_draw_queries(kj_context *context, kj_query_sample *sample, kj_block r, const kj_topk *sets,
                     size_t count, uint64_t seed) {
    if (!kj_fit(context, sample->rows, count) || !kj_fit(context, sample->positions, count) ||
        !kj_fit(context, sample->truths, count) ||
        !kj_fit(context, sample->heaps, count * context->k))
        return false;
    kj_random random = kj_random_stream(seed, r.rows[0].id);
    for (size_t i = 0; i < count; i++) {
        size_t first = i * r.count / count;
        size_t at = first + kj_random_below(&random, (i + 1) * r.count / count - first);
        sample->rows.items[i] = r.rows[at];
        sample->positions.items[i] = at;
        sample->truths.items[i] = sets[at];
        sample->truths.items[i].heap = sample->heaps.items + i * context->k;
    }
    sample->count = count;
    return true;
}

void kj_release_queries(kj_context *context, kj_query_sample *sample) {
    kj_unfit(context, sample->rows);
    kj_unfit(context, sample->positions);
    kj_unfit(context, sample->truths);
    kj_unfit(context, sample->heaps);
    sample->count = 0;
}

uint32_t kj_places_filled(const kj_topk *set, const kj_topk *truth) {
    uint32_t filled = 0;
    for (size_t i = 0; i < set->count && truth->count > 0; i++)
        filled += set->heap[i].score >= truth->heap[0].score;
    return KJ_MIN(filled, truth->count);
}
