/* From m/z to dimension.
 *
 * An edge such as 200.05 is no double, and m/z / width may fall on either side of it by rounding
 * alone. So the nearest edge is formed from the decimal digits of width and offset, rounded once
 * like a parsed number, and compared with the m/z. A peak on an edge goes to the upper bin. */
#ifndef KJ_DATAGEN_READING_BINNING_H
#define KJ_DATAGEN_READING_BINNING_H

#include <stdint.h>

typedef struct {
    double scale, shift;        /* m/z x scale + shift, cut off, numbers the nearest edge */
    double step, base, divisor; /* bin n starts at (n x step + base) / divisor; all are integers */
    double limit;               /* the first m/z past the last dimension */
} kj_binning;

kj_binning kj_binning_make(double width, double offset);

/* For 0 <= mz < limit. */
static inline uint32_t kj_bin_of(const kj_binning *binning, double mz) {
    int64_t nearest = (int64_t)(mz * binning->scale + binning->shift);
    double edge = ((double)nearest * binning->step + binning->base) / binning->divisor;
    return (uint32_t)(nearest - (mz < edge));
}

#endif
