/* From XCorr to a score that compares between spectra, and from that to q-values. Nothing before
 * the q-values knows a decoy from a target, which is what lets the decoys measure the errors. */
#ifndef KJ_IDENTIFY_CONFIDENCE_H
#define KJ_IDENTIFY_CONFIDENCE_H

#include "harness/engine/identify/types.h"

enum { KJ_TAIL_SCORES = 100 };

/* The best scores of a query, falling. Starts zeroed. */
typedef struct {
    float scores[KJ_TAIL_SCORES];
    size_t count;
} kj_score_tail;

/* `neighbours` is best first. */
void kj_tail_add(kj_score_tail *tail, const kj_neighbour *neighbours, size_t count);

/* -log10 of the candidates that would reach `xcorr` by chance, by an exponential fit to the tail.
 */
double kj_significance(const kj_score_tail *tail, double xcorr);

/* Gives each match its score: its significance, and the logarithm of how much more often the
 * clearly true matches have its traits than the others do. The traits are missed cleavages,
 * modifications, charge, isotope, and mass error within `window`. */
void kj_score_matches(kj_match *matches, size_t count, kj_tolerance window);

/* Best first. A decoy wins a tie, so that ties hide no error. */
int kj_compare_matches(const kj_match *a, const kj_match *b);

/* Sorts one match for each spectrum. The false discovery rate at a score is (decoys + 1) / targets,
 * and a q-value is the least rate of any cut that accepts the match. */
void kj_assign_q_values(kj_match *matches, size_t count);

#endif
