#include "datagen/sorting/runs.h"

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
