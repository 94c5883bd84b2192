/* Sizes, shares and tolerances as people write them. Bad text is a usage error that quotes it; the
 * caller adds which option or key it was. The locale plays no part. */
#ifndef KJ_BASE_QUANTITY_H
#define KJ_BASE_QUANTITY_H

#include "base/error.h"

enum { KJ_SIZE_TEXT_SIZE = 24 };

/* "8192", "512M", "1.5GiB", "64 kb": K, M, G and T are powers of 1024, in either case. */
bool kj_parse_size(const char *text, uint64_t *bytes, kj_error *error);

/* Whether the text ends in '%', for a setting that takes a size or a share. */
bool kj_is_percentage(const char *text);

/* "50%" or "0.5" gives 0.5. Without '%' it may not pass 1; other ranges are the caller's check. */
bool kj_parse_share(const char *text, double *share, kj_error *error);

/* Whether the text is true, yes, on or 1, or one of their opposites, in any case. */
bool kj_parse_switch(const char *text, bool *on);

typedef enum { KJ_NO_TOLERANCE, KJ_DALTONS, KJ_PPM } kj_mass_unit;

/* How far two masses may differ. */
typedef struct {
    double amount;
    kj_mass_unit unit;
} kj_tolerance;

enum { KJ_TOLERANCE_TEXT_SIZE = 40 };

/* "0.5Da", "20 ppm" or "none", in any case. The amount is not negative. */
bool kj_parse_tolerance(const char *text, kj_tolerance *tolerance, kj_error *error);

/* As that reads it. Returns `text`. */
const char *kj_tolerance_text(kj_tolerance tolerance, char text[KJ_TOLERANCE_TEXT_SIZE]);

static inline bool kj_same_tolerance(kj_tolerance a, kj_tolerance b) {
    return a.unit == b.unit && a.amount == b.amount;
}

/* In daltons. The ends count, so a part in 10^12 of the mass is added: 100.3 and 100.1 are no
 * doubles, and would otherwise be more than 0.2 apart. */
static inline double kj_reach_at(kj_tolerance tolerance, double mass) {
    return (tolerance.unit == KJ_PPM ? tolerance.amount * 1e-6 * mass : tolerance.amount) +
           1e-12 * mass;
}

/* For people: "640 B", "1.5 MiB". Returns `text`. */
const char *kj_size_text(uint64_t bytes, char text[KJ_SIZE_TEXT_SIZE]);

#endif
