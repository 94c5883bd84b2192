#include "harness/engine/storage/pairing.h"

#include <string.h>

#include "base/number.h"
#include "datagen/tolerance.h"
#include "harness/engine/storage/history.h"

bool kj_terms_from_text(const char *text, size_t size, kj_lexicon *terms, kj_error *error) {
    uint32_t number;
    for (size_t at = 0, length; at < size; at += length + 1) {
        length = strnlen(text + at, size - at);
        if (!kj_lexicon_add(terms, text + at, length, &number, error))
            return false;
    }
    return true;
}

static bool has_terms(const kj_paired_side *side) {
    return kj_history_has_terms(side->history);
}

static bool check_meaning(const kj_paired_side *side, const kj_paired_side *other,
                          kj_error *error) {
    const kj_dataset_history *history = side->history;
    if (kj_history_has_tolerance(history) && !other->history->binned)
        return kj_fail(error,
                       "%s has bins for a tolerance, and %s is a matrix, which has no peaks to "
                       "match; give both as spectra, or use --bin-width",
                       side->label, other->label);
    if (kj_history_has_tolerance(history) && !history->peaks &&
        history->preparation.match != KJ_MATCH_SUM)
        return kj_fail_at(error, side->label, 0,
                          "it has fine bins, and lacks the single peaks that --match %s needs; "
                          "convert its source again with the same options and no --match, or join "
                          "with --match sum",
                          kj_match_text(history->preparation.match));
    bool unnamed = other->history->terms_kind == KJ_TERMS_NONE;
    if (has_terms(side) && unnamed &&
        (history->terms_kind == KJ_TERMS_NAMED || other->history->binned))
        return kj_fail(error,
                       "the dimensions of %s are named terms, and %s holds %s, whose dimensions "
                       "have no names to match them with",
                       side->label, other->label, other->history->binned ? "spectra" : "a matrix");
    return true;
}

/* A matrix does not say which bins it was exported with. Those of 1 or 0.01 in place of the default
 * show in how far it reaches, beside the spectra and beside any m/z that is measured. One with only
 * a few columns is no export in any bins. */
static bool check_default_bins(const kj_paired_side *spectra, const kj_paired_side *matrix,
                               kj_error *error) {
    enum { MOST_RATIO = 5, MOST_MZ = 10000, LEAST_COLUMNS = 20 };
    const kj_preparation *done = &spectra->history->preparation;
    if (!spectra->history->binned || matrix->history->binned ||
        matrix->dimensions < LEAST_COLUMNS || kj_bins_were_chosen(done))
        return true;
    double peaks_end = (double)spectra->dimensions * done->bin_width;
    double columns_end = (double)matrix->dimensions * done->bin_width;
    return (peaks_end <= MOST_RATIO * columns_end &&
            columns_end <= KJ_MAX(MOST_RATIO * peaks_end, MOST_MZ)) ||
           kj_fail(error,
                   "in the default bins, the peaks of %s reach m/z %.0f and the columns of %s m/z "
                   "%.0f; give the --bin-width that the matrix was made with, even if it is 0.1",
                   spectra->label, peaks_end, matrix->label, columns_end);
}

static bool look_for_index_0(void *found, const kj_row *row, const kj_row_tag *tag,
                             kj_error *error) {
    (void)tag, (void)error;
    *(bool *)found |= row->nnz > 0 && row->dims[0] == 0;
    return true;
}

static bool was_shifted(const kj_dataset_history *history) {
    return strcmp(history->origin, KJ_SVMLIGHT_ORIGIN) == 0 &&
           history->preparation.index_base == 1 && !history->preparation.transpose;
}

static bool check_index_base(const kj_paired_side *side, const kj_paired_side *other,
                             kj_error *error) {
    uint64_t columns = other->history->columns;
    bool reaches_past = columns > 0 && side->dimensions > columns;
    if (!kj_index_base_is_in_doubt(side->history) || kj_index_base_is_in_doubt(other->history))
        return true;
    if (side->history->says_from_1)
        return kj_fail(error,
                       "%s says that its indices count from 1, and those of %s count from 0; join "
                       "or convert it with --index-base 1",
                       side->label, other->label);
    if (!reaches_past && !was_shifted(other->history))
        return true;
    bool found = false;
    bool ok = side->scan(side->rows, (kj_sink){look_for_index_0, &found}, error);
    if (!ok || found)
        return ok;
    if (reaches_past)
        return kj_fail_index_base(side->label, side->dimensions, other->label, columns, error);
    return kj_fail(error,
                   "%s never uses index 0, and %s was read as counting from 1; join or convert the "
                   "svmlight file with --index-base 1 too, or convert it with --index-base 0",
                   side->label, other->label);
}

