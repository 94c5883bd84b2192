/* Prints the nanoseconds that one scalar `sums[ids[i]] += weight * weights[i]` takes with all three
 * arrays in the L1 cache: the floor for a kernel that neither skips work nor uses vectors. */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <time.h>

enum { SUMS = 2048, POSTINGS = 2048, PASSES = 100, TRIALS = 1000 };

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

__attribute__((noinline)) static void scatter(float *sums, const uint16_t *ids,
                                              const float *weights, float weight) {
#pragma GCC unroll 8
    for (int i = 0; i < POSTINGS; i++)
        sums[ids[i]] += weight * weights[i];
}

int main(void) {
    float sums[SUMS] = {0};
    float weights[POSTINGS];
    uint16_t ids[POSTINGS];
    for (int i = 0; i < POSTINGS; i++) {
        ids[i] = (uint16_t)(i * 797 % SUMS); /* an odd stride meets no id twice, as in a list */
        weights[i] = 1.0F / (float)(i + 1);
    }
    double best = INFINITY;
    for (int trial = 0; trial < TRIALS; trial++) {
        double start = now();
        for (int pass = 0; pass < PASSES; pass++)
            scatter(sums, ids, weights, (float)pass);
        double seconds = now() - start;
        best = seconds < best ? seconds : best;
    }
    /* The status depends on a sum, so that the compiler must compute them. */
    return printf("%.3f\n", 1e9 * best / PASSES / POSTINGS) < 0 || !(sums[0] > 0);
}
