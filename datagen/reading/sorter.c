#include "datagen/reading/sorter.h"

enum { RUN_LENGTH = 1 << 21, MOST_IN_A_RECORD = 256 };

kj_sorter kj_sorter_make(kj_reader *reader) {
    return (kj_sorter){reader, RUN_LENGTH, .runs.file.folder = reader->source->temporary_folder};
}

void kj_sorter_release(kj_sorter *sorter) {
    kj_entries_release(&sorter->pending);
    kj_runs_release(&sorter->runs);
}

/* A record holds entries of one row. */
static bool write_run(kj_sorter *sorter) {
    kj_entries *pending = &sorter->pending;
    kj_error *error = sorter->reader->error;
    bool ok = kj_entries_sort(pending, error);
    const kj_entry *items = pending->items;
    for (size_t first = 0, end = 0; ok && first < pending->count; first = end) {
        while (end < KJ_MIN(pending->count, first + MOST_IN_A_RECORD) &&
               items[end].key == items[first].key)
            end++;
        ok = kj_runs_put(&sorter->runs, items[first].key, items + first,
                         (end - first) * sizeof *items, error);
    }
    pending->count = 0;
    return ok && kj_runs_end_run(&sorter->runs, error);
}

static bool end_rows_before(kj_sorter *sorter, uint64_t row) {
    kj_reader *reader = sorter->reader;
    kj_row_namer namer = sorter->namer;
    for (uint64_t next = reader->summary.rows - reader->first_row; next < row; next++)
        if ((namer.name && !namer.name(namer.self, reader, next)) || !kj_reader_end_row(reader))
            return false;
    return true;
}

static bool emit(kj_sorter *sorter, const kj_entry *entries, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (!end_rows_before(sorter, entries[i].key) ||
            !kj_reader_add_entry(sorter->reader, entries[i].column, entries[i].value))
            return false;
    return true;
}

bool kj_sorter_add(kj_sorter *sorter, uint64_t row, uint64_t column, double value) {
    kj_reader *reader = sorter->reader;
    if (sorter->ordered)
        return end_rows_before(sorter, row) && kj_reader_add_entry(reader, column, value);
    return kj_reader_check_entry(reader, column, value) &&
           (sorter->pending.count < sorter->run_length || write_run(sorter)) &&
           kj_entries_add(&sorter->pending, (kj_entry){(uint32_t)row, (uint32_t)column, value},
                          reader->error);
}

static bool emit_record(void *sorter, double row, const void *bytes, size_t size, kj_error *error) {
    (void)row, (void)error;
    return emit(sorter, bytes, size / sizeof(kj_entry));
}

static bool emit_spilled(kj_sorter *sorter) {
    if (!write_run(sorter))
        return false;
    kj_entries_release(&sorter->pending);
    return kj_runs_merge(&sorter->runs, (kj_record_sink){emit_record, sorter},
                         sorter->reader->error);
}

static bool emit_pending(kj_sorter *sorter) {
    return kj_entries_sort(&sorter->pending, sorter->reader->error) &&
           emit(sorter, sorter->pending.items, sorter->pending.count);
}

bool kj_sorter_finish(kj_sorter *sorter, uint64_t rows) {
    sorter->reader->line = 0; /* what goes wrong from here on belongs to no one line */
    return (sorter->runs.count > 0 ? emit_spilled(sorter) : emit_pending(sorter)) &&
           end_rows_before(sorter, rows);
}
