/* A tolerance for peaks: bins much finer than it, and the peaks of R spread over those nearby.
 *
 * Peaks meet if their bins are at most 5 apart, and a bin is 2/11 of the tolerance. So peaks within
 * 10/11 of the tolerance always meet, and those 12/11 or more apart never do. */
#ifndef KJ_DATAGEN_TOLERANCE_H
#define KJ_DATAGEN_TOLERANCE_H

#include "base/quantity.h"
#include "datagen/row_room.h"
#include "datagen/sink.h"

#define KJ_TOLERANCE_RANGES "0.0001Da to 10Da, or 0.5ppm to 5000ppm"

bool kj_is_peak_tolerance(kj_tolerance tolerance);

/* False if the m/z, which is not negative, falls past the last dimension. */
bool kj_fine_bin_of(kj_tolerance tolerance, double mz, uint32_t *bin);

/* Spreads each row of fine bins on its way to `next`. Set that and zero the rest. */
typedef struct {
    kj_sink next;
    kj_row_room room;
} kj_spreader;

kj_sink kj_spreader_sink(kj_spreader *spreader);
void kj_spreader_release(kj_spreader *spreader);

#endif
