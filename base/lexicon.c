#include "base/lexicon.h"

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
static uint64_t *slot_of(const kj_lexicon *lexicon, uint32_t hash, const void *bytes, size_t size) {
    for (size_t at = hash;; at++) {
        uint64_t *slot = &lexicon->slots[at & (lexicon->slot_count - 1)];
        uint32_t number = (uint32_t)*slot - 1;
        if (*slot == 0 || (*slot >> 32 == hash && kj_lexicon_size(lexicon, number) == size &&
                           memcmp(kj_lexicon_text(lexicon, number), bytes, size) == 0))
            return slot;
    }
}

static bool double_slots(kj_lexicon *lexicon, kj_error *error) {
    size_t count = KJ_MAX(2 * lexicon->slot_count, FIRST_SLOTS);
    uint64_t *slots = kj_allocate(count, sizeof *slots, error);
    if (!slots)
        return false;
    for (size_t i = 0; i < lexicon->slot_count; i++) {
        uint64_t slot = lexicon->slots[i];
        if (slot == 0)
            continue;
        size_t at = slot >> 32;
        while (slots[at & (count - 1)] != 0)
            at++;
        slots[at & (count - 1)] = slot;
    }
    free(lexicon->slots);
    lexicon->slots = slots;
    lexicon->slot_count = count;
    return true;
}

static bool append(kj_lexicon *lexicon, const void *bytes, size_t size, kj_error *error) {
    kj_bytes *text = &lexicon->text;
    if (lexicon->count == MOST_STRINGS)
        return kj_fail(error, "over the limit of %u distinct names", MOST_STRINGS);
    if (!kj_reserve(&lexicon->ends, &lexicon->ends_capacity, lexicon->count + (size_t)1,
                    sizeof *lexicon->ends, error) ||
        !kj_reserve(&text->items, &text->capacity, text->count + size + 1, 1, error))
        return false;
    *(char *)mempcpy(text->items + text->count, bytes, size) = '\0';
    lexicon->ends[lexicon->count++] = text->count += size + 1;
    return true;
}

bool kj_lexicon_add(kj_lexicon *lexicon, const void *bytes, size_t size, uint32_t *number,
                    kj_error *error) {
    if (lexicon->count >= lexicon->slot_count / 2 && !double_slots(lexicon, error))
        return false;
    uint32_t hash = hash_of(bytes, size);
    uint64_t *slot = slot_of(lexicon, hash, bytes, size);
    if (*slot == 0) {
        if (!append(lexicon, bytes, size, error))
            return false;
        *slot = (uint64_t)hash << 32 | lexicon->count;
    }
    *number = (uint32_t)*slot - 1;
    return true;
}

bool kj_lexicon_find(const kj_lexicon *lexicon, const void *bytes, size_t size, uint32_t *number) {
    uint64_t slot = lexicon->count ? *slot_of(lexicon, hash_of(bytes, size), bytes, size) : 0;
    if (slot != 0)
        *number = (uint32_t)slot - 1;
    return slot != 0;
}

void kj_lexicon_release(kj_lexicon *lexicon) {
    free(lexicon->text.items);
    free(lexicon->ends);
    free(lexicon->slots);
    *lexicon = (kj_lexicon){0};
}
