/* From the peaks that a reader has collected to rows. */
#ifndef KJ_DATAGEN_READING_SPECTRUM_ROWS_H
#define KJ_DATAGEN_READING_SPECTRUM_ROWS_H

#include "datagen/reading/reader.h"

/* Cleans the peaks, and makes one row; or with XCorr, one for each reading of the precursor; or
 * gives them to the source's sink of spectra. Leaves an empty row. */
bool kj_end_peaks(kj_reader *reader, const kj_spectrum_origin *origin);

/* Makes reader->xcorr, unless it is there. */
bool kj_reader_need_xcorr(kj_reader *reader);

#endif
