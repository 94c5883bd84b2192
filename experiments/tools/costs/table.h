/* The constants of kernels/tuned/cost_table.h by number, and that file's text. */
#ifndef KJ_COSTS_TABLE_H
#define KJ_COSTS_TABLE_H

#include "base/error.h"
#include "kernels/tuned/costs.h"

enum { KJ_COST_COLUMNS = KJ_ISA_AVX512 + 1 };

/* The FITTED ones. */
extern const size_t kj_constant_count;
double *kj_constant_at(kj_costs *costs, size_t index);

/* Replaces the numbers of the FITTED lines, and leaves all else. */
bool kj_table_rewrite(const char *path, kj_costs columns[KJ_COST_COLUMNS], kj_error *error);

#endif
