/* The hash table of everything but the kernels: from numbers of 32 bits to numbers above 0. */
#ifndef KJ_BASE_MAP_H
#define KJ_BASE_MAP_H

#include "base/error.h"
#include "base/slot.h"

typedef struct {
    uint32_t key;
    uint32_t value; /* 0 in a free slot */
} kj_map_entry;

/* Starts zeroed. */
typedef struct {
    kj_map_entry *slots;
    size_t slot_count; /* a power of 2, or 0 */
    size_t count;
} kj_map;

/* Makes room for `count` entries in all. This moves them. */
bool kj_map_reserve(kj_map *map, size_t count, kj_error *error);

/* The entry of `key`, or the free slot where it belongs. The map must have had room made. Several
 * entries may have one key, as hashes do: the search then goes on `after` one, or NULL. */
static inline kj_map_entry *kj_map_find(const kj_map *map, uint32_t key,
                                        const kj_map_entry *after) {
    size_t at = after ? (size_t)(after - map->slots) + 1 : kj_hash_slot(key, map->slot_count);
    for (;; at++) {
        kj_map_entry *slot = &map->slots[at & (map->slot_count - 1)];
        if (slot->value == 0 || slot->key == key)
            return slot;
    }
}

/* For a free slot that kj_map_find gave, with room for one more entry. */
static inline void kj_map_fill(kj_map *map, kj_map_entry *slot, uint32_t key, uint32_t value) {
    *slot = (kj_map_entry){key, value};
    map->count++;
}

/* Counts each of the keys once more. The value of an entry is its count plus 1. */
bool kj_map_count(kj_map *map, const uint32_t *keys, size_t count, kj_error *error);

/* Keeps the room. */
void kj_map_clear(kj_map *map);

/* Leaves an empty map. */
void kj_map_release(kj_map *map);

#endif
