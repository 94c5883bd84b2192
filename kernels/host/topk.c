#include <math.h>

#include "kernels/host/host.h"

kj_topk kj_topk_empty(kj_neighbour *heap, uint32_t k, double min_score, uint32_t excluded) {
    return (kj_topk){.prune_score = min_score > 0 ? nextafter(min_score, 0) : 0,
                     .heap = heap,
                     .capacity = k,
                     .excluded = excluded};
}

void kj_topk_sort(kj_topk *set) {
    for (size_t left = set->count; left > 1; left--) {
        kj_neighbour worst = set->heap[0];
        kj_heap_replace_worst(set->heap, left - 1, set->heap[left - 1]);
        set->heap[left - 1] = worst;
    }
}
