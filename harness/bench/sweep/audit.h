/* What can be said of stored results: whether they agree, and may be compared. */
#ifndef KJ_SWEEP_AUDIT_H
#define KJ_SWEEP_AUDIT_H

#include "harness/bench/measure/agreement.h"
#include "harness/bench/sweep/folder.h"
#include "harness/bench/sweep/schedule.h"
#include "kernels/kernel.h"

/* Runs must agree if their points differ only along axes that cannot change a result. This is the
 * first point of such a group. */
size_t kj_folder_result_group(const kj_folder *folder, size_t point);

/* The verdict on an exact kernel that misses the exact result which recall is measured by. */
#define KJ_NOT_EXACT "not_exact"

typedef struct {
    bool checked;        /* whether it could be compared with another run, or has a recall */
    bool differs;        /* from another run, or from the exact result that recall is measured by */
    size_t differs_from; /* an earlier row with another result, or KJ_NO_ROW */
    kj_hash_kind differs_in; /* from that row */
} kj_agreement;

kj_run_hashes kj_folder_hashes(const kj_folder *folder, size_t row);

/* Compares the result hashes of exact kernels, or sample hashes where either run was sampled.
 * Returns one entry for each row, to be freed. */
kj_agreement *kj_folder_agreements(const kj_folder *folder, kj_error *error);

/* An agreement blames the later of two runs that differ, though the first may be the wrong one.
 * Here, where runs differ, each is wrong unless it is known to be exact or most kernels give its
 * result. Returns one entry for each row, to be freed. */
bool *kj_folder_wrong_runs(const kj_folder *folder, kj_error *error);

typedef enum {
    KJ_DIFFERENT_SPEC = 1, /* in anything but the [figure] keys */
    KJ_DIFFERENT_INPUTS = 2,
    KJ_DIFFERENT_PROGRAM = 4,
    KJ_DIFFERENT_PLUGINS = 8,
    KJ_DIFFERENT_MACHINE = 16, /* processor, cores or instruction set */
    KJ_DIFFERENT_SHARD = 32,
    KJ_DIFFERENT_OPENMP = 64, /* its environment variables */
} kj_difference;

size_t kj_count_equal(const json_t *array, const json_t *value);

/* The kj_difference bits in which two provenances differ. */
unsigned kj_provenance_differences(const json_t *a, const json_t *b);

/* Such as "spec, inputs". Returns `text`. */
const char *kj_differences_text(unsigned differences, char *text, size_t size);

#endif
