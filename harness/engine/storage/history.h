/* The rules that keep differently prepared rows apart. */
#ifndef KJ_STORAGE_HISTORY_H
#define KJ_STORAGE_HISTORY_H

#include "datagen/generators/generator.h"
#include "harness/engine/storage/facts.h"

/* That of a generator's rows, after `preparation`. */
kj_dataset_history kj_history_of_generated(const kj_generator *generator,
                                           const kj_preparation *preparation);

/* Refuses spectra that were binned otherwise than `wanted` says. */
bool kj_history_require_bins(const kj_dataset_history *history, const kj_preparation *wanted,
                             const char *label, kj_error *error);

/* The same for peptides and their digestion. */
bool kj_history_require_digestion(const kj_dataset_history *history, const kj_digestion *wanted,
                                  const char *label, kj_error *error);

/* Works out which steps of `wanted` rows with this history still need, and adds them to it. Refuses
 * other bins, cleaning, digestion or MS levels (unless they are the default), and a step that
 * belongs before one that is done. */
bool kj_history_advance(kj_dataset_history *history, const kj_preparation *wanted,
                        const char *label, kj_preparation *remaining, kj_error *error);

/* Refuses spectra whose dimensions mean different masses. */
bool kj_history_check_bins(const kj_dataset_history *first, const char *first_label,
                           const kj_dataset_history *second, const char *second_label,
                           kj_error *error);

/* Adds the history of the next input of a data set, unless it was prepared in another way. */
bool kj_history_append(kj_dataset_history *whole, const kj_dataset_history *next, const char *label,
                       kj_error *error);

bool kj_same_row_steps(const kj_preparation *first, const kj_preparation *second);
bool kj_same_cleaning(const kj_preparation *first, const kj_preparation *second);

enum { KJ_STEPS_TEXT_SIZE = 64, KJ_CLEANING_TEXT_SIZE = 128 };

/* As options. Returns `text`. */
const char *kj_cleaning_text(const kj_preparation *preparation, char text[KJ_CLEANING_TEXT_SIZE]);

/* Such as "--top-peaks 50 --sqrt", or "no preparation". Returns `text`. */
const char *kj_row_steps_text(const kj_preparation *preparation, char text[KJ_STEPS_TEXT_SIZE]);

#endif
