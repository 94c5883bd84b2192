/* A pool of the buffer whose rows come in the order of their keys, with their own ids.
 *
 * A data set that is in that order is used as it is. One that makes a single block is ordered in
 * memory. Any other is first copied to a temporary page file, in order. */
#ifndef KJ_STORAGE_KEYED_POOL_H
#define KJ_STORAGE_KEYED_POOL_H

#include "harness/engine/storage/buffer.h"
#include "harness/engine/storage/keyed_rows.h"

typedef struct kj_keyed_pool kj_keyed_pool;

typedef struct {
    uint64_t frames;
    bool direct;
    kj_io_account *account;
    bool as_mass; /* as for kj_key_of_precursor */
    size_t sorting_bytes;
    const char *temporary_folder; /* may be NULL */
} kj_keyed_pool_request;

kj_keyed_pool *kj_keyed_pool_open(const kj_dataset *dataset, const kj_keyed_pool_request *request,
                                  kj_error *error);
void kj_keyed_pool_close(kj_keyed_pool *keyed); /* accepts NULL */

kj_pool *kj_keyed_pool_frames(const kj_keyed_pool *keyed);
bool kj_keyed_pool_is_a_copy(const kj_keyed_pool *keyed);

/* One of the blocks of kj_keyed_pool_frames. */
bool kj_keyed_pool_pin(kj_keyed_pool *keyed, uint64_t block, kj_keyed_block *rows, kj_error *error);

/* The next run of pages that the window of some row of `r` meets, or no rows at the end. `*cursor`
 * starts at 0. */
bool kj_keyed_pool_pin_next(kj_keyed_pool *keyed, kj_tolerance window, kj_keyed_block r,
                            size_t *cursor, kj_keyed_block *rows, kj_error *error);

#endif
