/* Sets a join up, and writes its record. */
#include "harness/join/join.h"

#include <inttypes.h>

#include "harness/join/loop.h"
#include "harness/measure/clocks.h"
#include "harness/storage/history.h"
#include "harness/storage/memory_limit.h"
#include "kernels/base/memory.h"

enum { SETS_PART_OF_MEMORY = 8, SETS_ALLOWANCE = 1 << 30 };

static kj_join *new_join(const kj_join_settings *settings, kj_error *error) {
    if (settings->k == 0) {
        kj_fail_usage(error, "k must be at least 1");
        return NULL;
    }
    kj_join *join = kj_allocate(1, sizeof *join, error);
    if (!join)
        return NULL;
    join->started = kj_wall_seconds();
    join->settings = *settings;
    if (settings->memory_bytes == 0)
        join->settings.memory_bytes = kj_memory_limit();
    return join;
}

void kj_join_close(kj_join *join) {
    if (!join)
        return;
    kj_meter_close(&join->meter);
    kj_pool_close(join->r.pool);
    kj_pool_close(join->s.pool);
    free(join->sets);
    free(join->heaps);
    free(join->drawn);
    free(join->frequencies.slots);
    free(join);
}

/* Whoever sets a buffer wants memory bounded, and blocks that are alike on every machine. */
static uint64_t memory_for_sets(const kj_join *join) {
    const kj_record *record = &join->record;
    uint64_t bytes = join->settings.memory_bytes / SETS_PART_OF_MEMORY;
    if (join->settings.buffer.share == 0 && join->settings.buffer.bytes == 0)
        return bytes;
    uint64_t buffer_bytes = (record->r.frames + record->s.frames) * record->page_size;
    return KJ_MIN(bytes, KJ_MAX(buffer_bytes, SETS_ALLOWANCE));
}

/* Follows the description of both sides in the record. */
static bool start_kernel(kj_join *join, kj_error *error) {
    const kj_join_settings *settings = &join->settings;
    join->capacity = (uint32_t)KJ_MAX(KJ_MIN(settings->k, join->record.s.rows), 1);
    size_t set_bytes = sizeof(kj_topk) + join->capacity * sizeof(kj_neighbour);
    join->most_sets = KJ_MAX(memory_for_sets(join) / set_bytes, 1);
    join->sample = kj_sample_of(settings, join->record.r.rows);
    join->sample_only = settings->run_sample_only && join->sample.size > 0;
    return kj_meter_open(&join->meter, settings, join->capacity, join->record.s.rows, error);
}

static bool check_alike(const kj_dataset *r, const kj_dataset *s, kj_record *record,
                        kj_error *error) {
    const kj_dataset_facts *outer = kj_dataset_facts_of(r);
    const kj_dataset_facts *inner = kj_dataset_facts_of(s);
    if (outer->page_size != inner->page_size)
        return kj_fail(error, "%s and %s have different page sizes", kj_dataset_label(r),
                       kj_dataset_label(s));
    char texts[2][KJ_STEPS_TEXT_SIZE];
    if (!kj_same_row_steps(&outer->history.preparation, &inner->history.preparation))
        kj_record_note(record, "The sides were prepared differently: R has had %s, and S %s.",
                       kj_row_steps_text(&outer->history.preparation, texts[0]),
                       kj_row_steps_text(&inner->history.preparation, texts[1]));
    return kj_history_check_bins(&outer->history, kj_dataset_label(r), &inner->history,
                                 kj_dataset_label(s), error);
}

static void note_losses(const kj_dataset *dataset, const char *side, kj_record *record) {
    const kj_dataset_history *history = &kj_dataset_facts_of(dataset)->history;
    if (history->skipped_files)
        kj_record_note(record, "%s leaves out %" PRIu64 " file(s) that hold no data.", side,
                       history->skipped_files);
    if (history->cut_spectra)
        kj_record_note(record, "%" PRIu64 " file(s) of %s end before their last spectrum does.",
                       history->cut_spectra, side);
}

static bool open_side(kj_join *join, const kj_dataset *dataset, uint64_t frames, kj_join_side *side,
                      kj_record_side *described, kj_error *error) {
    const kj_dataset_facts *facts = kj_dataset_facts_of(dataset);
    *described = (kj_record_side){
        .rows = facts->rows, .nonzeros = facts->nonzeros, .pages = facts->pages, .frames = frames};
    snprintf(described->origin, sizeof described->origin, "%s", facts->history.origin);
    join->record.stand_in |= facts->history.stand_in;
    side->pool = kj_pool_open(dataset, frames, join->settings.direct, &join->io, error);
    if (side->pool)
        side->block_count = kj_pool_block_count(side->pool);
    return side->pool != NULL;
}

static kj_buffer_demand demand_of(const kj_dataset *dataset) {
    const kj_dataset_facts *facts = kj_dataset_facts_of(dataset);
    return (kj_buffer_demand){facts->pages, facts->longest_row_pages};
}