static bool add_dimensions(void *in_use, const kj_row *row, const kj_row_tag *tag,
                           kj_error *error) {
    (void)tag;
    return kj_map_count(in_use, row->dims, row->nnz, error);
}

/* `spelled` may be NULL. It gets the decimal text of each dimension, in the order of the ranks. */
static bool find_ranks(kj_pairing *pairing, kj_lexicon *spelled, kj_error *error) {
    kj_map *ranks = &pairing->ranks;
    const kj_paired_side *sides = pairing->sides;
    for (size_t i = 0; i < (sides[0].rows == sides[1].rows ? 1U : 2U); i++)
        if (pairing->ranked[i] &&
            !sides[i].scan(sides[i].rows, (kj_sink){add_dimensions, ranks}, error))
            return false;
    uint32_t *sorted = kj_allocate(ranks->count, sizeof *sorted, error);
    if (!sorted)
        return false;
    uint32_t count = 0;
    for (size_t i = 0; i < ranks->slot_count; i++)
        if (ranks->slots[i].value != 0)
            sorted[count++] = ranks->slots[i].key;
    qsort(sorted, count, sizeof *sorted, kj_by_rising_uint32);
    bool ok = true;
    for (uint32_t rank = 0, number; ok && rank < count; rank++) {
        char text[KJ_NUMBER_SIZE];
        kj_map_find(ranks, sorted[rank], NULL)->value = rank + 1;
        ok = !spelled ||
             kj_lexicon_add(spelled, text, kj_whole_write(sorted[rank], text), &number, error);
    }
    free(sorted);
    return ok;
}

/* The terms that only R has follow those of S. */
static bool number_terms(kj_pairing *pairing, const kj_lexicon *r, const kj_lexicon *s,
                         kj_error *error) {
    uint32_t *numbers = kj_allocate(r->count, sizeof *numbers, error);
    if (!numbers)
        return false;
    uint32_t next = s->count;
    bool same = true;
    for (uint32_t i = 0; i < r->count; i++) {
        if (!kj_lexicon_find(s, kj_lexicon_text(r, i), kj_lexicon_size(r, i), &numbers[i]))
            numbers[i] = next++;
        same &= numbers[i] == i;
    }
    if (same)
        free(numbers);
    else
        pairing->r_numbers = numbers;
    return next <= KJ_MAX_DIMENSION + 1U ||
           kj_fail(error, "R and S have over the limit of %u terms", KJ_MAX_DIMENSION + 1U);
}

/* A side whose keys were all numbers has the text of those as its terms. */
static bool match_terms(kj_pairing *pairing, kj_error *error) {
    kj_lexicon spelled = {0};
    const kj_lexicon *terms[2];
    for (size_t i = 0; i < 2; i++) {
        pairing->ranked[i] = !has_terms(&pairing->sides[i]);
        terms[i] = pairing->ranked[i] ? &spelled : pairing->sides[i].terms;
    }
    bool ok = find_ranks(pairing, &spelled, error) &&
              number_terms(pairing, terms[KJ_OUTER], terms[KJ_INNER], error);
    kj_lexicon_release(&spelled);
    return ok;
}

