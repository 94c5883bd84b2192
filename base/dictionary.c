#include "base/dictionary.h"

#include <string.h>

enum { FIRST_SLOTS = 64 };

#define MOST_STRINGS 0x7FFFFFFFu /* half a hash can address twice as many slots */

static uint64_t mix(uint64_t hash, uint64_t word) {
    hash = (hash ^ word) * 0x9E3779B97F4A7C15u;
    return hash ^ hash >> 29;
}

/* Not xxHash, which a build with only a compiler lacks. */
static uint32_t hash_of(const unsigned char *bytes, size_t size) {
    uint64_t hash = size;
    uint64_t word;
    for (; size >= sizeof word; bytes += sizeof word, size -= sizeof word) {
        memcpy(&word, bytes, sizeof word);
        hash = mix(hash, word);
    }
    for (word = 0; size > 0; size--)
        word = word << 8 | bytes[size - 1];
    return (uint32_t)(mix(mix(hash, word), 0) >> 32);
}

/* The slot that holds the string, or the free one where it belongs. */
static uint64_t *slot_of(const kj_dictionary *dictionary, uint32_t hash, const void *bytes,
                         size_t size) {
    for (size_t at = hash;; at++) {
        uint64_t *slot = &dictionary->slots[at & (dictionary->slot_count - 1)];
        uint32_t number = (uint32_t)*slot - 1;
        if (*slot == 0 || (*slot >> 32 == hash && kj_dictionary_size(dictionary, number) == size &&
                           memcmp(kj_dictionary_text(dictionary, number), bytes, size) == 0))
            return slot;
    }
}

static bool double_slots(kj_dictionary *dictionary, kj_error *error) {
    size_t count = KJ_MAX(2 * dictionary->slot_count, FIRST_SLOTS);
    uint64_t *slots = kj_allocate(count, sizeof *slots, error);
    if (!slots)
        return false;
    for (size_t i = 0; i < dictionary->slot_count; i++) {
        uint64_t slot = dictionary->slots[i];
        if (slot == 0)
            continue;
        size_t at = slot >> 32;
        while (slots[at & (count - 1)] != 0)
            at++;
        slots[at & (count - 1)] = slot;
    }
    free(dictionary->slots);
    dictionary->slots = slots;
    dictionary->slot_count = count;
    return true;
}

static bool append(kj_dictionary *dictionary, const void *bytes, size_t size, kj_error *error) {
    kj_bytes *text = &dictionary->text;
    if (dictionary->count == MOST_STRINGS)
        return kj_fail(error, "over the limit of %u distinct names", MOST_STRINGS);
    if (!kj_reserve(&dictionary->ends, &dictionary->ends_capacity, dictionary->count + (size_t)1,
                    sizeof *dictionary->ends, error) ||
        !kj_reserve(&text->items, &text->capacity, text->count + size + 1, 1, error))
        return false;
    *(char *)mempcpy(text->items + text->count, bytes, size) = '\0';
    dictionary->ends[dictionary->count++] = text->count += size + 1;
    return true;
}

bool kj_dictionary_add(kj_dictionary *dictionary, const void *bytes, size_t size, uint32_t *number,
                       kj_error *error) {
    if (dictionary->count >= dictionary->slot_count / 2 && !double_slots(dictionary, error))
        return false;
    uint32_t hash = hash_of(bytes, size);
    uint64_t *slot = slot_of(dictionary, hash, bytes, size);
    if (*slot == 0) {
        if (!append(dictionary, bytes, size, error))
            return false;
        *slot = (uint64_t)hash << 32 | dictionary->count;
    }
    *number = (uint32_t)*slot - 1;
    return true;
}

bool kj_dictionary_find(const kj_dictionary *dictionary, const void *bytes, size_t size,
                        uint32_t *number) {
    uint64_t slot = dictionary->count ? *slot_of(dictionary, hash_of(bytes, size), bytes, size) : 0;
    if (slot != 0)
        *number = (uint32_t)slot - 1;
    return slot != 0;
}

void kj_dictionary_release(kj_dictionary *dictionary) {
    free(dictionary->text.items);
    free(dictionary->ends);
    free(dictionary->slots);
    *dictionary = (kj_dictionary){0};
}
