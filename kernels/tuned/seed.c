#include "kernels/tuned/seed.h"

enum { MOST_MAXIMA = 1024 };

static uint32_t count_reaching(const uint16_t *maxima, size_t count, uint16_t cut) {
    uint16_t reaching = 0;
    for (const uint16_t *group = maxima; group < maxima + count; group += KJ_GROUP)
        for (size_t i = 0; i < KJ_GROUP; i++)
            reaching = (uint16_t)(reaching + (group[i] >= cut));
    return reaching;
}

/* The k-th largest of about 2k maxima, each over its own share of the lanes. */
uint32_t kj_seed_cut(const kj_simd *simd, const uint16_t *sums, size_t lanes, uint32_t k) {
    size_t count = (2 * (size_t)k + KJ_GROUP - 1) / KJ_GROUP * KJ_GROUP;
    if (count > MOST_MAXIMA || count > lanes)
        return 0;
    uint16_t maxima[MOST_MAXIMA];
    simd->fold_maxima(sums, lanes, maxima, count);
    uint32_t cut = 0;
    for (uint32_t bit = 1 << 15; bit >= 32; bit /= 2)
        cut |= count_reaching(maxima, count, (uint16_t)(cut | bit)) >= k ? bit : 0;
    return cut;
}
