#include "datagen/sorting/records.h"

#include <math.h>

#include "base/io.h"
#include "base/memory.h"
#include "kernels/kernel.h"

enum { ALL_BUFFERS = 16 << 20, LEAST_BUFFER = 1 << 12, MOST_BUFFER = 1 << 18 };

typedef struct {
    double key;
    uint64_t size;
} header;

typedef struct {
    uint64_t next, end;   /* in the file */
    uint64_t held, after; /* what the buffer has of it */
    unsigned char *buffer;
    size_t capacity;
} cursor;

typedef struct {
    kj_file_stream file;
    cursor *cursors;
    size_t count, buffer_bytes;
    /* Scored by each run's next key, with falling ids, so that the "worst" is the earliest run of
     * the lowest key. A finished run is infinite, and has id 0. */
    kj_neighbour *heap;
} merge;

bool kj_runs_put(kj_sorted_runs *runs, double key, const void *bytes, size_t size,
                 kj_error *error) {
    const uint64_t padding = 0;
    return kj_scratch_write(&runs->file, &(header){key, size}, sizeof(header), error) &&
           kj_scratch_write(&runs->file, bytes, size, error) &&
           kj_scratch_write(&runs->file, &padding, kj_padded_record_size(size) - size, error);
}

bool kj_runs_end_run(kj_sorted_runs *runs, kj_error *error) {
    if (!kj_reserve(&runs->ends, &runs->capacity, runs->count + 1, sizeof *runs->ends, error))
        return false;
    runs->ends[runs->count++] = runs->file.size;
    return true;
}

/* The run's next `size` bytes, or NULL. */
static const header *look_at(const merge *state, cursor *run, size_t size, kj_error *error) {
    if (run->next + size > run->after) {
        size_t bytes = KJ_MAX(size, KJ_MIN(state->buffer_bytes, run->end - run->next));
        if (!kj_reserve(&run->buffer, &run->capacity, bytes, 1, error) ||
            !kj_read_at(state->file.descriptor, run->buffer, bytes, run->next, state->file.name,
                        error))
            return NULL;
        run->held = run->next;
        run->after = run->next + bytes;
    }
    return (const void *)(run->buffer + (run->next - run->held));
}

/* Puts a run in the place of the heap's first. */
static bool queue_run(merge *state, size_t index, kj_error *error) {
    cursor *run = &state->cursors[index];
    kj_neighbour entry = {INFINITY, 0};
    if (run->next < run->end) {
        const header *record = look_at(state, run, sizeof *record, error);
        if (!record)
            return false;
        entry = (kj_neighbour){record->key, ~(uint32_t)index};
    }
    kj_heap_replace_worst(state->heap, state->count, entry);
    return true;
}

static bool pass_record(merge *state, cursor *run, kj_record_sink sink, kj_error *error) {
    const header *record = look_at(state, run, sizeof *record, error);
    if (!record)
        return false;
    size_t bytes = sizeof *record + kj_padded_record_size(record->size);
    record = look_at(state, run, bytes, error);
    run->next += bytes;
    return record && sink.take(sink.self, record->key, record + 1, record->size, error);
}

static bool merge_all(merge *state, const uint64_t *ends, kj_record_sink sink, kj_error *error) {
    for (size_t i = 0; i < state->count; i++) {
        state->cursors[i] = (cursor){.next = i > 0 ? ends[i - 1] : 0, .end = ends[i]};
        state->heap[i] = (kj_neighbour){-INFINITY, KJ_NO_ROW};
    }
    for (size_t i = 0; i < state->count; i++)
        if (!queue_run(state, i, error))
            return false;
    while (state->count > 0 && state->heap[0].id != 0) {
        size_t index = ~state->heap[0].id;
        if (!pass_record(state, &state->cursors[index], sink, error) ||
            !queue_run(state, index, error))
            return false;
    }
    return true;
}

bool kj_runs_merge(kj_sorted_runs *runs, kj_record_sink sink, kj_error *error) {
    size_t share = ALL_BUFFERS / (runs->count + 1);
    merge state = {.cursors = kj_allocate(runs->count, sizeof(cursor), error),
                   .count = runs->count,
                   .buffer_bytes = KJ_MIN(KJ_MAX(share, LEAST_BUFFER), MOST_BUFFER),
                   .heap = kj_allocate(runs->count, sizeof(kj_neighbour), error)};
    bool ok = state.cursors && state.heap && kj_scratch_rewind(&runs->file, &state.file, error) &&
              merge_all(&state, runs->ends, sink, error);
    for (size_t i = 0; state.cursors && i < state.count; i++)
        free(state.cursors[i].buffer);
    free(state.cursors);
    free(state.heap);
    return ok;
}

void kj_runs_release(kj_sorted_runs *runs) {
    kj_scratch_close(&runs->file);
    free(runs->ends);
    *runs = (kj_sorted_runs){.file.folder = runs->file.folder};
}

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
