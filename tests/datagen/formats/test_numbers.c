#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "base/number.h"
#include "base/random.h"
#include "datagen/reading/binning.h"
#include "datagen/reading/short_pair.h"
#include "tests/datagen/formats/rows.h"

enum { TRIALS = 20000 };

static void assert_reads_as_strtod(const char *text) {
    double value;
    const char *end = kj_number_scan(text, '.', &value);
    if (!end || *end || value != strtod(text, NULL))
        fail_test("%s is misread", text);
}

/* Up to `most` random digits, with a point anywhere among them or none. */
static char *random_numeral(kj_random *random, char *out, uint64_t most) {
    uint64_t count = 1 + kj_random_below(random, most);
    uint64_t point = kj_random_below(random, count + 2);
    for (uint64_t i = 0; i <= count; i++) {
        if (i == point)
            *out++ = '.';
        if (i < count)
            *out++ = (char)('0' + kj_random_below(random, 10));
    }
    *out = '\0';
    return out;
}

static void reading_is_correctly_rounded(void **state) {
    (void)state;
    const char *const *hard =
        WORDS("9007199254740993", "9007199254740993.0000000000000000000000001", "1e23", "4.9e-324",
              "2.2250738585072011e-308", "1.7976931348623159e308", "1e-99999999999", "-.5E+007",
              "0.000000000000000000000000012", "18446744073709551616", "4503599627370497.5",
              "1.000000000000000111", "1.000000000000000112");
    for (; *hard; hard++)
        assert_reads_as_strtod(*hard);
    kj_random random = kj_random_seeded(1);
    for (int i = 0; i < 10 * TRIALS; i++) {
        char text[64];
        char *end = random_numeral(&random, text, 22);
        if (i % 2)
            sprintf(end, "e%d", (int)kj_random_below(&random, 70) - 35);
        assert_reads_as_strtod(text);
    }
}

static void other_text_is_no_number(void **state) {
    (void)state;
    double value;
    uint64_t whole;
    for (const char *const *text = WORDS("", ".", "-", "1e", "1 ", "0x10", "1,5", "nan", "1e999");
         *text; text++)
        assert_false(kj_number_read(*text, &value));
    assert_false(kj_whole_read("18446744073709551616", &whole));
    assert_false(kj_whole_read("-1", &whole));
    assert_true(kj_whole_read("0018446744073709551615", &whole) && whole == UINT64_MAX);
}

static void short_pairs_match_strtod(void **state) {
    (void)state;
    kj_random random = kj_random_seeded(2);
    int accepted = 0;
    for (int i = 0; i < TRIALS; i++) {
        char buffer[128] = "9999999999999999\n";
        char *line = buffer + KJ_PAIR_BEFORE;
        char *gap = random_numeral(&random, line, i % 2 ? 9 : 18);
        *gap = ' ';
        char *end = random_numeral(&random, gap + 1, i % 2 ? 9 : 18);
        memcpy(end, "\n12.5", 6);
        double pair[2] = {0};
        const char *found = kj_scan_short_pair(line, pair);
        accepted += found != NULL;
        if (found &&
            (found != end || pair[0] != strtod(line, NULL) || pair[1] != strtod(gap, NULL)))
            fail_test("%s is misread", line);
    }
#ifdef __SSE2__
    assert_true(accepted > TRIALS / 2);
#else
    assert_int_equal(accepted, 0);
#endif
}

static int count_significant(const char *text) {
    int count = 0;
    int zeros = 0;
    for (; *text && *text != 'e'; text++) {
        if (*text > '0')
            count += zeros + 1;
        zeros = *text > '0' ? 0 : zeros + (*text == '0' && count > 0);
    }
    return count;
}

