/* Collects a data set whose dimensions, and perhaps rows, go by keys: whole numbers or names. What
 * a key means is known only at the end, so the entries wait in a temporary file.
 *
 * Where all keys of the dimensions are numbers of 32 bits, each is its own dimension. Otherwise
 * they are terms, numbered in sorted order, so that no score depends on the order of the lines.
 * Row keys that are all numbers within kj_most_rows are the ids; others are numbered as they first
 * appear. */
#ifndef KJ_DATAGEN_READING_KEYED_H
#define KJ_DATAGEN_READING_KEYED_H

#include "datagen/reading/text.h"

/* A data set is made either by this ... */
bool kj_keyed_add_triple(kj_reader *reader, kj_chars row, kj_chars dimension, double weight);

/* ... or by these two, a row at a time. The row gets the reader's title. */
bool kj_keyed_add_entry(kj_reader *reader, kj_chars dimension, double weight);
bool kj_keyed_end_row(kj_reader *reader);

/* Makes the rows, and sets the reader's terms. */
bool kj_keyed_finish(kj_reader *reader);

void kj_keyed_close(struct kj_keyed *keyed); /* accepts NULL */

#endif
