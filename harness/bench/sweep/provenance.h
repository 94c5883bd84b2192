/* Makes and stores provenance.json and used-spec.ini. */
#ifndef KJ_SWEEP_PROVENANCE_H
#define KJ_SWEEP_PROVENANCE_H

#include <jansson.h>

#include "base/error.h"
#include "harness/bench/sweep/audit.h"
#include "harness/bench/sweep/inputs.h"

/* The program and the machine, described without saying whose they are. */

bool kj_hash_program(uint64_t *hash, kj_error *error);

/* The "program" and "machine" objects of provenance.json. */
json_t *kj_describe_program(uint64_t hash, kj_error *error);
json_t *kj_describe_machine(kj_error *error);

/* Describes a sweep whose inputs are prepared. */
json_t *kj_provenance_make(const kj_inputs *inputs, kj_shard shard, kj_error *error);

/* Writes both files into the folder. */
bool kj_provenance_store(const json_t *provenance, const char *folder, kj_error *error);

#endif
