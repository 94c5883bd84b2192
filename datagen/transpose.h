/* Turns the dimensions of a data set into its rows, in bounded memory. */
#ifndef KJ_DATAGEN_TRANSPOSE_H
#define KJ_DATAGEN_TRANSPOSE_H

#include "datagen/sink.h"
#include "datagen/terms.h"

typedef struct kj_transposer kj_transposer;

/* `label` names the data set in messages. It and `error`, which gets every failure, outlive the
 * transposer. `temporary_folder` may be NULL. */
kj_transposer *kj_transposer_open(const char *label, const char *temporary_folder, kj_sink next,
                                  kj_error *error);
kj_sink kj_transposer_sink(kj_transposer *self);

/* Puts the new rows into `next`. `columns` (as declared, or 0) and `terms` describe the rows that
 * came in, and are changed to describe those that go out: terms name the new rows, and in a data
 * set that has any kind of terms, distinct names of the old rows become the new terms. */
bool kj_transposer_finish(kj_transposer *self, uint64_t *columns, kj_terms *terms);

/* That have gone out. */
uint64_t kj_transposer_rows(const kj_transposer *self);

void kj_transposer_close(kj_transposer *self); /* accepts NULL */

#endif
