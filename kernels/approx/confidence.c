#include "kernels/approx/confidence.h"

#include <math.h>

static const double TOLERANCE = 0.01;

/* Safety is cheaper at a lower recall, where the last neighbours found are easier ones. */
static double standard_errors(double recall) {
    return fmin(2.5 + 10 * fmax(0.95 - recall, 0), 3.5);
}

/* The standard error of the misses, were `expected` their mean. They come in clumps, which widens
 * their spread. The clump size is measured with one more query that misses all k, since a small
 * sample may have met none of that kind. */
static double error_at(double expected, kj_promise promise, kj_misses sample) {
    double misses = (double)sample.misses;
    double k = promise.k;
    double spread =
        (double)sample.squared_misses - misses * misses / fmax((double)sample.queries, 1);
    double clump = (spread + k * k) / (misses + k);
    return sqrt(clump * fmax(expected, 1) * (1 - promise.sampled_share));
}

/* A score test: were the recall at the tolerance, would so few misses be a surprise? */
bool kj_promise_holds(kj_promise promise, kj_misses sample) {
    double misses = (double)sample.misses;
    double allowed = (1 - promise.recall) * (double)sample.places;
    double tolerated = allowed + TOLERANCE * (double)sample.places;
    return misses <= allowed &&
           misses + standard_errors(promise.recall) * error_at(tolerated, promise, sample) <=
               tolerated;
}

bool kj_promise_is_likely(kj_promise promise, kj_misses sample) {
    double allowed = (1 - promise.recall) * (double)sample.places;
    return (double)sample.misses + error_at(allowed, promise, sample) <= allowed;
}

/* A larger sample costs its exact join, and saves margin, which falls with its root. The sum is
 * least at a power of 2/3. The floor lets the test pass with a few misses. */
size_t kj_sample_size(double recall, size_t rows) {
    enum { STEP = 64 };
    double balanced = 0.6 * cbrt((double)rows * (double)rows);
    double least = 11 / (1 - recall + TOLERANCE);
    return (size_t)ceil(fmax(balanced, least) / STEP) * STEP;
}