bool kj_pairing_plan(kj_pairing *pairing, kj_error *error) {
    const kj_paired_side *r = &pairing->sides[KJ_OUTER];
    const kj_paired_side *s = &pairing->sides[KJ_INNER];
    if (!check_meaning(r, s, error) || !check_meaning(s, r, error) ||
        !kj_history_check_alike(r->history, r->label, s->history, s->label, error))
        return false;
    if ((has_terms(r) || has_terms(s)) && r->history->terms_kind != KJ_TERMS_NONE &&
        s->history->terms_kind != KJ_TERMS_NONE)
        return r->rows == s->rows || match_terms(pairing, error);
    if (!check_index_base(r, s, error) || !check_index_base(s, r, error) ||
        !check_default_bins(r, s, error) || !check_default_bins(s, r, error))
        return false;
    bool sums =
        kj_history_has_tolerance(r->history) && r->history->preparation.match == KJ_MATCH_SUM;
    pairing->merged[KJ_OUTER] = sums && r->history->peaks;
    pairing->merged[KJ_INNER] = sums && s->history->peaks;
    pairing->spread = sums && !r->history->spread;
    if (KJ_MAX(r->dimensions, s->dimensions) <= KJ_MAX_DIMENSION + 1ULL)
        return true;
    pairing->ranked[KJ_OUTER] = pairing->ranked[KJ_INNER] = true;
    return find_ranks(pairing, NULL, error);
}

void kj_pairing_release(kj_pairing *pairing) {
    kj_map_release(&pairing->ranks);
    free(pairing->r_numbers);
}

bool kj_pairing_changes(const kj_pairing *pairing, kj_role role) {
    return pairing->ranked[role] || pairing->merged[role] ||
           (role == KJ_OUTER && (pairing->r_numbers || pairing->spread));
}

typedef struct {
    uint32_t dimension; /* first, for kj_by_rising_uint32 */
    float weight;
} feature;

typedef struct {
    const kj_map *ranks; /* either may be NULL */
    const uint32_t *numbers;
    kj_sink next;
    kj_row_room room;
    feature *features;
    size_t feature_capacity;
} renumbering;

static bool put_in_order_of_numbers(renumbering *job, kj_row *row, kj_error *error) {
    if (!kj_reserve(&job->features, &job->feature_capacity, row->nnz, sizeof(feature), error))
        return false;
    for (uint32_t i = 0; i < row->nnz; i++)
        job->features[i] = (feature){job->numbers[row->dims[i]], row->weights[i]};
    qsort(job->features, row->nnz, sizeof(feature), kj_by_rising_uint32);
    for (uint32_t i = 0; i < row->nnz; i++) {
        job->room.dims[i] = job->features[i].dimension;
        job->room.weights[i] = job->features[i].weight;
    }
    *row = (kj_row){job->room.dims, job->room.weights, row->nnz, row->id};
    return true;
}

static bool put_renumbered(void *self, const kj_row *row, const kj_row_tag *tag, kj_error *error) {
    renumbering *job = self;
    if (row->nnz == 0)
        return job->next.put(job->next.self, row, tag, error);
    if (!kj_row_room_reserve(&job->room, row->nnz, error))
        return false;
    for (uint32_t i = 0; job->ranks && i < row->nnz; i++) {
        uint32_t value = job->ranks->count ? kj_map_find(job->ranks, row->dims[i], NULL)->value : 0;
        if (value == 0)
            return kj_fail(error, "row %u changed while it was being read", row->id);
        job->room.dims[i] = value - 1;
    }
    kj_row made = {job->ranks ? job->room.dims : row->dims, row->weights, row->nnz, row->id};
    return (!job->numbers || put_in_order_of_numbers(job, &made, error)) &&
           job->next.put(job->next.self, &made, tag, error);
}

bool kj_pairing_scan(const kj_pairing *pairing, kj_role role, kj_sink sink, kj_error *error) {
    kj_spreader spreader = {.next = sink};
    if (role == KJ_OUTER && pairing->spread)
        sink = kj_spreader_sink(&spreader);
    const kj_paired_side *side = &pairing->sides[role];
    kj_peak_merger merger = {.done = side->history->preparation, .next = sink};
    if (pairing->merged[role])
        sink = kj_peak_merger_sink(&merger);
    renumbering job = {.ranks = pairing->ranked[role] ? &pairing->ranks : NULL,
                       .numbers = role == KJ_OUTER ? pairing->r_numbers : NULL,
                       .next = sink};
    if (job.ranks || job.numbers)
        sink = (kj_sink){put_renumbered, &job};
    bool ok = side->scan(side->rows, sink, error);
    kj_row_room_release(&job.room);
    free(job.features);
    kj_peak_merger_release(&merger);
    kj_spreader_release(&spreader);
    return ok;
}
