#include "datagen/canonical.h"

#include <math.h>
#include <string.h>

enum { LANES = 4, MAGNITUDE_BITS = 0x7FFFFFFF, INFINITY_BITS = 0x7F800000 };

/* Signed, since SSE2 compares nothing else. A dimension over the limit reads as negative, and so
 * cannot follow a smaller one. */
typedef int32_t lanes __attribute__((vector_size(LANES * sizeof(int32_t))));

_Static_assert(KJ_MAX_DIMENSION <= INT32_MAX, "a dimension is not negative in a lane");

static lanes load(const void *words) {
    lanes loaded;
    memcpy(&loaded, words, sizeof loaded);
    return loaded;
}

/* Whether each entry from `at` on has a proper weight, and a lower dimension than the next. */
static lanes are_sound(const kj_row *row, size_t at) {
    lanes sizes = load(row->weights + at) & MAGNITUDE_BITS;
    return (load(row->dims + at) < load(row->dims + at + 1)) & (sizes > 0) &
           (sizes < INFINITY_BITS);
}

static bool is_weight(float weight) {
    return isfinite(weight) && weight != 0;
}

bool kj_is_canonical(const kj_row *row, uint64_t dimensions) {
    if (row->nnz == 0)
        return true;
    size_t last = row->nnz - 1;
    if (row->dims[0] >= dimensions || row->dims[last] >= dimensions ||
        !is_weight(row->weights[last]))
        return false;
    if (last < LANES || dimensions > KJ_MAX_DIMENSION + 1ULL) {
        for (size_t i = 0; i < last; i++)
            if (row->dims[i] >= row->dims[i + 1] || !is_weight(row->weights[i]))
                return false;
        return true;
    }
    lanes sound = are_sound(row, last - LANES); /* may overlap the others */
    for (size_t at = 0; at < last - LANES; at += LANES)
        sound &= are_sound(row, at);
    return (sound[0] & sound[1] & sound[2] & sound[3]) != 0;
}
