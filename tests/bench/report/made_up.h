/* A results folder with made-up numbers, so that tests know what figures and tables must say.
 *
 * The axes are rows (1000, 2000, 4000) and k (5, 20), and the kernels bf (sampled) and one other.
 * At point p, bf takes 10 (p + 1) seconds and the other p + 1, times 1.01, 1 and 0.99 by repeat. */
#ifndef KJ_TESTS_REPORT_MADE_UP_H
#define KJ_TESTS_REPORT_MADE_UP_H

#include "tests/support/support.h"

/* Every field may be left out. */
typedef struct {
    const char *name, *title;
    const char *kernel;      /* the other one; "iib" */
    const char *first_k;     /* "5" */
    const char *cpu, *input; /* the machine's processor, and the hash of the input */
    double slowdown;         /* multiplies the other kernel's times */
    double noise;            /* in place of 0.01 */
    int repeats;             /* 3 */
    bool stand_in;
    bool crash;      /* the other kernel crashes at the last point */
    bool wrong;      /* or gives another result there */
    bool unfinished; /* the last point has not run */
} made_up_sweep;

void write_sweep(const char *path, made_up_sweep sweep);

/* Runs a call that must succeed, and requires each of `parts` in its output. */
void assert_prints(const char *const *words, const char *const *parts);

void assert_file_mentions(const char *path, const char *part);

/* Draws the SVG of a script that `plot` left in the folder. */
void run_by_hand(const char *folder, const char *script);

/* Without gnuplot the script and data are still written, which is all that some tests need. */
void plot_without_gnuplot(const char *const *words);

#endif
