#include "base/map.h"

#include <string.h>

#include "base/memory.h"

enum { LEAST_SLOTS = 4 };

bool kj_map_reserve(kj_map *map, size_t count, kj_error *error) {
    if (2 * count < map->slot_count)
        return true;
    kj_map larger = {.slot_count = LEAST_SLOTS};
    while (larger.slot_count <= 2 * count)
        larger.slot_count *= 2;
    if (larger.slot_count > UINT64_C(1) << 32) /* which is all that kj_hash_slot reaches */
        return kj_fail(error, "over the limit of 2^31 distinct keys");
    larger.slots = kj_allocate(larger.slot_count, sizeof *larger.slots, error);
    if (!larger.slots)
        return false;
    for (const kj_map_entry *old = map->slots; larger.count < map->count; old++) {
        if (old->value == 0)
            continue;
        kj_map_entry *slot = NULL;
        do
            slot = kj_map_find(&larger, old->key, slot);
        while (slot->value != 0);
        kj_map_fill(&larger, slot, old->key, old->value);
    }
    free(map->slots);
    *map = larger;
    return true;
}

bool kj_map_count(kj_map *map, const uint32_t *keys, size_t count, kj_error *error) {
    if (!kj_map_reserve(map, map->count + count, error))
        return false;
    for (size_t i = 0; i < count; i++) {
        kj_map_entry *slot = kj_map_find(map, keys[i], NULL);
        if (slot->value == 0)
            kj_map_fill(map, slot, keys[i], 1);
        slot->value += slot->value < UINT32_MAX;
    }
    return true;
}

void kj_map_clear(kj_map *map) {
    if (map->count > 0)
        memset(map->slots, 0, map->slot_count * sizeof *map->slots);
    map->count = 0;
}

void kj_map_release(kj_map *map) {
    free(map->slots);
    *map = (kj_map){0};
}
