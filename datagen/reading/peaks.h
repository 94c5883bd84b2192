/* The peak lines of MS2 and MGF: an m/z, an intensity, and further columns that are ignored. */
#ifndef KJ_DATAGEN_READING_PEAKS_H
#define KJ_DATAGEN_READING_PEAKS_H

#include "datagen/reading/text.h"

/* Adds the peak on `line`, and those of as many lines after it as are plain peak lines. */
bool kj_peaks_read(kj_reader *reader, const char *line);

#endif
