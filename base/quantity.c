#include "base/quantity.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/number.h"

#include "base/memory.h"

static const char PREFIXES[] = "KMGT";

/* digits / scale, so that 12.5% is rounded only once. */
typedef struct {
    uint64_t digits, scale;
} decimal;

/* Returns what follows the number and any spaces, or NULL if there is none or it is too long. */
static const char *take_decimal(const char *text, decimal *number) {
    *number = (decimal){.scale = 1};
    bool any = false, after_point = false;
    for (text += strspn(text, " ");; text++) {
        if (*text == '.' && !after_point) {
            after_point = true;
            continue;
        }
        if (*text < '0' || *text > '9')
            return any ? text + strspn(text, " ") : NULL;
        if (number->digits >= UINT64_MAX / 10 || number->scale >= UINT64_MAX / 10)
            return NULL;
        number->digits = 10 * number->digits + (uint64_t)(*text - '0');
        number->scale *= after_point ? 10 : 1;
        any = true;
    }
}

/* The bytes in one `unit`, or 0 if it is none. */
static uint64_t unit_bytes(const char *unit) {
    if (!*unit || strcasecmp(unit, "B") == 0)
        return 1;
    const char *prefix = strchr(PREFIXES, toupper((unsigned char)*unit));
    if (!prefix || (unit[1] && strcasecmp(unit + 1, "B") != 0 && strcasecmp(unit + 1, "iB") != 0))
        return 0;
    return UINT64_C(1) << (10 * (prefix - PREFIXES + 1));
}

bool kj_parse_size(const char *text, uint64_t *bytes, kj_error *error) {
    decimal number;
    const char *rest = take_decimal(text, &number);
    uint64_t unit = rest ? unit_bytes(rest) : 0;
    if (unit == 0 || (unit == 1 && number.digits % number.scale != 0))
        return kj_fail_usage(error, "'%s' is not a size such as 8192, 64K, 512M or 1.5G", text);
    uint64_t whole = number.digits / number.scale;
    if (whole > INT64_MAX / unit)
        return kj_fail_usage(error, "the size '%s' is too large", text);
    double fraction = (double)(number.digits % number.scale) / (double)number.scale;
    *bytes = whole * unit + (uint64_t)(fraction * (double)unit);
    return true;
}

bool kj_is_percentage(const char *text) {
    return *text && text[strlen(text) - 1] == '%';
}

bool kj_parse_share(const char *text, double *share, kj_error *error) {
    decimal number;
    const char *rest = take_decimal(text, &number);
    bool percent = rest && strcmp(rest, "%") == 0;
    if (!percent && (!rest || *rest || number.digits > number.scale))
        return kj_fail_usage(error, "'%s' is not a share such as 50%% or 0.5", text);
    *share = (double)number.digits / ((double)number.scale * (percent ? 100 : 1));
    return true;
}

const char *kj_size_text(uint64_t bytes, char text[KJ_SIZE_TEXT_SIZE]) {
    if (bytes < 1024) {
        snprintf(text, KJ_SIZE_TEXT_SIZE, "%" PRIu64 " B", bytes);
        return text;
    }
    double amount = (double)bytes / 1024;
    const char *prefix = PREFIXES;
    for (; amount >= 1024 && prefix[1]; prefix++)
        amount /= 1024;
    snprintf(text, KJ_SIZE_TEXT_SIZE, "%.1f %ciB", amount, *prefix);
    return text;
}

bool kj_parse_switch(const char *text, bool *on) {
    static const char *const words[] = {"false", "true", "no", "yes", "off", "on", "0", "1"};
    for (size_t i = 0; i < KJ_COUNT_OF(words); i++)
        if (strcasecmp(text, words[i]) == 0) {
            *on = i % 2;
            return true;
        }
    return false;
}

bool kj_parse_tolerance(const char *text, kj_tolerance *tolerance, kj_error *error) {
    if (strcasecmp(text, "none") == 0) {
        *tolerance = (kj_tolerance){0};
        return true;
    }
    double amount = 0;
    const char *unit = kj_number_scan(text + strspn(text, " "), '.', &amount);
    unit = unit ? unit + strspn(unit, " ") : "";
    bool ppm = strcasecmp(unit, "ppm") == 0;
    if ((!ppm && strcasecmp(unit, "Da") != 0) || !isfinite(amount) || signbit(amount))
        return kj_fail_usage(error, "'%s' is not a width with its unit, such as 0.5Da or 20ppm",
                             text);
    if (ppm && amount >= 1e6)
        return kj_fail_usage(error, "'%s' is the whole mass or more; give it in Da", text);
    *tolerance = (kj_tolerance){amount, ppm ? KJ_PPM : KJ_DALTONS};
    return true;
}

const char *kj_tolerance_text(kj_tolerance tolerance, char text[KJ_TOLERANCE_TEXT_SIZE]) {
    char amount[KJ_NUMBER_SIZE];
    kj_number_write(tolerance.amount, amount);
    if (tolerance.unit == KJ_NO_TOLERANCE)
        snprintf(text, KJ_TOLERANCE_TEXT_SIZE, "none");
    else
        snprintf(text, KJ_TOLERANCE_TEXT_SIZE, "%s%s", amount,
                 tolerance.unit == KJ_PPM ? "ppm" : "Da");
    return text;
}
