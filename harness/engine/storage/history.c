#include "harness/engine/storage/history.h"

#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "base/number.h"

enum { BINS_TEXT_SIZE = 2 * KJ_TOLERANCE_TEXT_SIZE + 48 };

kj_dataset_history kj_history_of_generated(const kj_generator *generator,
                                           const kj_preparation *preparation) {
    bool peptides = generator->kind == KJ_GENERATE_PEPTIDES;
    kj_dataset_history history = {.stand_in = kj_generator_is_stand_in(generator),
                                  .binned = peptides || generator->kind == KJ_GENERATE_SPECTRA,
                                  .peptides = peptides,
                                  .preparation = *preparation,
                                  .columns = generator->dims};
    snprintf(history.origin, sizeof history.origin, "gen %s", kj_generator_name(generator));
    return history;
}

static bool same_bins(const kj_preparation *first, const kj_preparation *second) {
    return first->bin_width == second->bin_width && first->bin_offset == second->bin_offset &&
           kj_same_tolerance(first->tolerance, second->tolerance) && first->xcorr == second->xcorr;
}

static const char *bins_text(const kj_preparation *preparation, char text[BINS_TEXT_SIZE]) {
    char width[KJ_NUMBER_SIZE];
    char offset[KJ_NUMBER_SIZE];
    kj_number_write(preparation->bin_width, width);
    kj_number_write(preparation->bin_offset, offset);
    char tolerance[KJ_TOLERANCE_TEXT_SIZE];
    if (preparation->tolerance.unit)
        snprintf(text, BINS_TEXT_SIZE, "--tolerance %s",
                 kj_tolerance_text(preparation->tolerance, tolerance));
    else
        snprintf(text, BINS_TEXT_SIZE, "--bin-width %s --bin-offset %s%s", width, offset,
                 preparation->xcorr ? " --xcorr" : "");
    return text;
}

bool kj_same_cleaning(const kj_preparation *first, const kj_preparation *second) {
    return kj_same_tolerance(first->drop_precursor, second->drop_precursor) &&
           first->min_intensity == second->min_intensity;
}

const char *kj_cleaning_text(const kj_preparation *preparation, char text[KJ_CLEANING_TEXT_SIZE]) {
    char width[KJ_TOLERANCE_TEXT_SIZE];
    char share[KJ_NUMBER_SIZE];
    kj_number_write(preparation->min_intensity, share);
    snprintf(text, KJ_CLEANING_TEXT_SIZE, "--drop-precursor %s --min-intensity %s",
             kj_tolerance_text(preparation->drop_precursor, width), share);
    return text;
}

static bool holds_measured_spectra(const kj_dataset_history *history) {
    return history->binned && !history->peptides;
}

static bool require_cleaning(const kj_dataset_history *history, const kj_preparation *wanted,
                             const char *label, kj_error *error) {
    char texts[2][KJ_CLEANING_TEXT_SIZE];
    return !holds_measured_spectra(history) || kj_same_cleaning(wanted, &KJ_PREPARATION_DEFAULT) ||
           kj_same_cleaning(wanted, &history->preparation) ||
           kj_fail_at(error, label, 0,
                      "it was converted with %s, and its peaks are in bins, too late for %s; "
                      "convert its source again",
                      kj_cleaning_text(&history->preparation, texts[0]),
                      kj_cleaning_text(wanted, texts[1]));
}

bool kj_history_require_digestion(const kj_dataset_history *history, const kj_digestion *wanted,
                                  const char *label, kj_error *error) {
    char text[KJ_DIGESTION_TEXT_SIZE];
    return !history->peptides || strcmp(kj_digestion_text(wanted, text), history->digestion) == 0 ||
           kj_fail_at(error, label, 0,
                      "it was digested with other settings; leave them out, or convert its "
                      "proteins again. It has had %s",
                      history->digestion);
}

static bool is_default_digestion(const kj_digestion *digestion) {
    char texts[2][KJ_DIGESTION_TEXT_SIZE];
    return strcmp(kj_digestion_text(digestion, texts[0]),
                  kj_digestion_text(&KJ_PREPARATION_DEFAULT.digestion, texts[1])) == 0;
}

static const char *levels_text(const kj_preparation *preparation, char text[KJ_STEPS_TEXT_SIZE]) {
    if (preparation->ms_level == KJ_DEFAULT_LEVELS)
        return "the default MS levels (2 and above)";
    if (preparation->ms_level == KJ_ALL_LEVELS)
        return "--ms-level all";
    snprintf(text, KJ_STEPS_TEXT_SIZE, "--ms-level %u", preparation->ms_level);
    return text;
}

bool kj_same_row_steps(const kj_preparation *first, const kj_preparation *second) {
    return first->top_peaks == second->top_peaks && first->sqrt == second->sqrt &&
           first->cosine == second->cosine;
}

const char *kj_row_steps_text(const kj_preparation *preparation, char text[KJ_STEPS_TEXT_SIZE]) {
    char peaks[32] = "";
    if (preparation->top_peaks)
        snprintf(peaks, sizeof peaks, "--top-peaks %u ", preparation->top_peaks);
    int length =
        snprintf(text, KJ_STEPS_TEXT_SIZE, "%s%s%s", peaks, preparation->sqrt ? "--sqrt " : "",
                 preparation->cosine ? "--metric cosine " : "");
    if (length > 0)
        text[length - 1] = '\0';
    else
        snprintf(text, KJ_STEPS_TEXT_SIZE, "no preparation");
    return text;
}

