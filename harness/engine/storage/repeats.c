#include "harness/engine/storage/repeats.h"

#include <string.h>
#include <xxhash.h>

#include "base/resources.h"
#include "datagen/sorting/records.h"

typedef struct {
    char *name;
    size_t part;
    uint64_t rows, repeated_rows;
    size_t partner; /* the file that has the last of those too */
} member;

/* The rows of one file that have the hash at hand. */
typedef struct {
    size_t file;
    uint64_t rows;
} holder;

struct kj_repeats {
    member *files;
    size_t file_count, file_capacity;
    kj_record_sorter by_hash; /* the file of each row */
    double hash;
    holder *holders;
    size_t holder_count, holder_capacity;
};

kj_repeats *kj_repeats_open(const char *temporary_folder, kj_error *error) {
    kj_repeats *repeats = kj_allocate(1, sizeof *repeats, error);
    if (repeats)
        repeats->by_hash =
            kj_record_sorter_make(kj_sorting_bytes(kj_memory_limit()), temporary_folder);
    return repeats;
}

void kj_repeats_close(kj_repeats *repeats) {
    if (!repeats)
        return;
    for (size_t i = 0; i < repeats->file_count; i++)
        free(repeats->files[i].name);
    free(repeats->files);
    free(repeats->holders);
    kj_record_sorter_release(&repeats->by_hash);
    free(repeats);
}

bool kj_repeats_enter(kj_repeats *repeats, const char *name, size_t part, kj_error *error) {
    if (!kj_reserve(&repeats->files, &repeats->file_capacity, repeats->file_count + 1,
                    sizeof(member), error))
        return false;
    char *copy = kj_format(error, "%s", name);
    if (copy)
        repeats->files[repeats->file_count++] = (member){.name = copy, .part = part};
    return copy != NULL;
}

bool kj_repeats_add(kj_repeats *repeats, const kj_row *row, const char *row_name, kj_error *error) {
    if (row->nnz == 0)
        return true;
    uint64_t hash = row_name && *row_name ? XXH3_64bits(row_name, strlen(row_name)) : 0;
    hash = XXH3_64bits_withSeed(row->dims, row->nnz * sizeof *row->dims, hash);
    hash = XXH3_64bits_withSeed(row->weights, row->nnz * sizeof *row->weights, hash);
    size_t *file = kj_record_sorter_add(&repeats->by_hash, (double)hash, sizeof *file, error);
    if (!file)
        return false;
    *file = repeats->file_count - 1;
    repeats->files[*file].rows++;
    return true;
}

/* The holders are in the order of their parts, so the first and the last tell whether they differ.
 */
static void count_repeats(kj_repeats *repeats) {
    const holder *holders = repeats->holders;
    member *files = repeats->files;
    for (size_t i = 0; i < repeats->holder_count; i++) {
        member *file = &files[holders[i].file];
        bool early = file->part == files[holders[0].file].part;
        size_t partner = holders[early ? repeats->holder_count - 1 : 0].file;
        if (files[partner].part != file->part) {
            file->repeated_rows += holders[i].rows;
            file->partner = partner;
        }
    }
    repeats->holder_count = 0;
}

static bool take_row(void *self, double hash, const void *bytes, size_t size, kj_error *error) {
    (void)size;
    kj_repeats *repeats = self;
    size_t file = *(const size_t *)bytes;
    if (hash != repeats->hash)
        count_repeats(repeats);
    repeats->hash = hash;
    if (repeats->holder_count == 0 || repeats->holders[repeats->holder_count - 1].file != file) {
        if (!kj_reserve(&repeats->holders, &repeats->holder_capacity, repeats->holder_count + 1,
                        sizeof(holder), error))
            return false;
        repeats->holders[repeats->holder_count++] = (holder){.file = file};
    }
    repeats->holders[repeats->holder_count - 1].rows++;
    return true;
}

bool kj_repeats_check(kj_repeats *repeats, kj_error *error) {
    if (!kj_record_sorter_finish(&repeats->by_hash, (kj_record_sink){take_row, repeats}, error))
        return false;
    count_repeats(repeats);
    for (size_t i = 0; i < repeats->file_count; i++) {
        const member *file = &repeats->files[i];
        if (file->rows > 0 && file->repeated_rows == file->rows)
            return kj_fail(error,
                           "%s and %s hold the same rows, which would count twice; move the page "
                           "file out of the folder, or name it alone",
                           file->name, repeats->files[file->partner].name);
    }
    return true;
}
