/* Tells quickly whether a row is canonical, as kj_row describes. */
#ifndef KJ_DATAGEN_CANONICAL_H
#define KJ_DATAGEN_CANONICAL_H

#include "kernels/kernel.h"

/* Its dimensions must also be below `dimensions`, which may be up to 2^32. */
bool kj_is_canonical(const kj_row *row, uint64_t dimensions);

#endif
