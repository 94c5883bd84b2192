/* The shape of a join's output. */
#ifndef KJ_JOIN_RESULT_LAYOUT_H
#define KJ_JOIN_RESULT_LAYOUT_H

#include "harness/engine/storage/dataset.h"

typedef enum {
    KJ_RESULTS_TSV,
    KJ_RESULTS_CSV,
    KJ_RESULTS_MTX,         /* the R x S neighbour matrix */
    KJ_RESULTS_NPZ,         /* the same for SciPy */
    KJ_RESULTS_GROUND_TRUTH /* the big-ann layout */
} kj_result_format;

typedef struct {
    kj_result_format format;
    const kj_dataset *r, *s;
    uint32_t k;
    bool names;                   /* add each side's name; only for TSV and CSV */
    bool files;                   /* add the file that each side came from; likewise */
    bool precursors;              /* add each side's precursor; likewise */
    bool omit_header;             /* for pieces of TSV or CSV that will be concatenated */
    const char *temporary_folder; /* may be NULL */
} kj_result_layout;

#endif
