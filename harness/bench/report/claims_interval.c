/* Reduces the points of a sweep to the number that a claim is about, with a confidence interval.
 *
 * The interval comes from the noise of the same runs, by Student's t on their logarithms. The
 * repeats of all points show that noise together. Where each point ran only once, the points
 * stand in for repeats: four values of k are four pairs, and the noise is their scatter about
 * their mean or about a straight line. This takes the noise to be alike at all points. A test of
 * the lowest or highest point allows for the number of points that it chooses from. Counts, such
 * as pages read, are exact and have no interval.
 *
 * One error is assumed. Every repeat of BF runs the same sample, so none shows that sample's
 * error. Such an interval is widened by a factor of 1.25 each way, and marked. The error cancels
 * where a test compares points that share a sample. Points with samples of different shares of R
 * are never compared. */
#include <math.h>

#include "harness/bench/measure/statistics.h"
#include "harness/bench/report/private.h"

static const kj_bounded NO_NUMBER = {NAN, NAN, NAN};

/* The least-squares line, in which every point counts once however often it ran. */
typedef struct {
    double place, mean; /* of its centre */
    double slope;       /* NaN if all points have one place */
    double squares;     /* of the places' distances from the centre */
} line;

static line fit_line(const kj_claim_point *points, size_t count) {
    line fit = {0};
    for (size_t i = 0; i < count; i++) {
        fit.place += (points[i].place - fit.place) / (double)(i + 1);
        fit.mean += (points[i].mean - fit.mean) / (double)(i + 1);
    }
    for (size_t i = 0; i < count; i++) {
        fit.squares += pow(points[i].place - fit.place, 2);
        fit.slope += (points[i].place - fit.place) * (points[i].mean - fit.mean);
    }
    fit.slope = fit.squares > 0 ? fit.slope / fit.squares : NAN;
    return fit;
}

kj_noise kj_noise_of(kj_take take, const kj_claim_point *points, size_t count) {
    double squares = 0;
    size_t freedom = 0, fitted = take == KJ_TAKE_MEAN ? 1 : 2;
    for (size_t i = 0; i < count; i++) {
        squares += points[i].variance * (double)(points[i].runs - 1);
        freedom += points[i].runs - 1;
    }
    if (freedom == 0 && count > fitted) {
        line fit = fit_line(points, count);
        double slope = take == KJ_TAKE_MEAN ? 0 : fit.slope;
        for (size_t i = 0; i < count; i++)
            squares += pow(points[i].mean - fit.mean - slope * (points[i].place - fit.place), 2);
        freedom = count - fitted;
    }
    return (kj_noise){freedom ? sqrt(squares / (double)freedom) : NAN, freedom};
}

/* How far an interval reaches for one run. Picking the most extreme of several `tries` favours
 * whichever the noise pushed furthest, so the chance of an error is shared among them. */
static double reach(kj_noise noise, size_t tries) {
    if (!(noise.deviation > 0))
        return noise.deviation;
    return noise.deviation *
           kj_student_quantile(KJ_CLAIM_TAIL / (double)tries, noise.degrees_of_freedom);
}

/* `variance` is that of the value, in units of one run's. */
static kj_bounded around(double value, double variance, double down, double up) {
    return (kj_bounded){value, value - down * sqrt(variance), value + up * sqrt(variance)};
}

static kj_bounded difference(const kj_claim_point *a, const kj_claim_point *b, double down,
                             double up) {
    return around(a->mean - b->mean, 1 / (double)a->runs + 1 / (double)b->runs, down, up);
}

static kj_bounded pick_each(kj_bounded a, kj_bounded b, double (*pick)(double, double)) {
    return (kj_bounded){pick(a.value, b.value), pick(a.low, b.low), pick(a.high, b.high)};
}

static kj_bounded mean(const kj_claim_point *points, size_t count, double both_ways) {
    double variance = 0;
    for (size_t i = 0; i < count; i++)
        variance += 1 / ((double)points[i].runs * pow((double)count, 2));
    return around(fit_line(points, count).mean, variance, both_ways, both_ways);
}

/* The least is at most any point, and at most their mean, which is known better; likewise the most.
 */
static kj_bounded extreme(bool least, const kj_claim_point *points, size_t count, kj_noise noise) {
    double outward = reach(noise, 1), inward = reach(noise, count + (count > 1));
    double down = least ? outward : inward, up = least ? inward : outward;
    kj_bounded found = NO_NUMBER, all = mean(points, count, inward);
    for (size_t i = 0; i < count; i++)
        found = pick_each(found, around(points[i].mean, 1 / (double)points[i].runs, down, up),
                          least ? fmin : fmax);
    if (least)
        found.high = fmin(found.high, all.high);
    else
        found.low = fmax(found.low, all.low);
    return found;
}

static kj_bounded range(const kj_claim_point *points, size_t count, kj_noise noise) {
    if (count < 2)
        return NO_NUMBER;
    double down = reach(noise, count * (count - 1)), up = reach(noise, 1);
    kj_bounded found = NO_NUMBER;
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < count; j++)
            if (i != j)
                found = pick_each(found, difference(&points[i], &points[j], down, up), fmax);
    found.low = found.low < 0 ? 0 : found.low;
    return found;
}

/* There is no number unless each end is one point, as it is not in a sweep with a second axis. */
static kj_bounded between_ends(bool growth, const kj_claim_point *points, size_t count,
                               kj_noise noise) {
    const kj_claim_point *first = points, *last = points;
    for (size_t i = 1; i < count; i++) {
        first = points[i].place < first->place ? &points[i] : first;
        last = points[i].place > last->place ? &points[i] : last;
    }
    size_t at_ends = 0;
    for (size_t i = 0; i < count; i++)
        at_ends += points[i].place == first->place || points[i].place == last->place;
    if (first == last || at_ends > 2)
        return NO_NUMBER;
    double both_ways = reach(noise, 1);
    return difference(growth ? last : first, growth ? first : last, both_ways, both_ways);
}

static kj_bounded power(const kj_claim_point *points, size_t count, kj_noise noise) {
    line fit = fit_line(points, count);
    double variance = 0, both_ways = reach(noise, 1);
    for (size_t i = 0; i < count; i++)
        variance += pow((points[i].place - fit.place) / fit.squares, 2) / (double)points[i].runs;
    return around(fit.slope, variance, both_ways, both_ways);
}

/* Rounded to 13 digits, so that the logarithm cannot move an exact 2 across a limit of 2. */
static double from_logarithm(double logarithm) {
    double value = exp(logarithm), unit = pow(10, 12 - floor(log10(value)));
    return round(value * unit) / unit;
}

static kj_bounded as_ratio(kj_bounded number) {
    return (kj_bounded){from_logarithm(number.value), from_logarithm(number.low),
                        from_logarithm(number.high)};
}

kj_bounded kj_reduce_points(kj_take take, const kj_claim_point *points, size_t count,
                            kj_noise noise) {
    if (count == 0)
        return NO_NUMBER;
    switch (take) {
    case KJ_TAKE_LEAST:
    case KJ_TAKE_MOST:
        return as_ratio(extreme(take == KJ_TAKE_LEAST, points, count, noise));
    case KJ_TAKE_MEAN:
        return as_ratio(mean(points, count, reach(noise, 1)));
    case KJ_TAKE_RANGE:
        return as_ratio(range(points, count, noise));
    case KJ_TAKE_POWER:
        return power(points, count, noise);
    default:
        return as_ratio(between_ends(take == KJ_TAKE_GROWTH, points, count, noise));
    }
}
