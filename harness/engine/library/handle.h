/* What the library's functions share. */
#ifndef KJ_LIBRARY_HANDLE_H
#define KJ_LIBRARY_HANDLE_H

#include "harness/engine/join/join.h"
#include "harness/engine/library/knnjoin.h"

struct knnjoin {
    kj_settings settings;
    char *values[KJ_MOST_SETTINGS]; /* as last given, by row; a setting may point to its text */
    kj_watch watch;
    kj_record record; /* of the last join; its note may be of a later reading */
    kj_error error;   /* of the last call */
};

/* Hands results to the caller. The public type is its own, so that the inner one may change. */
typedef struct {
    knnjoin_callback callback;
    void *user;
    knnjoin_neighbour *neighbours;
    size_t capacity;
    bool stopped; /* by the callback */
} kj_delivery;

kj_result_sink kj_delivery_sink(kj_delivery *to);

/* Starts a join or a reading, unless the handle is NULL. */
bool kj_begin(knnjoin *handle);

/* The status of a call that has ended, from `ok` and the handle's error. */
knnjoin_status kj_conclude(knnjoin *handle, bool ok);

/* The same for a join; it releases the delivery. */
knnjoin_status kj_conclude_join(knnjoin *handle, kj_delivery *to, bool ok);

#endif
