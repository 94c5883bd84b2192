/* Rows for a tolerance. To be matched once, each peak is an entry whose dimension holds its m/z.
 *
 * The plain sum has bins much finer than the tolerance, and spreads the peaks of R over those
 * nearby. Peaks meet if their bins are at most 5 apart, and a bin is 2/11 of the tolerance. So
 * peaks within 10/11 of the tolerance always meet, and those 12/11 or more apart never do.
 *
 * For the greedy and modified cosines, each peak is an entry, whose dimension holds its m/z to 6
 * decimals (5 from 1,000, 3 from 10,000, and 2 from 110,000 to the limit of 1,110,000). */
#ifndef KJ_DATAGEN_TOLERANCE_H
#define KJ_DATAGEN_TOLERANCE_H

#include <math.h>

#include "base/quantity.h"
#include "datagen/preparation.h"
#include "datagen/row_room.h"
#include "datagen/sink.h"

#define KJ_TOLERANCE_RANGES "0.0001Da to 10Da, or 0.5ppm to 5000ppm"

bool kj_is_peak_tolerance(kj_tolerance tolerance);

/* In daltons. Unlike kj_reach_at, it adds nothing for rounding. */
static inline double kj_peak_reach(kj_tolerance tolerance, double mz) {
    return tolerance.unit == KJ_PPM ? tolerance.amount * 1e-6 * mz : tolerance.amount;
}

static inline bool kj_is_precursor(double mz) {
    return mz > 0 && isfinite(mz);
}

/* A peak's dimension counts decimal steps, so an m/z with up to 6 decimals (5 from 1,000 on) comes
 * back as the very double that was read. False for one past 1,110,000. */
bool kj_dimension_of_peak(double mz, uint32_t *dimension);
double kj_mz_of_heavy_peak(uint32_t dimension);

static inline double kj_mz_of_peak(uint32_t dimension) {
    return dimension < 1000000000 ? dimension / 1e6 : kj_mz_of_heavy_peak(dimension);
}

/* The same to within its last bit, without the division. */
static inline double kj_rough_mz_of_peak(uint32_t dimension) {
    return dimension < 1000000000 ? dimension * 1e-6 : kj_mz_of_heavy_peak(dimension);
}

/* False if the m/z, which is not negative, falls past the last dimension. */
bool kj_fine_bin_of(kj_tolerance tolerance, double mz, uint32_t *bin);

/* Puts rows of single peaks into fine bins on their way to `next`, as if that had come before the
 * steps that they have had. Set the first two fields and zero the rest. */
typedef struct {
    kj_preparation done;
    kj_sink next;
    kj_row_room room;
    kj_row_filter scaling;
} kj_peak_merger;

kj_sink kj_peak_merger_sink(kj_peak_merger *merger);
void kj_peak_merger_release(kj_peak_merger *merger);

/* Spreads each row of fine bins on its way to `next`. Set that and zero the rest. */
typedef struct {
    kj_sink next;
    kj_row_room room;
} kj_spreader;

kj_sink kj_spreader_sink(kj_spreader *spreader);
void kj_spreader_release(kj_spreader *spreader);

#endif
