#include "datagen/reading/sorter.h"

#include <math.h>

enum { RUN_LENGTH = 1 << 21, LEAST_WINDOW = 64 };

/* One sorted run during the merge. */
typedef struct {
    kj_file_stream file; /* at the first entry not yet loaded */
    uint64_t unloaded;
    kj_entry *window;
    size_t next, loaded; /* places in the window */
} run;

typedef struct {
    run *runs;
    size_t count;
    size_t window_length;
    /* Scored by each run's next row, with falling ids, so that the "worst" is the earliest run of
     * the lowest row. That keeps a row's entries in the order of the file. */
    kj_neighbour *heap;
} merge;

kj_sorter kj_sorter_make(kj_reader *reader) {
    return (kj_sorter){reader, RUN_LENGTH, .runs.folder = reader->source->temporary_folder};
}

void kj_sorter_release(kj_sorter *sorter) {
    kj_entries_release(&sorter->pending);
    kj_scratch_close(&sorter->runs);
}

static bool write_run(kj_sorter *sorter) {
    kj_entries *pending = &sorter->pending;
    kj_error *error = sorter->reader->error;
    bool ok =
        kj_entries_sort(pending, error) &&
        kj_scratch_write(&sorter->runs, pending->items, pending->count * sizeof(kj_entry), error);
    pending->count = 0;
    return ok;
}

bool kj_sorter_add(kj_sorter *sorter, uint64_t row, uint64_t column, double value) {
    kj_reader *reader = sorter->reader;
    return kj_reader_check_entry(reader, column, value) &&
           (sorter->pending.count < sorter->run_length || write_run(sorter)) &&
           kj_entries_add(&sorter->pending, (kj_entry){(uint32_t)row, (uint32_t)column, value},
                          reader->error);
}

static bool end_rows_before(kj_reader *reader, uint64_t row) {
    while (reader->summary.rows - reader->first_row < row)
        if (!kj_reader_end_row(reader))
            return false;
    return true;
}

static bool emit(kj_reader *reader, const kj_entry *entry) {
    return end_rows_before(reader, entry->key) &&
           kj_reader_add_entry(reader, entry->column, entry->value);
}

static bool load_window(run *from, size_t length, kj_error *error) {
    kj_stream stream = kj_file_stream_of(&from->file);
    from->next = 0;
    from->loaded = KJ_MIN(length, from->unloaded);
    from->unloaded -= from->loaded;
    size_t size = from->loaded * sizeof(kj_entry);
    for (size_t done = 0, got = 0; done < size; done += got) {
        if (!stream.read(stream.self, (char *)from->window + done, size - done, &got, error))
            return false;
        if (got == 0)
            return kj_fail_at(error, from->file.name, 0, "a temporary file was cut short");
    }
    return true;
}

/* Puts a run in the place of the heap's first. */
static bool queue_run(merge *state, size_t index, kj_error *error) {
    run *from = &state->runs[index];
    if (from->next == from->loaded && !load_window(from, state->window_length, error))
        return false;
    double row = from->loaded > 0 ? (double)from->window[from->next].key : INFINITY;
    kj_heap_replace_worst(state->heap, state->count, (kj_neighbour){row, ~(uint32_t)index});
    return true;
}

static bool merge_runs(kj_sorter *sorter, merge *state, kj_entry *windows) {
    kj_error *error = sorter->reader->error;
    kj_file_stream file;
    if (!kj_scratch_rewind(&sorter->runs, &file, error))
        return false;
    for (size_t i = 0; i < state->count; i++)
        state->heap[i].score = -1;
    for (size_t i = 0; i < state->count; i++) {
        uint64_t left = (sorter->runs.size - (uint64_t)file.offset) / sizeof(kj_entry);
        state->runs[i] = (run){file, KJ_MIN(left, sorter->run_length),
                               .window = windows + i * state->window_length};
        file.offset += (int64_t)(sorter->run_length * sizeof(kj_entry));
        if (!queue_run(state, i, error))
            return false;
    }
    while (isfinite(state->heap[0].score)) {
        size_t index = ~state->heap[0].id;
        run *from = &state->runs[index];
        if (!emit(sorter->reader, &from->window[from->next++]) || !queue_run(state, index, error))
            return false;
    }
    return true;
}

static bool emit_spilled(kj_sorter *sorter) {
    if (!write_run(sorter))
        return false;
    kj_entries_release(&sorter->pending);
    kj_error *error = sorter->reader->error;
    merge state = {.count = (sorter->runs.size / sizeof(kj_entry) - 1) / sorter->run_length + 1};
    state.window_length = KJ_MAX(sorter->run_length / state.count, LEAST_WINDOW);
    kj_entry *windows = kj_allocate(state.count * state.window_length, sizeof *windows, error);
    state.runs = kj_allocate(state.count, sizeof *state.runs, error);
    state.heap = kj_allocate(state.count, sizeof *state.heap, error);
    bool ok = windows && state.runs && state.heap && merge_runs(sorter, &state, windows);
    free(windows);
    free(state.runs);
    free(state.heap);
    return ok;
}

static bool emit_pending(kj_sorter *sorter) {
    bool ok = kj_entries_sort(&sorter->pending, sorter->reader->error);
    for (size_t i = 0; ok && i < sorter->pending.count; i++)
        ok = emit(sorter->reader, &sorter->pending.items[i]);
    return ok;
}

bool kj_sorter_finish(kj_sorter *sorter, uint64_t rows) {
    sorter->reader->line = 0; /* what goes wrong from here on belongs to no one line */
    return (sorter->runs.size > 0 ? emit_spilled(sorter) : emit_pending(sorter)) &&
           end_rows_before(sorter->reader, rows);
}
