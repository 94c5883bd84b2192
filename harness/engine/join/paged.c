/* A join of page files, through the buffer. */
#include <inttypes.h>
#include <xxhash.h>

#include "base/resources.h"
#include "harness/engine/join/loop.h"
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

static const kj_join_storage page_files = {kj_pool_pin, kj_pool_close, hash_row, kj_sample_has};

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
    if (history->profile_spectra)
        kj_record_note(
            record,
            "%s holds %" PRIu64
            " profile spectra, whose every point was taken as a peak; centroid them first.",
            side, history->profile_spectra);
    if (history->cut_spectra)
        kj_record_note(record, "%" PRIu64 " file(s) of %s end before their last spectrum does.",
                       history->cut_spectra, side);
}

/* Each of these joins is well defined, but more often a mistake than meant. */
static void note_mismatches(const kj_join_settings *settings, const kj_dataset *outer,
                            const kj_dataset *inner, kj_record *record) {
    const kj_dataset_facts *r = kj_dataset_facts_of(outer);
    const kj_dataset_facts *s = kj_dataset_facts_of(inner);
    if (settings->exclude_self && !kj_same_rows(outer, inner))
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
    if (!check_alike(r, s, record, error))
        return false;
    describe_side(r, &record->r, record);
    describe_side(s, &record->s, record);
    note_mismatches(settings, r, s, record);
    note_losses(r, "R", record);
    note_losses(s, "S", record);
    return true;
}

static bool open_side(kj_join *join, const kj_dataset *dataset, uint64_t frames, kj_join_side *side,
                      kj_record_side *described, kj_error *error) {
    described->frames = frames;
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
