/* Where a dimension, or a row number, starts its search in a hash table. */
#ifndef KJ_BASE_SLOT_H
#define KJ_BASE_SLOT_H

#include <stddef.h>
#include <stdint.h>

/* From 0 to slots - 1, for up to 2^32 slots. Multiplying by the golden ratio scatters a dense range
 * of keys almost without collisions. */
static inline size_t kj_hash_slot(uint32_t key, size_t slots) {
    return (size_t)((key * 0x9E3779B97F4A7C15u >> 32) * slots >> 32);
}

#endif
