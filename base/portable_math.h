/* exp and log from the four basic operations, which every machine rounds alike. The C library's
 * may differ in the last bit between versions and processors, and generated data must not. */
#ifndef KJ_BASE_PORTABLE_MATH_H
#define KJ_BASE_PORTABLE_MATH_H

#include <math.h>
#include <stdint.h>
#include <string.h>

#define KJ_LN_2 0.6931471805599453

/* For |x| < 700, with a relative error below 1e-8. */
static inline double kj_portable_exp(double x) {
    int64_t biased_exponent = (int64_t)(x * (1 / KJ_LN_2) + 1023.5);
    double r = x - (double)(biased_exponent - 1023) * KJ_LN_2;
    double r2 = r * r;
    double low = (1 + r) + r2 * (1.0 / 2 + r * (1.0 / 6));
    double high = (1.0 / 24 + r * (1.0 / 120)) + r2 * (1.0 / 720 + r * (1.0 / 5040));
    uint64_t bits = (uint64_t)biased_exponent << 52;
    double power_of_two;
    memcpy(&power_of_two, &bits, sizeof bits);
    return (low + r2 * r2 * high) * power_of_two;
}

/* For x > 0, with an absolute error below 1e-8. */
static inline double kj_portable_log(double x) {
    int exponent;
    double fraction = frexp(x, &exponent) * M_SQRT2;
    double t = (fraction - 1) / (fraction + 1);
    double t2 = t * t;
    double series = 1 + t2 * (1.0 / 3 + t2 * (1.0 / 5 + t2 * (1.0 / 7 + t2 * (1.0 / 9))));
    return 2 * t * series + (exponent - 0.5) * KJ_LN_2;
}

#endif
