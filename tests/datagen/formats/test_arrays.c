/* zstd arrays of mzML that are too large to be fixtures. */
#include <string.h>
#include <zstd.h>

#include "datagen/limits.h"
#include "tests/datagen/formats/rows.h"

enum { MZ = 1000514, INTENSITY = 1000515, ZSTD = 1003780, DICTIONARY = 1003782 };

static void print_base64(FILE *out, const unsigned char *bytes, size_t size) {
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    for (size_t bit = 0; bit < 8 * size; bit += 6) {
        size_t pair = (size_t)bytes[bit / 8] << 8 | (bit / 8 + 1 < size ? bytes[bit / 8 + 1] : 0U);
        fputc(digits[pair >> (10 - bit % 8) & 63], out);
    }
}

/* One spectrum whose m/z and intensities are the same array, of 32-bit integers. */
static void write_spectrum(size_t length, int coding, const void *bytes, size_t size) {
    unsigned char packed[4096];
    size_t packed_size = ZSTD_compress(packed, sizeof packed, bytes, size, 1);
    assert_false(ZSTD_isError(packed_size));
    FILE *out = fopen("a", "w");
    assert_non_null(out);
    fprintf(out, "<mzML><spectrum defaultArrayLength='%zu'>", length);
    for (int role = MZ; role <= INTENSITY; role++) {
        fprintf(out,
                "<binaryDataArray><cvParam accession='MS:%d'/><cvParam accession='MS:%d'/>"
                "<cvParam accession='MS:1000519'/><binary>",
                role, coding);
        print_base64(out, packed, packed_size);
        fputs("</binary></binaryDataArray>", out);
    }
    fputs("</spectrum></mzML>", out);
    assert_int_equal(fclose(out), 0);
}

/* The numbers are 0 to distinct - 1, and the array is the last of them, then 1, then zeros. */
static void write_dictionary(size_t distinct, size_t width) {
    enum { LENGTH = 300 };
    unsigned char bytes[4096] = {0};
    uint64_t header[] = {16 + 4 * distinct, distinct};
    memcpy(bytes, header, sizeof header);
    for (size_t i = 0; i < distinct; i++) {
        bytes[16 + i] = (unsigned char)i;
        bytes[16 + distinct + i] = (unsigned char)(i >> 8);
    }
    unsigned char *indices = bytes + header[0];
    indices[0] = (unsigned char)(distinct - 1);
    indices[1] = 1;
    indices[LENGTH] = (unsigned char)((distinct - 1) >> 8);
    write_spectrum(LENGTH, DICTIONARY, bytes, header[0] + LENGTH * width);
}

static void indices_widen_with_their_dictionary(void **state) {
    (void)state;
    for (size_t width = 1; width <= 2; width++) {
        write_dictionary(256, width);
        assert_outcome("a", "10:1 2550:255 ;");
    }
    write_dictionary(300, 2);
    assert_outcome("a", "10:1 2990:299 ;");
    write_dictionary(1, 1);
    assert_outcome("a", "! a:1: an array's dictionary is damaged");
}

static void zstd_expands_within_limits(void **state) {
    (void)state;
    enum { LONG = 100000 };
    uint32_t *values = calloc(KJ_MOST_ROW_ENTRIES, sizeof *values);
    assert_non_null(values);
    values[LONG - 1] = 7;
    write_spectrum(LONG, ZSTD, values, LONG * sizeof *values);
    assert_outcome("a", "70:7 ;");
    write_spectrum(2, ZSTD, values, LONG * sizeof *values);
    assert_outcome("a", "! more than the 2 values");
    write_spectrum(KJ_MOST_ROW_ENTRIES, ZSTD, values, KJ_MOST_ROW_ENTRIES * sizeof *values);
    assert_outcome("a", "! the zstd arrays is over the limit of 500 times");
    free(values);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(indices_widen_with_their_dictionary),
        cmocka_unit_test(zstd_expands_within_limits),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
