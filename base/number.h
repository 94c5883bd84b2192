/* Numbers to and from text, whatever the locale. strtod and printf follow the locale, take 3.8
 * times as long (on m/z values, and on scores), and printf has no shortest form. */
#ifndef KJ_BASE_NUMBER_H
#define KJ_BASE_NUMBER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define KJ_NUMBER_SIZE 32 /* room for any written number and its terminator */

/* Whether all of `text` is one finite decimal number, such as -1.5e+007. Correctly rounded. */
bool kj_number_read(const char *text, double *value);

/* Whether all of `text` is decimal digits whose value fits. */
bool kj_whole_read(const char *text, uint64_t *value);

/* Reads the number that `text` starts with and returns where it ends, or NULL if there is none.
 * `mark` is the decimal mark. The value may be infinite or NaN, from overflow or by name. */
const char *kj_number_scan(const char *text, char mark, double *value);

/* The same for decimal digits; NULL also if their value does not fit. */
const char *kj_whole_scan(const char *text, uint64_t *value);

/* Each writes the shortest text that reads back as `value` (116, 0.5, 1e-07, nan, inf), terminates
 * it, and returns its length. */
size_t kj_number_write(double value, char text[KJ_NUMBER_SIZE]);
size_t kj_float_write(float value, char text[KJ_NUMBER_SIZE]);
size_t kj_whole_write(uint64_t value, char text[KJ_NUMBER_SIZE]);

/* 1e0 to 1e22: the powers of ten that a double holds exactly. */
extern const double kj_powers_of_ten[23];

static inline bool kj_is_digit(char c) {
    return (unsigned char)(c - '0') < 10;
}

#endif
