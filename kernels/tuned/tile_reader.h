/* Reads a tile's features in parts of one length, whatever the lengths of its rows, so that the
 * loops that index them are long and predictable. */
#ifndef KJ_TUNED_TILE_READER_H
#define KJ_TUNED_TILE_READER_H

#include "kernels/tuned/batch.h"
#include "kernels/tuned/dictionary.h"

enum { KJ_READ_AT_ONCE = 512, KJ_READ_SLACK = 32 };

typedef struct {
    uint32_t *terms;
    float *weights;
    uint16_t *documents;
    size_t count;
} kj_features;

/* Start with the last two at 0. */
typedef struct {
    const kj_tile *tile;
    const kj_dictionary *dictionary;
    bool with_weights;       /* a dictionary by sign needs them */
    size_t document, offset; /* of the next feature */
} kj_tile_reader;

/* Fills `part`, whose arrays have room for KJ_READ_SLACK more than it gets. False at the end. */
bool kj_tile_reader_next(kj_tile_reader *reader, kj_features *part);

#endif
