/* The generated joins that the plan's constants are fitted on, and those that test the fit. */
#ifndef KJ_COSTS_WORKLOAD_H
#define KJ_COSTS_WORKLOAD_H

#include "base/error.h"
#include "kernels/kernel.h"

typedef struct {
    const char *name;
    const char *generator;
    const char *keys; /* such as "nnz=20 dims=5000" */
    uint32_t r_rows;  /* 0 for a self-join */
    uint32_t s_rows, k;
    bool cosine; /* of the square roots */
    bool held_out;
} kj_workload;

extern const kj_workload kj_workloads[];
extern const size_t kj_workload_count;

typedef struct {
    kj_row *rows;
    size_t count;
    uint32_t *words; /* each row's dimensions, then its weights */
    size_t word_count, row_capacity, word_capacity;
} kj_side;

/* Both start zeroed, and are released even after a failure. */
bool kj_workload_make(const kj_workload *workload, kj_side *r, kj_side *s, kj_error *error);
void kj_side_release(kj_side *side);

#endif
