#include "kernels/approx/ranking.h"

#include <string.h>

#include "base/memory.h"

enum { MOST_COMPARED = 256, WIDEST = 16 };

/* A key's place is the number of keys above it. That takes no branch, so it beats a sort of few. */
#define DEFINE_PLACE(name, LANES)                                                                  \
    static void name(const int32_t *keys, size_t count, int32_t *places) {                         \
        typedef int32_t lanes __attribute__((vector_size(4 * (LANES))));                           \
        for (size_t first = 0; first < count; first += 2 * (size_t)(LANES)) {                      \
            lanes own[2];                                                                          \
            lanes above[2] = {{0}, {0}};                                                           \
            memcpy(&own[0], keys + first, sizeof(lanes));                                          \
            memcpy(&own[1], keys + first + (LANES), sizeof(lanes));                                \
            for (size_t i = 0; i < count; i++) {                                                   \
                above[0] -= (own[0] - keys[i]) >> 31;                                              \
                above[1] -= (own[1] - keys[i]) >> 31;                                              \
            }                                                                                      \
            memcpy(places + first, &above[0], sizeof(lanes));                                      \
            memcpy(places + first + (LANES), &above[1], sizeof(lanes));                            \
        }                                                                                          \
    }

DEFINE_PLACE(place_by_4, 4)
#if defined(__x86_64__)
__attribute__((target("avx2"))) DEFINE_PLACE(place_by_8, 8) __attribute__((target("avx512f")))
DEFINE_PLACE(place_by_16, 16)
#endif

    static void place(kj_isa isa, const int32_t *keys, size_t count, int32_t *places) {
    switch (isa) {
#if defined(__x86_64__)
    case KJ_ISA_AVX512:
        place_by_16(keys, count, places);
        break;
    case KJ_ISA_AVX2:
        place_by_8(keys, count, places);
        break;
#endif
    default:
        place_by_4(keys, count, places);
    }
}

static void rank_few(kj_isa isa, const uint64_t *candidates, size_t count, size_t wanted,
                     uint64_t *best) {
    int32_t keys[MOST_COMPARED + 2 * WIDEST];
    int32_t places[MOST_COMPARED];
    for (size_t i = 0; i < count; i++)
        keys[i] =
            (int32_t)(kj_candidate_sum(candidates[i]) * MOST_COMPARED + (MOST_COMPARED - 1 - i));
    memset(keys + count, 0, 2 * sizeof *keys * WIDEST);
    place(isa, keys, count, places);
    for (size_t i = 0; i < count; i++)
        best[KJ_MIN((size_t)places[i], wanted)] = candidates[i];
}

/* A counting sort leaves the insertions little to do. */
static void rank_many(const uint64_t *candidates, size_t count, size_t wanted, uint32_t *order,
                      uint64_t *best) {
    enum { BUCKETS = 2048, SHIFT = 5 };
    uint32_t next[BUCKETS + 1] = {0};
    for (size_t i = 0; i < count; i++)
        next[BUCKETS - (kj_candidate_sum(candidates[i]) >> SHIFT)]++;
    for (size_t bucket = 1; bucket < BUCKETS; bucket++)
        next[bucket] += next[bucket - 1];
    for (size_t i = 0; i < count; i++)
        order[next[BUCKETS - 1 - (kj_candidate_sum(candidates[i]) >> SHIFT)]++] = (uint32_t)i;
    for (size_t i = 0; i < count; i++) {
        uint64_t candidate = candidates[order[i]];
        size_t at = KJ_MIN(i, wanted);
        for (; at > 0 && kj_candidate_sum(best[at - 1]) < kj_candidate_sum(candidate); at--)
            best[at] = best[at - 1];
        best[at] = candidate;
    }
}

size_t kj_rank_candidates(kj_isa isa, const uint64_t *candidates, size_t count, size_t wanted,
                          uint32_t *spare, uint64_t *best) {
    if (count <= (isa == KJ_ISA_AVX512 ? MOST_COMPARED : MOST_COMPARED / 2))
        rank_few(isa, candidates, count, wanted, best);
    else
        rank_many(candidates, count, wanted, spare, best);
    return KJ_MIN(count, wanted);
}
