/* A growing list of keyed values that can be sorted without disturbing equal keys, so that repeats
 * are always summed in the order of the file. */
#ifndef KJ_DATAGEN_READING_ENTRIES_H
#define KJ_DATAGEN_READING_ENTRIES_H

#include <string.h>

#include "base/memory.h"

typedef struct {
    uint32_t key;    /* the dimension within a row; the row within a matrix */
    uint32_t column; /* within a matrix only */
    double value;
} kj_entry;

typedef struct {
    kj_entry *items;
    size_t count, capacity;
    kj_entry *spare; /* room for sorting */
    size_t spare_capacity;
} kj_entries;

static inline bool kj_entries_add(kj_entries *list, kj_entry entry, kj_error *error) {
    if (list->count == list->capacity &&
        !kj_reserve(&list->items, &list->capacity, list->count + 1, sizeof entry, error))
        return false;
    list->items[list->count++] = entry;
    return true;
}

bool kj_entries_sort(kj_entries *list, kj_error *error);

/* An entry that stands for item `place` of something, by a number that is 0 or more. */
static inline kj_entry kj_entry_of_number(double number, size_t place) {
    uint64_t bits;
    memcpy(&bits, &number, sizeof bits);
    return (kj_entry){(uint32_t)(bits >> 32), (uint32_t)bits, (double)place};
}

static inline double kj_number_of_entry(kj_entry entry) {
    uint64_t bits = (uint64_t)entry.key << 32 | entry.column;
    double number;
    memcpy(&number, &bits, sizeof number);
    return number;
}

/* For a list of those. */
bool kj_entries_sort_by_number(kj_entries *list, kj_error *error);

/* Leaves an empty list. */
void kj_entries_release(kj_entries *list);

#endif
