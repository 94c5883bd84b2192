/* Looks into the program's TSV output. */
#ifndef KJ_TESTS_SPECTRA_TABLE_H
#define KJ_TESTS_SPECTRA_TABLE_H

#include "tests/support/support.h"

/* The cells of the named column, each followed by '|'. Valid until the next call. */
const char *column_of(const char *table, const char *name);

/* The program must succeed, and give those cells. */
#define assert_column(name, cells, ...)                                                            \
    do {                                                                                           \
        char *table_ = knnjoin_output(__VA_ARGS__);                                                \
        assert_string_equal(column_of(table_, name), cells);                                       \
        free(table_);                                                                              \
    } while (0)

/* A count from the file of --stats. */
uint64_t count_in_record(const char *path, const char *name);

#endif
