/* Page files made from recipes, and exact results, kept for later sweeps. */
#ifndef KJ_SWEEP_CACHE_H
#define KJ_SWEEP_CACHE_H

#include "harness/bench/measure/run.h"
#include "harness/bench/sweep/point.h"
#include "harness/engine/storage/dataset.h"

typedef struct {
    const char *folder;
    uint64_t program_hash; /* another build may read or generate other rows */
} kj_cache;

typedef struct {
    const kj_recipe *recipe;
    kj_source source; /* the recipe's files and preparation */
    uint64_t key;     /* a hash of all that decides the page file */
    bool verify;      /* check every page of a cached file, and make it again if one is damaged */
    /* Fails if the files are no longer those that the key was made from. */
    bool (*check_files)(void *self, kj_error *error);
    void *self;
} kj_cache_request;

/* Makes the folder, `chosen` or the first usable default, and closes the cache to other users. The
 * caller frees its path. */
char *kj_cache_folder(const char *chosen, kj_error *error);

/* A page file that suits the recipe as it is, is used where it lies. */
kj_dataset *kj_cache_open(const kj_cache *cache, const kj_cache_request *request, kj_error *error);

/* The exact result for these sides and settings, which is found once and then kept. */
kj_truth *kj_cache_truth(const kj_cache *cache, const kj_dataset *r, const kj_dataset *s,
                         const kj_join_settings *settings, kj_error *error);

#endif
