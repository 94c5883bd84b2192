/* What `knnjoin info` tells of a data set.
 *
 * The keys of `knnjoin info --json`:
 * - `rows`, `empty_rows`, `nonzeros`: counts.
 * - `dimensions`, `dimensions_in_use`: as declared, or the largest plus 1; and how many hold a
 *   non-zero.
 * - `weight_sum`, `weight_min`, `weight_max`, `negative_weights`: over all non-zeros.
 * - `row_nonzeros`, `row_norm`: objects with `mean`, `min`, `p5`, `median`, `p95` and `max`.
 * - `percentile_rows`: the rows behind `p5`, `median` and `p95`: all, or a seeded sample of
 *   524,288.
 * - `precursors`: the rows that have one.
 * - `busiest_dimension`, `busiest_dimension_rows`: the dimension in the most rows, and in how
 *   many.
 * - `top_percent_share`: the share of non-zeros in the busiest 1% of the dimensions in use.
 * - `gini`: how unevenly the non-zeros fall on the dimensions in use: 0 if evenly, near 1 if a
 *   few dimensions hold everything.
 * - `mean_shared_dimensions`: the dimensions that two different rows share on average, which is
 *   the work of an inverted index for one pair.
 * - `page_size`, `pages`, `longest_row_pages`: the data as a page file (`--page-size`).
 * - `content_hash`: of the rows alone, so equal for the same rows in any format.
 * - `source`, `stand_in`: the format or generator, and whether the rows are stand-in spectra.
 * - `bin_width`, `bin_offset`, `top_peaks`, `sqrt`, `metric`, `ms_level`, `transposed`: the
 *   preparation that the rows have had.
 * - `terms`: how many dimensions have a name.
 * - `skipped_scans`, `skipped_peaks`, `skipped_files`: MS1 and other scans; peaks without
 *   intensity and zero entries; files of a folder that hold no data, or are copies.
 * - `profile_spectra`: spectra that are not centroided.
 * - `cut_spectra`: spectra kept with the peaks present, though their MSP file ends inside them. */
#ifndef KJ_MEASURE_DESCRIPTION_H
#define KJ_MEASURE_DESCRIPTION_H

#include "harness/bench/measure/statistics.h"
#include "harness/engine/storage/dataset.h"

/* Over the dimensions in use; all 0 if there are none. */
typedef struct {
    uint64_t in_use;
    uint32_t busiest; /* the lowest of those in the most rows */
    uint64_t busiest_rows;
    double top_percent_share; /* of the non-zeros, in the busiest 1% (rounded up) */
    double gini;              /* 0 if all are equally busy; near 1 if a few hold everything */
    double sharing_pairs;     /* pairs of rows, counted once for each dimension that they share */
} kj_dimension_skew;

typedef struct {
    kj_dataset_facts facts; /* of the page file that the rows would make */
    uint64_t dimensions;    /* as declared, or the largest in use plus 1 if that is more */
    uint64_t empty_rows, negative_weights;
    double weight_sum;
    double weight_min, weight_max; /* infinite without non-zeros */
    kj_distribution row_nonzeros, row_norm;
    kj_dimension_skew skew;
    double mean_shared_dimensions; /* over all pairs of different rows; 0 without a pair */
} kj_description;

/* A page size of 0 keeps that of a page file, and is the default for other inputs. Memory grows
 * only with the dimensions in use. */
bool kj_describe(const kj_source *source, uint32_t page_size, kj_description *description,
                 kj_error *error);

/* The text of `info --json`, to be freed. */
char *kj_description_json(const kj_description *description, kj_error *error);

#endif
