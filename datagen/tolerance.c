#include "datagen/tolerance.h"

#include <float.h>
#include <math.h>

#include "base/memory.h"
#include "base/portable_math.h"

enum { SPREAD = 5 };
static const double BINS_A_TOLERANCE = SPREAD + 0.5;
static const double LEAST_LOGARITHMIC_MZ = 0x1p-10;

bool kj_is_peak_tolerance(kj_tolerance tolerance) {
    if (tolerance.unit == KJ_PPM)
        return tolerance.amount >= 0.5 && tolerance.amount <= 5000;
    return tolerance.unit == KJ_NO_TOLERANCE ||
           (tolerance.amount >= 1e-4 && tolerance.amount <= 10);
}

/* Both ends of the range of dimensions are left free for spreading. */
bool kj_fine_bin_of(kj_tolerance tolerance, double mz, uint32_t *bin) {
    double place = mz;
    if (tolerance.unit == KJ_PPM)
        place = 1e6 * fmax(kj_portable_log(fmax(mz / LEAST_LOGARITHMIC_MZ, 1)), 0);
    place = place * (BINS_A_TOLERANCE / tolerance.amount) + SPREAD;
    bool fits = place < KJ_MAX_DIMENSION - SPREAD;
    *bin = fits ? (uint32_t)place : 0;
    return fits;
}

static bool put_spread(void *self, const kj_row *row, const kj_row_tag *tag, kj_error *error) {
    kj_spreader *spreader = self;
    size_t room = (2 * SPREAD + 1) * (size_t)row->nnz + 1;
    if (!kj_row_room_reserve(&spreader->room, room, error))
        return false;
    kj_row spread = {spreader->room.dims, spreader->room.weights, 0, row->id};
    int64_t bin = 0;
    for (size_t first = 0; first < row->nnz;) { /* the lowest peak that may still reach `bin` */
        bin = KJ_MAX(bin, (int64_t)row->dims[first] - SPREAD);
        double sum = 0;
        for (size_t i = first; i < row->nnz && row->dims[i] <= bin + SPREAD; i++)
            sum += row->weights[i];
        if (fabs(sum) > FLT_MAX)
            return kj_fail(error, "peaks of row %u add up to more than a 32-bit float", row->id);
        spreader->room.dims[spread.nnz] = (uint32_t)bin;
        spreader->room.weights[spread.nnz] = (float)sum;
        spread.nnz += (float)sum != 0 && bin <= KJ_MAX_DIMENSION;
        first += ++bin > (int64_t)row->dims[first] + SPREAD;
    }
    return spreader->next.put(spreader->next.self, &spread, tag, error);
}

kj_sink kj_spreader_sink(kj_spreader *spreader) {
    return (kj_sink){put_spread, spreader};
}

void kj_spreader_release(kj_spreader *spreader) {
    kj_row_room_release(&spreader->room);
}
