/* The rules that keep differently prepared rows apart.
 *
 * A page file's preparation carries over to the other side of a join:
 * - A source is read with its bins, tolerance, XCorr, cleaning and MS level. Another page file is
 *   refused if its bins differ, or its cleaning unless one holds peptides.
 * - Either gets the --top-peaks, --sqrt and cosine that it lacks. Of two --top-peaks, the smaller
 *   holds.
 * - Either gets --match and --metric jaccard, unless an option says otherwise. A file for
 *   --match sum lacks the single peaks that the other matches need.
 * - Each side keeps its own --index-base and --transpose.
 *
 * No step is applied twice. These are refused:
 * - An option that would read the file's source otherwise: other bins, cleaning, digestion or MS
 *   level.
 * - An option that would undo a step, such as `--metric dot` after cosine.
 * - A step after a later one. The order is `--transpose`, `--top-peaks`, `--sqrt`, cosine.
 * - Inputs of one data set that were prepared differently, that have different terms, or of
 *   which some are spectra and some matrices. */
#ifndef KJ_STORAGE_HISTORY_H
#define KJ_STORAGE_HISTORY_H

#include <stdio.h>

#include "datagen/generators/generator.h"
#include "datagen/source_settings.h"
#include "harness/engine/storage/facts.h"

#define KJ_SVMLIGHT_ORIGIN "svmlight"

/* That of a generator's rows, after `preparation`. Inline, so that a library without generators can
 * link the rest. */
static inline kj_dataset_history kj_history_of_generated(const kj_generator *generator,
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

/* That of the rows that kj_source_read has given. The source must have asked for their terms. */
kj_dataset_history kj_history_of_source(const kj_source_summary *summary, const kj_source *source);

/* Adds to `wanted`, which is for one side of a join, what the other side has had and no option
 * overrules. A history is NULL for a side that is yet to be read from its source. The index base
 * and transposition belong to one file's layout, and are not passed on. */
void kj_history_inherit(kj_preparation *wanted, const kj_dataset_history *own,
                        const kj_dataset_history *other);

/* Works out which steps of `wanted` rows with this history still need, and adds them to it. Refuses
 * to undo a step, to put one before another that is done, and to read the rows otherwise than they
 * were. A default that was not spelled out asks for nothing. */
bool kj_history_advance(kj_dataset_history *history, const kj_preparation *wanted,
                        const char *label, kj_preparation *remaining, kj_error *error);

/* The part of that which concerns peptides and their digestion. */
bool kj_history_require_digestion(const kj_dataset_history *history, const kj_preparation *wanted,
                                  const char *label, kj_error *error);

/* Refuses rows with other bins, other cleaning or other steps than each other's. */
bool kj_history_check_alike(const kj_dataset_history *first, const char *first_label,
                            const kj_dataset_history *second, const char *second_label,
                            kj_error *error);

/* Adds the history of the next input of a data set, unless it is of another kind or was prepared in
 * another way. `earlier` names an input before it. */
bool kj_history_append(kj_dataset_history *whole, const char *earlier,
                       const kj_dataset_history *next, const char *label, kj_error *error);

/* Whether the rows are svmlight's, taken to count from 0 only because nobody said otherwise. */
bool kj_index_base_is_in_doubt(const kj_dataset_history *history);

/* Refuses such rows, which lack an index 0 and reach past the columns of a matrix. */
bool kj_fail_index_base(const char *label, uint64_t dimensions, const char *matrix_label,
                        uint64_t columns, kj_error *error);

/* Whether they differ from the default, or spell it out. */
bool kj_bins_were_chosen(const kj_preparation *preparation);

bool kj_same_cleaning(const kj_preparation *first, const kj_preparation *second);

enum { KJ_STEPS_TEXT_SIZE = 64, KJ_CLEANING_TEXT_SIZE = 128, KJ_BINS_TEXT_SIZE = 128 };

/* As options, but for the default levels, which have none. Each returns `text` or a constant. */
const char *kj_bins_text(const kj_preparation *preparation, char text[KJ_BINS_TEXT_SIZE]);
const char *kj_cleaning_text(const kj_preparation *preparation, char text[KJ_CLEANING_TEXT_SIZE]);
const char *kj_levels_text(const kj_preparation *preparation, char text[KJ_STEPS_TEXT_SIZE]);

/* As `--match` takes it. */
const char *kj_match_text(kj_peak_matching match);

/* Whether kj_row_steps_text has any to name. */
static inline bool kj_has_row_steps(const kj_preparation *preparation) {
    return kj_preparation_changes_rows(preparation) || preparation->jaccard;
}

/* Such as "--top-peaks 50 --sqrt", or "no preparation". Returns `text`. */
const char *kj_row_steps_text(const kj_preparation *preparation, char text[KJ_STEPS_TEXT_SIZE]);

#endif
