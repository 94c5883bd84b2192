/* `tuned`, our own exact kernel. docs/tuned.md explains it; its parts are in kernels/tuned/. */
#include "kernels/tuned/calls.h"

enum {
    FILTER,
    PRUNE,
    DENSE,
    SEED,
    CARRY,
    TILE,
    CACHE_KB,
    DEFER,
    COPIES,
    DENSE_TERMS,
    STREAM,
    MUTUAL,
    DIRECT,
    PANELS,
    TERMS
};

static bool create(kj_context *context) {
    const double *parameters = context->parameters;
    kj_tuned_settings settings = {
        .filter = (kj_switch)parameters[FILTER],
        .prune = (kj_switch)parameters[PRUNE],
        .dense = (kj_switch)parameters[DENSE],
        .seed = (kj_switch)parameters[SEED],
        .carry = (kj_switch)parameters[CARRY],
        .defer = (kj_switch)parameters[DEFER],
        .copies = (kj_switch)parameters[COPIES],
        .stream = (kj_switch)parameters[STREAM],
        .mutual = (kj_switch)parameters[MUTUAL],
        .direct = (kj_switch)parameters[DIRECT],
        .panels = (kj_switch)parameters[PANELS],
        .terms = (kj_switch)parameters[TERMS],
        .dense_terms = (size_t)parameters[DENSE_TERMS],
        .tile_rows = (size_t)parameters[TILE],
        .cache_bytes = (size_t)parameters[CACHE_KB] * 1024,
    };
    /* Asking for something of one way rules out the ways that would be tried before it. */
    bool tiles_asked = settings.tile_rows || settings.dense_terms || settings.filter != KJ_AUTO;
    for (size_t i = 0; i < DIRECT; i++)
        tiles_asked |= i != CARRY && i != CACHE_KB && i != STREAM && parameters[i] == KJ_ON;
    if (tiles_asked && settings.terms == KJ_AUTO)
        settings.terms = KJ_OFF;
    if (tiles_asked && settings.stream == KJ_AUTO)
        settings.stream = KJ_OFF;
    if (tiles_asked && settings.direct == KJ_AUTO)
        settings.direct = KJ_OFF;
    return kj_tuned_create(context, settings, (kj_recall_policy){0});
}

#define STRATEGY(key, text)                                                                        \
    { .name = (key), .help = (text), .initial = "auto", .choices = "auto|on|off" }

const kj_kernel KJ_KERNEL = {
    .interface_version = KJ_KERNEL_INTERFACE,
    .name = "tuned",
    .summary = "cache-sized tiles, vector bounds and norm pruning; exact",
    .threaded = true,
    .vectorised = true,
    .parameters =
        {
            [FILTER] = STRATEGY("filter", "bound scores in 16 bits and rescore the few that pass"),
            [PRUNE] = STRATEGY("prune", "leave the lightest terms of r to a Cauchy-Schwarz bound"),
            [DENSE] = STRATEGY("dense", "store frequent dimensions as a byte for every row"),
            [SEED] = STRATEGY("seed", "get a first threshold from the highest bounds"),
            [CARRY] = STRATEGY("carry", "gather small blocks of S, up to 24 MB, before indexing"),
            [TILE] = {"tile", "rows of S in a tile; 0 chooses from the data", "0", NULL, 0, 65536,
                      true},
            [CACHE_KB] = {"cache_kb", "the cache of one core that a tile should fit", "1024", NULL,
                          16, 1 << 20, true},
            [DEFER] = STRATEGY("defer", "let candidates wait, and rescore only the best"),
            [COPIES] = STRATEGY("copies", "leave out equal rows of S after the first k + 1"),
            [STREAM] =
                STRATEGY("stream", "for few rows of R, lay those side by side and pass S by"),
            [MUTUAL] = STRATEGY("mutual", "in a self-join, bound each pair once for both rows"),
            [DIRECT] = STRATEGY("direct", "index one side whole, and add up in double at once"),
            [PANELS] = STRATEGY("panels", "with a window, score 16 rows of R at once, unindexed"),
            [TERMS] =
                STRATEGY("terms", "go through the terms, rarest first, with panels of queries"),
            [DENSE_TERMS] = {"dense_terms", "dimensions to store densely; 0 chooses from the data",
                             "0", NULL, 0, 65536, true},
        },
    .counters = {KJ_TUNED_COUNTERS},
    .create = create,
    .begin = kj_tuned_begin,
    .join = kj_tuned_join,
    .finish = kj_tuned_finish,
    .join_spans = kj_tuned_join_spans,
};
