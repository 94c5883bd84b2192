#include "base/lexicon.h"

#include <string.h>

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

/* The entry of the string, or the free slot where it belongs. */
static kj_map_entry *slot_of(const kj_lexicon *lexicon, uint32_t hash, const void *bytes,
                             size_t size) {
    kj_map_entry *slot = NULL;
    do
        slot = kj_map_find(&lexicon->numbers, hash, slot);
    while (slot->value != 0 &&
           (kj_lexicon_size(lexicon, slot->value - 1) != size ||
            memcmp(kj_lexicon_text(lexicon, slot->value - 1), bytes, size) != 0));
    return slot;
}

static bool append(kj_lexicon *lexicon, const void *bytes, size_t size, kj_error *error) {
    kj_bytes *text = &lexicon->text;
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
    if (!kj_map_reserve(&lexicon->numbers, lexicon->count + (size_t)1, error))
        return false;
    uint32_t hash = hash_of(bytes, size);
    kj_map_entry *slot = slot_of(lexicon, hash, bytes, size);
    if (slot->value == 0) {
        if (!append(lexicon, bytes, size, error))
            return false;
        kj_map_fill(&lexicon->numbers, slot, hash, lexicon->count);
    }
    *number = slot->value - 1;
    return true;
}

bool kj_lexicon_find(const kj_lexicon *lexicon, const void *bytes, size_t size, uint32_t *number) {
    uint32_t value =
        lexicon->count ? slot_of(lexicon, hash_of(bytes, size), bytes, size)->value : 0;
    if (value != 0)
        *number = value - 1;
    return value != 0;
}

bool kj_same_lexicon(const kj_lexicon *first, const kj_lexicon *second) {
    const kj_bytes *a = &first->text;
    const kj_bytes *b = &second->text;
    return a->count == b->count && (a->count == 0 || memcmp(a->items, b->items, a->count) == 0);
}

void kj_lexicon_release(kj_lexicon *lexicon) {
    free(lexicon->text.items);
    free(lexicon->ends);
    kj_map_release(&lexicon->numbers);
    *lexicon = (kj_lexicon){0};
}
