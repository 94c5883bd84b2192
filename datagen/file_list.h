/* The files that a path stands for. */
#ifndef KJ_DATAGEN_FILE_LIST_H
#define KJ_DATAGEN_FILE_LIST_H

#include <stddef.h>

#include "base/error.h"

typedef struct {
    char **paths;
    size_t count, capacity;
    uint64_t skipped; /* files of a folder that were left out */
} kj_file_list;

/* Appends the files that `path` stands for, in the order in which they are read: itself, or the
 * data files of a folder by name. The matrix of a 10x set comes after its barcodes and its
 * features. Start from a zeroed list, and release it after a failure too. */
bool kj_file_list_add(kj_file_list *list, const char *path, kj_error *error);
void kj_file_list_release(kj_file_list *list);

#endif
