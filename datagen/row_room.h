/* Growing arrays in which to make rows. */
#ifndef KJ_DATAGEN_ROW_ROOM_H
#define KJ_DATAGEN_ROW_ROOM_H

#include <stdint.h>

#include "base/memory.h"

/* Starts zeroed. */
typedef struct {
    uint32_t *dims;
    float *weights;
    size_t dims_capacity, weights_capacity;
} kj_row_room;

/* Keeps the features that are there. */
static inline bool kj_row_room_reserve(kj_row_room *room, size_t features, kj_error *error) {
    return kj_reserve(&room->dims, &room->dims_capacity, features, sizeof(uint32_t), error) &&
           kj_reserve(&room->weights, &room->weights_capacity, features, sizeof(float), error);
}

static inline void kj_row_room_release(kj_row_room *room) {
    free(room->dims);
    free(room->weights);
    *room = (kj_row_room){0};
}

#endif