static bool open_buffer(kj_join *join, const kj_dataset *r, const kj_dataset *s, kj_error *error) {
    kj_record *record = &join->record;
    record->page_size = kj_dataset_facts_of(r)->page_size;
    kj_buffer_plan plan;
    if (!kj_plan_buffer(join->settings.buffer, demand_of(r), demand_of(s), record->page_size,
                        join->settings.memory_bytes, &plan, error))
        return false;
    uint64_t frames = plan.r_frames + plan.s_frames;
    if (plan.raised)
        kj_record_note(record,
                       "The buffer was raised to the minimum for the largest rows, %" PRIu64
                       " bytes (%" PRIu64 " pages).",
                       frames * record->page_size, frames);
    return open_side(join, r, plan.r_frames, &join->r, &record->r, error) &&
           open_side(join, s, plan.s_frames, &join->s, &record->s, error);
}

kj_join *kj_join_open(const kj_dataset *r, const kj_dataset *s, const kj_join_settings *settings,
                      kj_error *error) {
    kj_join *join = new_join(settings, error);
    if (!join || !check_alike(r, s, &join->record, error) || !open_buffer(join, r, s, error) ||
        !start_kernel(join, error)) {
        kj_join_close(join);
        return NULL;
    }
    note_losses(r, "R", &join->record);
    note_losses(s, "S", &join->record);
    int threads = kj_instance_context(join->meter.instance)->threads;
    kj_pool_use_threads(join->r.pool, threads);
    kj_pool_use_threads(join->s.pool, threads);
    return join;
}

static void record_storage(const kj_join *join, kj_record *record) {
    const kj_io_account *io = &join->io;
    const kj_disk_model *disk = &join->settings.disk;
    snprintf(record->disk, sizeof record->disk, "%s", disk->name);
    record->direct = join->settings.direct;
    record->s.blocks = join->s.block_count;
    record->pages_read = io->pages_read;
    record->seeks = io->seeks;
    record->io_modelled_s = kj_disk_seconds(disk, io->seeks, io->pages_read * record->page_size);
    record->io_measured_s = io->read_seconds;
}

static void write_notes(const kj_join *join, kj_record *record) {
    if (join->sets_overflow)
        kj_record_note(record,
                       "Blocks of R were cut to %zu rows, to fit their neighbours in memory.",
                       join->most_sets);
    for (size_t i = 0; i < record->event_count; i++)
        if (*record->events[i].counted_as)
            kj_record_note(record, "%s was counted as %s.", record->events[i].name,
                           record->events[i].counted_as);
}

void kj_join_record(const kj_join *join, kj_record *record) {
    double elapsed = kj_wall_seconds() - join->started - join->unpruned_s;
    *record = join->record;
    snprintf(record->kernel, sizeof record->kernel, "%s", join->settings.kernel_text);
    record->k = join->settings.k;
    record->sample_rows = join->sample.size;
    record->sampled = join->rows_seen ? (double)join->rows_run / (double)join->rows_seen : 1;
    kj_meter_record(&join->meter, join->rows_run ? 1 / record->sampled : 1, record);
    record->wall_s = elapsed - join->meter.wall_s + record->kernel_wall_s;
    record->has_unpruned = join->settings.count_unpruned;
    record->peak_rss_bytes = kj_peak_rss_bytes();
    record_storage(join, record);
    write_notes(join, record);
}

static bool run_and_close(kj_join *join, const kj_result_sink *results, kj_record *record,
                          kj_error *error) {
    bool ok = true;
    for (uint64_t block = 0; ok && block < kj_join_block_count(join); block++)
        ok = kj_join_block(join, block, results, error);
    if (ok && record)
        kj_join_record(join, record);
    kj_join_close(join);
    return ok;
}

bool kj_join_datasets(const kj_dataset *r, const kj_dataset *s, const kj_join_settings *settings,
                      const kj_result_sink *results, kj_record *record, kj_error *error) {
    kj_join *join = kj_join_open(r, s, settings, error);
    return join && run_and_close(join, results, record, error);
}

static kj_join_side side_in_memory(kj_block rows, kj_record_side *described) {
    *described = (kj_record_side){.rows = rows.count, .origin = "memory"};
    for (size_t i = 0; i < rows.count; i++)
        described->nonzeros += rows.rows[i].nnz;
    return (kj_join_side){.rows = rows, .block_count = rows.count > 0};
}

bool kj_join_rows(kj_block r, kj_block s, const kj_join_settings *settings,
                  const kj_result_sink *results, kj_record *record, kj_error *error) {
    kj_join *join = new_join(settings, error);
    if (!join)
        return false;
    join->r = side_in_memory(r, &join->record.r);
    join->s = side_in_memory(s, &join->record.s);
    if (start_kernel(join, error))
        return run_and_close(join, results, record, error);
    kj_join_close(join);
    return false;
}
