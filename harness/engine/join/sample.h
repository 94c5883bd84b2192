/* A seeded sample of R. The ids are cut into as many equal runs as the sample has rows, and one row
 * is drawn from each; so the sample covers all blocks, and needs no memory. */
#ifndef KJ_JOIN_SAMPLE_H
#define KJ_JOIN_SAMPLE_H

#include "harness/engine/join/settings.h"

typedef struct {
    uint64_t population; /* the rows of R */
    uint64_t size;       /* 0 for no sample */
    uint64_t seed;
} kj_sample;

kj_sample kj_sample_of(const kj_join_settings *settings, uint64_t population);
bool kj_sample_has(const kj_sample *sample, uint32_t id);

#endif
