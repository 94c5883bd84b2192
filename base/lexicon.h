/* Numbers distinct strings 0, 1, 2 and so on, in the order in which they are added. */
#ifndef KJ_BASE_LEXICON_H
#define KJ_BASE_LEXICON_H

#include "base/map.h"
#include "base/memory.h"

/* Starts zeroed. A string may hold any bytes. */
typedef struct {
    uint32_t count;
    kj_bytes text; /* the strings in order, each with a terminator */
    size_t *ends;  /* of each string in `text`, past its terminator */
    size_t ends_capacity;
    kj_map numbers; /* from the hash of each string to its number plus 1 */
} kj_lexicon;

/* Gives the string's number, which is the count before the call if the string is new. */
bool kj_lexicon_add(kj_lexicon *lexicon, const void *bytes, size_t size, uint32_t *number,
                    kj_error *error);

/* Leaves `*number` alone if the string is not there. */
bool kj_lexicon_find(const kj_lexicon *lexicon, const void *bytes, size_t size, uint32_t *number);

/* Terminated, and valid until the next string is added. */
static inline const char *kj_lexicon_text(const kj_lexicon *lexicon, uint32_t number) {
    return (const char *)lexicon->text.items + (number > 0 ? lexicon->ends[number - 1] : 0);
}

static inline size_t kj_lexicon_size(const kj_lexicon *lexicon, uint32_t number) {
    return lexicon->ends[number] - (number > 0 ? lexicon->ends[number - 1] : 0) - 1;
}

/* Whether both hold the same strings, which have no zero byte, in the same order. */
bool kj_same_lexicon(const kj_lexicon *first, const kj_lexicon *second);

/* Leaves an empty lexicon. */
void kj_lexicon_release(kj_lexicon *lexicon);

#endif
