/* Whether runs gave the same result. Every command that says so judges by these. */
#ifndef KJ_MEASURE_AGREEMENT_H
#define KJ_MEASURE_AGREEMENT_H

#include "base/hash.h"
#include "harness/engine/join/record.h"

/* A run on a sample of R has only the first. */
typedef enum { KJ_SAMPLE_HASH, KJ_RESULT_HASH, KJ_HASH_KINDS } kj_hash_kind;

/* As in runs.csv: empty where the run has none. */
typedef struct {
    char of[KJ_HASH_KINDS][KJ_HASH_TEXT_SIZE];
} kj_run_hashes;

const char *kj_hash_column(kj_hash_kind kind);
kj_run_hashes kj_record_hashes(const kj_record *record);

/* Each outweighs those before it. */
typedef enum { KJ_NOT_COMPARABLE, KJ_SAME_RESULT, KJ_OTHER_RESULT } kj_likeness;

kj_likeness kj_compare_hashes(const kj_run_hashes *a, const kj_run_hashes *b, kj_hash_kind kind);

/* Whether they differ in any hash that both have. */
bool kj_hashes_differ(const kj_run_hashes *a, const kj_run_hashes *b);

/* Among runs that must agree, the first to have each hash. Start from a zeroed one. */
typedef struct {
    kj_run_hashes hashes;
    size_t runs[KJ_HASH_KINDS]; /* the caller's numbers for them */
} kj_first_runs;

/* Compares a run's hash with the first of its kind, or makes it the first. */
kj_likeness kj_hold_to_first(kj_first_runs *firsts, const kj_run_hashes *hashes, size_t run,
                             kj_hash_kind kind);

/* Gives an exact kernel's record a recall of 1 if it has the true result's hash. Returns false if
 * it has another; a run on a sample has neither. */
bool kj_hold_to_truth(uint64_t true_hash, kj_record *record);

#endif
