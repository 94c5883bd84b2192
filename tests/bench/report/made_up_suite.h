/* A made-up results folder of format 2, over the data sets text (read from files), zipf (generated)
 * and spectra (a stand-in). Each kernel has three repeats, at 1.1, 1 and 0.9 times these seconds:
 *
 *                        text        zipf        spectra
 *     iib                8           4           2
 *     tuned              1           2           4
 *     bf                 8000        4000        2000        sampled; repeat 1 only
 *     mkl (outside)      2           8           declined
 *     scipy (outside)    4           1           16
 *     approx:recall=0.9  0.5 (0.9)   0.5 (0.8)   1 (0.7)     with its recall
 *     approx:recall=0.5  0.25 (0.5)  1 (0.6)     lied */
#ifndef KJ_TESTS_REPORT_MADE_UP_SUITE_H
#define KJ_TESTS_REPORT_MADE_UP_SUITE_H

#include "tests/bench/report/made_up.h"

typedef struct {
    /* A second batch, on a machine half as fast, runs iib again beside maxscore, which takes half
     * of iib's time. */
    bool grown;
    bool other_guesses; /* the approximate kernels give other results */
    bool wrong;         /* tuned gives another result on zipf */
} made_up_suite;

void write_suite(const char *path, made_up_suite suite);

#endif
