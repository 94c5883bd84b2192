/* Data sets and settings for the tests of the join. */
#ifndef KJ_TESTS_JOIN_DATASETS_H
#define KJ_TESTS_JOIN_DATASETS_H

#include "harness/bench/verify/case.h"
#include "harness/engine/join/join.h"

/* Uniform rows in 200 dimensions. */
kj_dataset *uniform_dataset(uint64_t rows, uint32_t nnz, uint64_t seed, uint32_t page_size);

kj_dataset *dataset_of_side(const kj_case_side *side, uint32_t page_size);

/* The defaults with iib, changed by a list of keys and values made with WORDS. */
kj_join_settings settings_with(const char *const *keys_and_values);

kj_record record_of(const kj_dataset *r, const kj_dataset *s, const kj_join_settings *settings);

#endif
