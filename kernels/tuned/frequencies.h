/* Document frequencies: how often each term occurs, in evenly spaced samples of R and of a batch.
 */
#ifndef KJ_TUNED_FREQUENCIES_H
#define KJ_TUNED_FREQUENCIES_H

#include "kernels/tuned/batch.h"
#include "kernels/tuned/dictionary.h"

typedef struct {
    uint16_t *in_r, *in_s; /* by term: the sampled rows that have it */
    uint8_t *heaviest;     /* by term: its largest weight in those of S, in 255ths of their reach */
    double r_rows, s_rows; /* the sizes of the samples */
    double negative_share; /* of the weights of R, plus that of S */
} kj_term_frequencies;

/* Also renumbers the terms so that in_s never rises. Neither side may be empty. */
bool kj_sample_frequencies(kj_context *context, kj_block r, const kj_batch *batch,
                           kj_dictionary *dictionary, kj_term_frequencies *frequencies);
void kj_release_frequencies(kj_context *context, kj_term_frequencies *frequencies);

#endif
