/* A join of page files, through the buffer. */
#include <inttypes.h>
#include <xxhash.h>

#include "base/resources.h"
#include "harness/engine/join/loop.h"
#include "harness/engine/join/result_order.h"
#include "harness/engine/storage/history.h"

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
    if (facts->precursors < facts->rows)
        kj_record_note(record,
                       "%" PRIu64 " of the %" PRIu64 " rows of %s have no precursor, and so %s.",
                       facts->rows - facts->precursors, facts->rows, side,
                       *side == 'R' ? "no neighbours" : "are in no window");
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
    if (outer->history.binned && inner->history.binned && !outer->history.peptides &&
        !inner->history.peptides &&
        !kj_same_cleaning(&outer->history.preparation, &inner->history.preparation))
        kj_record_note(record, "The sides have had another --drop-precursor or --min-intensity.");
    return kj_history_check_bins(&outer->history, kj_dataset_label(r), &inner->history,
                                 kj_dataset_label(s), error);
}

static void note_losses(const kj_dataset *dataset, const char *side, kj_record *record) {
    const kj_dataset_history *history = &kj_dataset_facts_of(dataset)->history;
    if (history->skipped_files)
        kj_record_note(record, "%s leaves out %" PRIu64 " file(s) that hold no data.", side,
                       history->skipped_files);
    if (history->profile_spectra)
        kj_record_note(
            record,
            "%s holds %" PRIu64
            " profile spectra, whose every point was taken as a peak; centroid them first.",
            side, history->profile_spectra);
    if (history->skipped_proteins)
        kj_record_note(record, "%s leaves out %" PRIu64 " protein(s) that are named as decoys.",
                       side, history->skipped_proteins);
    if (history->cut_spectra)
        kj_record_note(record, "%" PRIu64 " file(s) of %s end before their last spectrum does.",
                       history->cut_spectra, side);
}

/* Each of these joins is well defined, but more often a mistake than meant. */
static void note_mismatches(const kj_join_settings *settings, const kj_dataset *outer,
                            const kj_dataset *inner, kj_record *record) {
    const kj_dataset_facts *r = kj_dataset_facts_of(outer);
    const kj_dataset_facts *s = kj_dataset_facts_of(inner);
    if (settings->exclude_self &&
        (r->history.spread ? r->rows != s->rows : !kj_same_rows(outer, inner)))
        kj_record_note(record, "R and S are different sets, yet exclude-self bars row i of S from "
                               "being a neighbour of row i of R.");
    if (r->history.binned != s->history.binned)
        kj_record_note(record,
                       "%s holds spectra and %s a matrix, whose columns were taken as bins of m/z.",
                       r->history.binned ? "R" : "S", r->history.binned ? "S" : "R");
    else if (r->history.columns && s->history.columns && r->history.columns != s->history.columns)
        kj_record_note(record,
                       "R declares %" PRIu64 " columns and S %" PRIu64
                       "; check that a column means the same in both.",
                       r->history.columns, s->history.columns);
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
    if (!check_alike(r, s, record, error) || !check_window(r, s, settings, record, error))
        return false;
    describe_side(r, &record->r, record);
    describe_side(s, &record->s, record);
    note_mismatches(settings, r, s, record);
    note_losses(r, "R", record);
    note_losses(s, "S", record);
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
    if (!kj_record_sides(r, s, settings, &join->record, error) || !open_buffer(join, r, s, error) ||
        !kj_join_start_kernel(join, error)) {
        kj_join_close(join);
        return NULL;
    }
    int threads = kj_instance_context(join->timed.instance)->threads;
    kj_pool_use_threads(join->r.pool, threads);
    kj_pool_use_threads(join->s.pool, threads);
    return join;
}

bool kj_join_datasets(const kj_dataset *r, const kj_dataset *s, const kj_join_settings *settings,
                      const kj_result_sink *results, kj_record *record, kj_error *error) {
    kj_join *join = kj_join_open(r, s, settings, error);
    return join && kj_join_run_and_close(join, results, record, error);
}
