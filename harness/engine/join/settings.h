/* What a join can be told, with one `key = value` setter for the command line and for specs. */
#ifndef KJ_JOIN_SETTINGS_H
#define KJ_JOIN_SETTINGS_H

#include "base/quantity.h"
#include "harness/engine/join/meter.h"
#include "harness/engine/storage/buffer_plan.h"
#include "harness/engine/storage/disk_model.h"
#include "kernels/host/host.h"

enum { KJ_MAX_THREADS = 1024, KJ_KERNEL_TEXT_SIZE = 1024 };

/* A plain value. The comments give the setter's keys; '-' and '_' are the same in a key. */
typedef struct {
    char kernel_text[KJ_KERNEL_TEXT_SIZE]; /* kernel: as the user wrote it, for the record */
    kj_kernel_choice kernel;               /* chosen from kernel_text while .kernel is NULL */
    uint32_t k;                            /* k */
    int threads;                           /* threads: 0 (`auto`) is every usable core */
    bool isa_forced;                       /* isa: otherwise kj_isa_choose decides */
    kj_isa isa;
    double min_score;    /* min_score, less a margin for the rounding of weights */
    bool exclude_self;   /* exclude_self: row i of S is no neighbour of row i of R */
    kj_tolerance window; /* precursor_window: around the key of a row of R */

    kj_buffer_request buffer; /* buffer (50%, 512M or auto), r_share and strict_split */
    kj_disk_model disk;       /* disk */
    bool direct;              /* direct: bypass the operating system's cache */
    uint64_t memory_bytes;    /* what `auto` and the top-k sets may plan with; 0 asks the system */
    const char *temporary_folder; /* for sorting by precursor; NULL for the default */

    kj_watch *watch;      /* may be NULL */
    kj_event_list events; /* to count inside the kernel; the bench sets them */
    bool count_unpruned;  /* count_unpruned: record unpruned_multiply_adds, in an untimed pass */

    /* A seeded sample of R, the same for any blocks. Its rows get a hash of their own. */
    double sample_share;  /* sample: a share with '%' or below 1; 0 is none */
    uint64_t sample_rows; /* sample: a whole number of rows instead; 0 is none */
    uint64_t sample_seed; /* sample_seed */
    bool run_sample_only; /* the kernel sees only the sample, and its costs are scaled up */
} kj_join_settings;

/* For practical use: tuned, k = 5, every core, a buffer that suits the machine, no counters. */
kj_join_settings kj_join_defaults(void);

/* How many threads a threaded kernel gets. */
int kj_join_threads(const kj_join_settings *settings);

bool kj_join_has_setting(const char *key);

/* A wrong key or value is a usage error, and changes nothing. */
bool kj_join_set(kj_join_settings *settings, const char *key, const char *value, kj_error *error);

#endif
