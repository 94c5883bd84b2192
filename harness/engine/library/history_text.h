/* The `preparation` of a knnjoin_description: as much of a history as a join depends on. It is a
 * word for the kind of rows, the columns that they declare if any, and options, as in
 * "spectra --bin-width 1 --bin-offset 0.5 --sqrt". */
#ifndef KJ_LIBRARY_HISTORY_TEXT_H
#define KJ_LIBRARY_HISTORY_TEXT_H

#include "harness/engine/storage/facts.h"

/* To be freed. */
char *kj_history_text(const kj_dataset_history *history, kj_error *error);

bool kj_history_from_text(const char *text, kj_dataset_history *history, kj_error *error);

#endif
