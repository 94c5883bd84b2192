#include "datagen/sorting/records.h"

kj_record_sorter kj_record_sorter_make(size_t most_bytes, const char *temporary_folder) {
    return (kj_record_sorter){.most_bytes = most_bytes, .runs.file.folder = temporary_folder};
}

/* In memory, a record follows its size. */
static bool pass_sorted(kj_record_sorter *sorter, kj_record_sink sink, kj_error *error) {
    enum { AHEAD = 8 };
    if (!kj_entries_sort_by_number(&sorter->index, error))
        return false;
    const kj_entry *items = sorter->index.items;
    for (size_t i = 0, count = sorter->index.count; i < count; i++) {
        __builtin_prefetch(sorter->bytes + (size_t)items[KJ_MIN(i + AHEAD, count - 1)].value);
        const uint64_t *size = (const void *)(sorter->bytes + (size_t)items[i].value);
        if (!sink.take(sink.self, kj_number_of_entry(items[i]), size + 1, *size, error))
            return false;
    }
    sorter->used = sorter->index.count = 0;
    return true;
}

static bool put_in_run(void *runs, double key, const void *bytes, size_t size, kj_error *error) {
    return kj_runs_put(runs, key, bytes, size, error);
}

static bool write_run(kj_record_sorter *sorter, kj_error *error) {
    return pass_sorted(sorter, (kj_record_sink){put_in_run, &sorter->runs}, error) &&
           kj_runs_end_run(&sorter->runs, error);
}

void *kj_record_sorter_add(kj_record_sorter *sorter, double key, size_t size, kj_error *error) {
    size_t bytes = sizeof(uint64_t) + kj_padded_record_size(size);
    size_t held = sorter->used + 2 * sorter->index.count * sizeof(kj_entry);
    if ((held > 0 && held + bytes > sorter->most_bytes && !write_run(sorter, error)) ||
        !kj_reserve(&sorter->bytes, &sorter->capacity, sorter->used + bytes, 1, error) ||
        !kj_entries_add(&sorter->index, kj_entry_of_number(key, sorter->used), error))
        return NULL;
    uint64_t *record = (void *)(sorter->bytes + sorter->used);
    sorter->used += bytes;
    *record = size;
    return record + 1;
}

static void release_memory(kj_record_sorter *sorter) {
    free(sorter->bytes);
    sorter->bytes = NULL;
    sorter->used = sorter->capacity = 0;
    kj_entries_release(&sorter->index);
}

bool kj_record_sorter_finish(kj_record_sorter *sorter, kj_record_sink sink, kj_error *error) {
    if (sorter->runs.count == 0)
        return pass_sorted(sorter, sink, error);
    if (!write_run(sorter, error))
        return false;
    release_memory(sorter);
    return kj_runs_merge(&sorter->runs, sink, error);
}

void kj_record_sorter_release(kj_record_sorter *sorter) {
    release_memory(sorter);
    kj_runs_release(&sorter->runs);
}
