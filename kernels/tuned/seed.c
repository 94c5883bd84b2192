#include "kernels/tuned/seed.h"

#include <string.h>

#include "kernels/base/memory.h"

enum { MOST_MAXIMA = 1024 };

/* Halved, the sums fit the signed 16-bit maximum that every processor has. */
static void raise_maxima(int16_t *restrict maxima, const uint16_t *restrict sums) {
#pragma GCC unroll 8
    for (size_t i = 0; i < KJ_GROUP; i++) {
        int16_t half = (int16_t)(sums[i] >> 1);
        maxima[i] = (int16_t)KJ_MAX(maxima[i], half);
    }
}

static uint32_t count_reaching(const int16_t *maxima, size_t count, int16_t cut) {
    uint16_t reaching = 0;
    for (const int16_t *group = maxima; group < maxima + count; group += KJ_GROUP)
        for (size_t i = 0; i < KJ_GROUP; i++)
            reaching = (uint16_t)(reaching + (group[i] >= cut));
    return reaching;
}

/* The k-th largest of about 2k maxima, each over its own share of the lanes. */
uint32_t kj_seed_cut(const uint16_t *sums, size_t lanes, uint32_t k) {
    size_t count = (2 * (size_t)k + KJ_GROUP - 1) / KJ_GROUP * KJ_GROUP;
    if (count > MOST_MAXIMA || count > lanes)
        return 0;
    _Alignas(64) int16_t maxima[MOST_MAXIMA];
    memset(maxima, 0, count * sizeof *maxima);
    for (size_t first = 0, at = 0; first < lanes; first += KJ_GROUP) {
        raise_maxima(maxima + at, sums + first);
        at = at + KJ_GROUP < count ? at + KJ_GROUP : 0;
    }
    uint32_t cut = 0;
    for (uint32_t bit = 1 << 14; bit >= 4; bit /= 2)
        cut |= count_reaching(maxima, count, (int16_t)(cut | bit)) >= k ? bit : 0;
    return 2 * cut;
}
