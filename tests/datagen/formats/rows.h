/* Reads data and shows the outcome as text, so that a test compares it with a literal. */
#ifndef KJ_TESTS_FORMATS_ROWS_H
#define KJ_TESTS_FORMATS_ROWS_H

#include <stdio.h>

#include "datagen/source.h"
#include "tests/support/support.h"

/* Every file directly in fixtures/ holds these rows; all but the table with these titles or none.
 */
#define FIXTURE_ROWS "2001:10 3503:4 ;;2001:3 4100:6 ;"
#define TITLED_FIXTURE_ROWS "[7]2001:10 3503:4 ;[8];[9]2001:3 4100:6 ;"

/* Prints each row as "[title]dimension:weight dimension:weight ;". */
kj_sink printing_sink(FILE *out);

/* Those rows, or "! " and the message. The caller frees it. `summary` may be NULL. */
char *outcome_of(const char *path, kj_preparation preparation, kj_source_summary *summary);

/* Rows must match exactly. After "! ", `expected` is any part of the message. */
void assert_prepared(const char *path, kj_preparation preparation, const char *expected);
void assert_outcome(const char *path, const char *expected);

/* Requires exactly these rows. */
kj_source_summary summary_of(const char *path, const char *rows);

typedef struct {
    const char *content, *expected;
} sample;

/* Writes each content to `path` in turn. */
#define assert_samples(path, samples) assert_each_sample(path, samples, KJ_COUNT_OF(samples))
void assert_each_sample(const char *path, const sample *samples, size_t count);

/* The caller frees each. `size` may be NULL. */
char *fixture_path(const char *name);
char *fixture_content(const char *name, size_t *size);

/* Writes `head`, `count` times `piece`, and `tail`; through gzip if `path` ends in ".gz". */
void write_repeated(const char *path, const char *head, const char *piece, size_t count,
                    const char *tail);

#endif
