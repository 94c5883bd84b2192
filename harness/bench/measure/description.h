/* What `knnjoin info` tells of a data set. */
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
