/* What the formats of results share. */
#ifndef KJ_JOIN_RESULT_WRITER_H
#define KJ_JOIN_RESULT_WRITER_H

#include <stdio.h>

#include "datagen/bytes/scratch.h"
#include "harness/engine/join/result_layout.h"
#include "harness/engine/storage/names.h"
#include "harness/engine/storage/precursors.h"

typedef struct kj_result_writer kj_result_writer;

/* Each function leaves a failed write to be found on the stream. `finish` may be NULL. */
typedef struct {
    bool (*start)(kj_result_writer *writer, kj_error *error);
    bool (*put)(kj_result_writer *writer, uint32_t r, const kj_neighbour *neighbours, size_t count,
                kj_error *error);
    bool (*finish)(kj_result_writer *writer, kj_error *error);
} kj_result_methods;

struct kj_result_writer {
    FILE *stream;
    const char *label;
    kj_result_layout layout;
    const kj_result_methods *methods;
    uint64_t r_rows, s_rows;
    uint64_t rows_written, neighbours_written;
    kj_names *r_names, *s_names;                /* with layout.names */
    kj_precursors *r_precursors, *s_precursors; /* with layout.precursors */
    float *scores;                              /* ground truth: those that wait to be written */
    size_t score_count;
    uint64_t scores_written;
    kj_scratch parts[3]; /* npz: its arrays, until their lengths are known */
    kj_neighbour *by_id; /* npz: room for one row */
};

extern const kj_result_methods kj_table_results, kj_matrix_results, kj_npz_results,
    kj_ground_truth_results;

/* Writes bytes at `offset`, then goes on where the stream stood. */
bool kj_results_write_at(kj_result_writer *writer, uint64_t offset, const void *bytes, size_t size,
                         kj_error *error);

/* For a format without ids of R: fails unless all rows before `r` have been written. */
bool kj_results_require_row(const kj_result_writer *writer, uint64_t r, kj_error *error);

#endif
