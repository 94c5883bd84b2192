/* Finds a page file that was converted from other files of its folder, and so repeats their rows.
 */
#ifndef KJ_STORAGE_REPEATS_H
#define KJ_STORAGE_REPEATS_H

#include "datagen/sink.h"

typedef struct kj_repeats kj_repeats;

/* `temporary_folder` may be NULL. */
kj_repeats *kj_repeats_open(const char *temporary_folder, kj_error *error);
void kj_repeats_close(kj_repeats *repeats); /* accepts NULL */

/* The rows that follow are those of this file. A page file is a part of its own, and each run of
 * other files is one. Their numbers never fall. */
bool kj_repeats_enter(kj_repeats *repeats, const char *name, size_t part, kj_error *error);
bool kj_repeats_add(kj_repeats *repeats, const kj_row *row, const char *row_name, kj_error *error);

/* Refuses a file whose every row is in other parts too, in any order. Empty rows do not count. */
bool kj_repeats_check(kj_repeats *repeats, kj_error *error);

#endif