static void writing_is_shortest_and_reads_back(void **state) {
    (void)state;
    kj_random random = kj_random_seeded(3);
    for (int i = 0; i < TRIALS; i++) {
        double size = i % 8 ? (double)kj_random_below(&random, UINT64_C(1) << 53) : 0x1p53;
        double value = ldexp(size, (int)kj_random_below(&random, 140) - 110);
        char text[KJ_NUMBER_SIZE];
        char shorter[64];
        size_t length = kj_number_write(value, text);
        assert_int_equal(length, strlen(text));
        assert_true(strtod(text, NULL) == value);
        int count = count_significant(text);
        snprintf(shorter, sizeof shorter, "%.*e", KJ_MAX(count - 2, 0), value);
        assert_true(count == 1 || strtod(shorter, NULL) != value);
        kj_float_write((float)value, text);
        assert_true((float)strtod(text, NULL) == (float)value && count_significant(text) <= 9);
    }
    for (const char *const *wanted = WORDS("0", "116", "-0.5", "0.0001", "1e-05", "10000000003",
                                           "1e+16", "1.5e+300", "5e-324", "-inf", "nan");
         *wanted; wanted++) {
        char text[KJ_NUMBER_SIZE];
        kj_number_write(strtod(*wanted, NULL), text);
        assert_string_equal(text, *wanted);
    }
}

/* Beyond 2^53 and below 1e-10, the digits are those of printf's first rounding that reads back. */
static void huge_and_tiny_numbers_are_rounded_as_by_printf(void **state) {
    (void)state;
    kj_random random = kj_random_seeded(4);
    for (int i = 0; i < TRIALS / 10; i++) {
        uint64_t bits = kj_random_below(&random, UINT64_C(1) << 52) | UINT64_C(1) << 52;
        uint64_t zeros = kj_random_below(&random, 53);
        int exponent = (int)kj_random_below(&random, 80);
        double value =
            ldexp((double)(bits >> zeros << zeros), i % 4 ? 2 + exponent : -90 - exponent);
        char expected[64];
        int decimals = 0;
        do
            snprintf(expected, sizeof expected, "%.*e", decimals++, value);
        while (strtod(expected, NULL) != value);
        char text[KJ_NUMBER_SIZE];
        kj_number_write(value, text);
        assert_string_equal(text, expected);
    }
}

static void whole_numbers_of_every_length_are_written(void **state) {
    (void)state;
    for (uint64_t power = 1, length = 1; length <= 20; power *= 10, length++) {
        const uint64_t values[] = {power - 1, power, power + 1, UINT64_MAX / power};
        for (size_t i = 0; i < KJ_COUNT_OF(values); i++) {
            char text[KJ_NUMBER_SIZE];
            char expected[KJ_NUMBER_SIZE];
            assert_int_equal(kj_whole_write(values[i], text),
                             snprintf(expected, sizeof expected, "%" PRIu64, values[i]));
            assert_string_equal(text, expected);
        }
    }
}

static void a_peak_on_an_edge_goes_up(void **state) {
    (void)state;
    /* Widths and offsets in units of 1e-7 and 0.1, so that every edge is an integer of 1e-8. */
    static const int64_t bins[][2] = {{1000000, 5}, {200000, 0}, {10005079, 4}, {3000000, 10}};
    for (size_t i = 0; i < KJ_COUNT_OF(bins); i++) {
        kj_binning binning = kj_binning_make((double)bins[i][0] / 1e7, (double)bins[i][1] / 10);
        for (int64_t bin = 2; bin < TRIALS; bin++) {
            double edge = (double)((10 * (bin - 1) + bins[i][1]) * bins[i][0]) / 1e8;
            assert_int_equal(kj_bin_of(&binning, edge), bin);
            assert_int_equal(kj_bin_of(&binning, nextafter(edge, 0)), bin - 1);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reading_is_correctly_rounded),
        cmocka_unit_test(other_text_is_no_number),
        cmocka_unit_test(short_pairs_match_strtod),
        cmocka_unit_test(writing_is_shortest_and_reads_back),
        cmocka_unit_test(huge_and_tiny_numbers_are_rounded_as_by_printf),
        cmocka_unit_test(whole_numbers_of_every_length_are_written),
        cmocka_unit_test(a_peak_on_an_edge_goes_up),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
