#include "kernels/tuned/rescore.h"

#include "kernels/tuned/lists.h"

static void sift_down(uint32_t *heap, size_t count, size_t hole, uint32_t candidate) {
    for (size_t child = 2 * hole + 1; child < count; hole = child, child = 2 * child + 1) {
        child += child + 1 < count && heap[child + 1] > heap[child];
        if (heap[child] < candidate)
            break;
        heap[hole] = heap[child];
    }
    heap[hole] = candidate;
}

static const kj_row *row_of(const kj_worker *worker, uint32_t candidate) {
    return &worker->tile->rows[kj_candidate_lane(candidate)].row;
}

void kj_rescore(const kj_job *job, kj_worker *worker, const kj_visit *visit, size_t count) {
    uint32_t *heap = worker->found.items;
    if (count == 0)
        return;
    kj_prefetch_row(visit->row, true);
    __builtin_prefetch(visit->set->heap);
    for (size_t parent = count / 2; parent-- > 0;)
        sift_down(heap, count, parent, heap[parent]);
    kj_prefetch_row(row_of(worker, heap[0]), true);
    while (count > 0 && (heap[0] >> 16) + visit->rest >= kj_goal_of(visit)) {
        const kj_row *s = row_of(worker, heap[0]);
        if (--count > 0) {
            sift_down(heap, count, 0, heap[count]);
            kj_prefetch_row(row_of(worker, heap[0]), true);
        }
        kj_topk_offer(visit->set, s->id,
                      job->simd->dot(visit->row, s, &worker->work.multiply_adds));
        worker->work.counters[KJ_TUNED_RESCORED]++;
    }
}
