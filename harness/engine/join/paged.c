/* A join of page files, through the buffer.
 *
 * With a window, a side that is one block is sorted by precursor in memory. A larger one is copied
 * to a temporary page file, and a note says so. That copy counts in `wall_s`, but not in
 * `pages_read` or the I/O times. Files from `convert --by-precursor` and digested proteins are
 * in order already, and need no copy. The sort's memory is limited to the least of 256 MB, a
 * sixteenth of the machine's memory, and a quarter of `--buffer` if you set that. Beyond this it
 * goes through temporary files.
 *
 * Whether both sides fit in memory is known only after converting them, so each side may take up
 * to the buffer's size meanwhile. If the two prove too large, they are written out after all.
 * Outside tools and MPI ranks always use page files. */
#include <inttypes.h>
#include <xxhash.h>

#include "base/resources.h"
#include "harness/engine/join/notes.h"
#include "harness/engine/join/private.h"
#include "harness/engine/join/result_order.h"

static uint64_t hash_row(uint32_t id, const kj_topk *set) {
    uint64_t hash = XXH3_64bits(&id, sizeof id);
    for (uint32_t rank = 0; rank < set->count; rank++) {
        struct {
            double score;
            uint64_t id;
        } unpadded = {set->heap[rank].score, set->heap[rank].id};
        hash = XXH3_64bits_withSeed(&unpadded, sizeof unpadded, hash);
    }
    return hash;
}

static void close_side(kj_join_side *side) {
    if (side->keyed)
        kj_keyed_pool_close(side->keyed);
    else
        kj_pool_close(side->pool);
}

static const kj_join_storage page_files = {kj_pool_pin, kj_keyed_pool_pin, kj_keyed_pool_pin_next,
                                           close_side,  hash_row,          kj_sample_has};

static bool check_precursors(const kj_dataset *dataset, const char *side, kj_record *record,
                             kj_error *error) {
    const kj_dataset_facts *facts = kj_dataset_facts_of(dataset);
    if (!facts->history.binned)
        return kj_fail_at(error, kj_dataset_label(dataset), 0,
                          "a precursor window needs spectra or proteins, and this is a matrix");
    if (facts->history.lacks_precursors)
        return kj_fail_at(error, kj_dataset_label(dataset), 0,
                          "a page file of format version 1 keeps no precursors; convert its source "
                          "again to use a window");
    kj_note_missing_precursors(record, side, facts->rows, facts->precursors);
    return true;
}

/* Against neutral masses, an m/z must become one. */
static bool needs_masses(const kj_dataset *dataset, const kj_dataset *other) {
    return !kj_is_keyed_by_mass(&kj_dataset_facts_of(dataset)->history) &&
           kj_is_keyed_by_mass(&kj_dataset_facts_of(other)->history);
}

static bool check_window(const kj_dataset *r, const kj_dataset *s, const kj_join_settings *settings,
                         kj_record *record, kj_error *error) {
    if (!settings->window.unit)
        return true;
    if (settings->kernel.outside)
        return kj_fail_usage(error, "an outside tool cannot be given a precursor window");
    if (needs_masses(r, s) || needs_masses(s, r))
        kj_record_note(record, "The window is of neutral masses. Each spectrum was taken at its "
                               "lowest stated charge, or at 2 if it states none.");
    return check_precursors(r, "R", record, error) && check_precursors(s, "S", record, error);
}

static bool check_matched(const kj_dataset *r, const kj_dataset *s, kj_error *error) {
    const kj_dataset_facts *outer = kj_dataset_facts_of(r);
    const kj_dataset_facts *inner = kj_dataset_facts_of(s);
    if (outer->page_size != inner->page_size)
        return kj_fail(error, "%s and %s have different page sizes", kj_dataset_label(r),
                       kj_dataset_label(s));
    return KJ_MAX(outer->dimensions, inner->dimensions) <= KJ_MAX_DIMENSION + 1ULL ||
           kj_fail(error, "%s and %s have not been matched, and are too wide for a kernel",
                   kj_dataset_label(r), kj_dataset_label(s));
}

static void describe_side(const kj_dataset *dataset, kj_record_side *described, kj_record *record) {
    const kj_dataset_facts *facts = kj_dataset_facts_of(dataset);
    *described =
        (kj_record_side){.rows = facts->rows, .nonzeros = facts->nonzeros, .pages = facts->pages};
    snprintf(described->origin, sizeof described->origin, "%s", facts->history.origin);
    record->stand_in |= facts->history.stand_in;
}

bool kj_record_sides(const kj_dataset *r, const kj_dataset *s, const kj_join_settings *settings,
                     kj_record *record, kj_error *error) {
    if (!check_matched(r, s, error) || !check_window(r, s, settings, record, error))
        return false;
    describe_side(r, &record->r, record);
    describe_side(s, &record->s, record);
    const kj_dataset_history *outer = &kj_dataset_facts_of(r)->history;
    const kj_dataset_history *inner = &kj_dataset_facts_of(s)->history;
    if (settings->exclude_self &&
        (outer->spread ? record->r.rows != record->s.rows : !kj_same_rows(r, s)))
        kj_note_different_sets(record);
    kj_note_columns(record, outer, inner);
    kj_note_losses(record, "R", outer);
    kj_note_losses(record, "S", inner);
    return true;
}

