/* From the proteins that a reader has met to rows. All its files make one database. */
#ifndef KJ_DATAGEN_READING_PEPTIDE_ROWS_H
#define KJ_DATAGEN_READING_PEPTIDE_ROWS_H

#include "datagen/reading/reader.h"

/* Takes what kj_digest_add does. */
bool kj_reader_add_protein(kj_reader *reader, const char *accession, const char *residues,
                           size_t length);

/* After the last file. A row has weight 1 at each b and y ion: in the bin of its m/z at charge 1,
 * or with XCorr in its cell. */
bool kj_reader_end_proteins(kj_reader *reader);

#endif