/* The steps come in the order top_peaks, sqrt, cosine; in another they would give other weights. */
static bool can_follow(const kj_preparation *done, const kj_preparation *remaining) {
    if (remaining->top_peaks && done->top_peaks && remaining->top_peaks > done->top_peaks)
        return false;
    if (remaining->top_peaks && (done->sqrt || done->cosine))
        return false;
    return !(remaining->sqrt && done->cosine);
}

bool kj_history_require_bins(const kj_dataset_history *history, const kj_preparation *wanted,
                             const char *label, kj_error *error) {
    char texts[2][BINS_TEXT_SIZE];
    return !history->binned || same_bins(wanted, &history->preparation) ||
           kj_fail_at(error, label, 0,
                      "it was binned with %s, and cannot be binned again with %s; convert its "
                      "source again",
                      bins_text(&history->preparation, texts[0]), bins_text(wanted, texts[1]));
}

bool kj_history_advance(kj_dataset_history *history, const kj_preparation *wanted,
                        const char *label, kj_preparation *remaining, kj_error *error) {
    kj_preparation *done = &history->preparation;
    if (!same_bins(wanted, &KJ_PREPARATION_DEFAULT) &&
        !kj_history_require_bins(history, wanted, label, error))
        return false;
    if (!require_cleaning(history, wanted, label, error) ||
        (!is_default_digestion(&wanted->digestion) &&
         !kj_history_require_digestion(history, &wanted->digestion, label, error)))
        return false;
    char texts[2][KJ_STEPS_TEXT_SIZE];
    if (holds_measured_spectra(history) && wanted->ms_level != KJ_DEFAULT_LEVELS &&
        wanted->ms_level != done->ms_level)
        return kj_fail_at(error, label, 0,
                          "it was converted with %s, and cannot be read with %s; convert its "
                          "source again",
                          levels_text(done, texts[0]), levels_text(wanted, texts[1]));
    *remaining = *wanted;
    remaining->top_peaks = wanted->top_peaks == done->top_peaks ? 0 : wanted->top_peaks;
    remaining->sqrt = wanted->sqrt && !done->sqrt;
    remaining->cosine = wanted->cosine && !done->cosine;
    if (!can_follow(done, remaining))
        return kj_fail_at(error, label, 0,
                          "it was converted with %s, which %s cannot follow; convert its source "
                          "again",
                          kj_row_steps_text(done, texts[0]),
                          kj_row_steps_text(remaining, texts[1]));
    if (remaining->top_peaks)
        done->top_peaks = remaining->top_peaks;
    done->sqrt |= remaining->sqrt;
    done->cosine |= remaining->cosine;
    return true;
}

bool kj_history_check_bins(const kj_dataset_history *first, const char *first_label,
                           const kj_dataset_history *second, const char *second_label,
                           kj_error *error) {
    if (!first->binned || !second->binned || same_bins(&first->preparation, &second->preparation))
        return true;
    char texts[2][BINS_TEXT_SIZE];
    return kj_fail(error, "%s (%s) and %s (%s) were binned differently; give both the same bins",
                   first_label, bins_text(&first->preparation, texts[0]), second_label,
                   bins_text(&second->preparation, texts[1]));
}

bool kj_history_append(kj_dataset_history *whole, const kj_dataset_history *next, const char *label,
                       kj_error *error) {
    if (!kj_history_check_bins(next, label, whole, "the input before it", error))
        return false;
    if (whole->peptides || next->peptides)
        return kj_fail_at(error, label, 0,
                          "digested proteins make a data set alone; give all the FASTA files to "
                          "one call of convert");
    if (whole->binned && next->binned && !kj_same_cleaning(&whole->preparation, &next->preparation))
        return kj_fail_at(error, label, 0,
                          "its --drop-precursor or --min-intensity is not that of the input "
                          "before it");
    char texts[2][KJ_STEPS_TEXT_SIZE];
    if (!kj_same_row_steps(&whole->preparation, &next->preparation))
        return kj_fail_at(error, label, 0, "it has had %s, and the input before it %s",
                          kj_row_steps_text(&next->preparation, texts[0]),
                          kj_row_steps_text(&whole->preparation, texts[1]));
    if (whole->binned && next->binned && whole->preparation.ms_level != next->preparation.ms_level)
        return kj_fail_at(error, label, 0, "it was read with %s, and the input before it with %s",
                          levels_text(&next->preparation, texts[0]),
                          levels_text(&whole->preparation, texts[1]));
    if (strcmp(whole->origin, next->origin) != 0)
        snprintf(whole->origin, sizeof whole->origin, "mixed");
    if (next->binned)
        whole->preparation = next->preparation;
    whole->binned |= next->binned;
    whole->lacks_precursors |= next->lacks_precursors;
    whole->stand_in |= next->stand_in;
    whole->columns = KJ_MAX(whole->columns, next->columns);
    whole->skipped_scans += next->skipped_scans;
    whole->skipped_peaks += next->skipped_peaks;
    whole->skipped_files += next->skipped_files;
    whole->cut_spectra += next->cut_spectra;
    whole->profile_spectra += next->profile_spectra;
    return true;
}