static kj_pool *open_keyed(kj_join *join, const kj_dataset *dataset, bool as_mass, uint64_t frames,
                           kj_join_side *side, kj_error *error) {
    const kj_join_settings *settings = &join->settings;
    kj_keyed_pool_request request = {frames,
                                     settings->direct,
                                     &join->io,
                                     as_mass,
                                     kj_join_sorting_bytes(settings),
                                     settings->temporary_folder};
    side->keyed = kj_keyed_pool_open(dataset, &request, error);
    if (!side->keyed)
        return NULL;
    if (kj_keyed_pool_is_a_copy(side->keyed))
        kj_record_note(&join->record,
                       "%s was first copied in order of precursor, which pages_read leaves out; "
                       "`convert --by-precursor` does that once.",
                       side == &join->r ? "R" : "S");
    return kj_keyed_pool_frames(side->keyed);
}

static bool open_side(kj_join *join, const kj_dataset *dataset, const kj_dataset *other,
                      uint64_t frames, kj_join_side *side, kj_error *error) {
    (side == &join->r ? &join->record.r : &join->record.s)->frames = frames;
    side->pool = join->settings.window.unit
                     ? open_keyed(join, dataset, needs_masses(dataset, other), frames, side, error)
                     : kj_pool_open(dataset, frames, join->settings.direct, &join->io, error);
    if (side->pool)
        side->block_count = kj_pool_block_count(side->pool);
    return side->pool != NULL;
}

/* The memory for sets follows the sum of the frames, which no split changes. A window has one scan,
 * and whatever its width it gains from few blocks of R, as the forward scan does. */
static void choose_split(kj_join *join, const kj_dataset *r, const kj_dataset *s,
                         kj_buffer_plan *plan) {
    const kj_join_settings *settings = &join->settings;
    join->record.r.frames = plan->r_frames;
    join->record.s.frames = plan->s_frames;
    kj_io_problem problem = {r, s, &settings->disk, settings->zigzag && !settings->window.unit,
                             kj_most_sets(join)};
    kj_choose_best_split(settings->buffer, &problem, plan);
}

static bool open_buffer(kj_join *join, const kj_dataset *r, const kj_dataset *s, kj_error *error) {
    kj_record *record = &join->record;
    record->page_size = kj_dataset_facts_of(r)->page_size;
    kj_buffer_plan plan;
    if (!kj_plan_buffer(join->settings.buffer, kj_demand_of(r), kj_demand_of(s), record->page_size,
                        join->settings.memory_bytes, &plan, error))
        return false;
    if (join->settings.buffer.r_share == KJ_BEST_SHARE)
        choose_split(join, r, s, &plan);
    uint64_t frames = plan.r_frames + plan.s_frames;
    if (plan.raised)
        kj_record_note(record,
                       "The buffer was raised to the minimum for the largest rows, %" PRIu64
                       " bytes (%" PRIu64 " pages).",
                       frames * record->page_size, frames);
    return open_side(join, r, s, plan.r_frames, &join->r, error) &&
           open_side(join, s, r, plan.s_frames, &join->s, error);
}

void kj_join_hold_inputs(kj_join_settings *settings, kj_pair_request *inputs) {
    if (settings->buffer.share > 0 || settings->buffer.bytes > 0 || settings->direct)
        return;
    if (settings->memory_bytes == 0)
        settings->memory_bytes = kj_memory_limit();
    inputs->most_held_bytes = kj_automatic_buffer_bytes(settings->memory_bytes);
}

kj_join *kj_join_open(const kj_dataset *r, const kj_dataset *s, const kj_join_settings *settings,
                      kj_error *error) {
    kj_join *join = kj_join_new(settings, error);
    if (!join)
        return NULL;
    join->storage = &page_files;
    join->sample = kj_sample_of(settings, kj_dataset_facts_of(r)->rows);
    join->sample_only = settings->run_sample_only && join->sample.size > 0;
    if (!kj_record_sides(r, s, settings, &join->record, error) ||
        !kj_load_scoring(join, r, s, error) || !open_buffer(join, r, s, error) ||
        !kj_join_start_kernel(join, error)) {
        kj_join_close(join);
        return NULL;
    }
    int threads = kj_instance_context(join->timed.instance)->threads;
    kj_pool_use_threads(join->r.pool, threads);
    kj_pool_use_threads(join->s.pool, threads);
    if (settings->trace)
        kj_pools_trace(join->r.pool, join->s.pool, settings->trace);
    return join;
}

bool kj_join_datasets(const kj_dataset *r, const kj_dataset *s, const kj_join_settings *settings,
                      const kj_result_sink *results, kj_record *record, kj_error *error) {
    kj_join *join = kj_join_open(r, s, settings, error);
    return join && kj_join_run_and_close(join, results, record, error);
}
