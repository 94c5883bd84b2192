/* Writes a join's neighbours in the formats that `join -o` offers. */
#ifndef KJ_JOIN_RESULTS_H
#define KJ_JOIN_RESULTS_H

#include <stdio.h>

#include "harness/engine/join/join.h"
#include "harness/engine/storage/dataset.h"

/* The shape of a join's output. */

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

/* By extension: .csv, .mtx, .npz, and .gt, .bin or .ibin, each with or without .gz. Anything else,
 * and NULL, is TSV. */
kj_result_format kj_result_format_of(const char *path);

/* Refuses a format that has no place for names. */
bool kj_result_check_names(kj_result_format format, kj_error *error);

typedef struct kj_result_writer kj_result_writer;

/* `stream` stays the caller's, and must be able to seek unless the format is TSV or CSV. `label`
 * names it in errors. Rows must arrive in ascending id; .npz and the ground truth need every one.
 */
kj_result_writer *kj_result_writer_open(FILE *stream, const char *label, kj_result_layout layout,
                                        kj_error *error);
kj_result_sink kj_result_writer_sink(kj_result_writer *writer);

/* Completes the output and flushes the stream. */
bool kj_result_writer_finish(kj_result_writer *writer, kj_error *error);
void kj_result_writer_close(kj_result_writer *writer); /* accepts NULL */

#endif
