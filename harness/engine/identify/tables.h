/* Writes identifications. A failed write is left to be found on the stream. */
#ifndef KJ_IDENTIFY_TABLES_H
#define KJ_IDENTIFY_TABLES_H

#include <stdio.h>

#include "harness/engine/identify/identify.h"

/* `separator` is a tab for TSV, or a comma for CSV. */
void kj_write_matches(FILE *stream, char separator, const kj_identifications *found);

/* The input of Percolator and mokapot. */
void kj_write_matches_pin(FILE *stream, const kj_identifications *found);

#endif
