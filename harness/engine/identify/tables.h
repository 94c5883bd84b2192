/* Writes identifications. A failed write is left to be found on the stream. */
#ifndef KJ_IDENTIFY_TABLES_H
#define KJ_IDENTIFY_TABLES_H

#include <stdio.h>

#include "harness/engine/identify/identify.h"

void kj_write_matches_tsv(FILE *stream, const kj_identifications *found);

/* The input of Percolator and mokapot. */
void kj_write_matches_pin(FILE *stream, const kj_identifications *found);

#endif
