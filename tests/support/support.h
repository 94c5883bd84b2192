/* What every test may use: cmocka, a scratch folder, files, and running programs. A helper that
 * cannot do its job fails the test. */
#ifndef KJ_TESTS_SUPPORT_H
#define KJ_TESTS_SUPPORT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/memory.h"

/* cmocka does not declare that a failure ends the test, so analysers would go on past one. */
#define fail_test(...)                                                                             \
    do {                                                                                           \
        fail_msg(__VA_ARGS__);                                                                     \
        abort();                                                                                   \
    } while (0)

/* tests/support/expected_skip.sh lists the reasons. */
#define skip_because(reason)                                                                       \
    do {                                                                                           \
        print_message("[  REASON  ] %s\n", reason);                                                \
        skip();                                                                                    \
    } while (0)

/* For a call that returns false or NULL and fills a kj_error: assert_ok(f(&error), &error). */
#define assert_ok(call, error)                                                                     \
    do {                                                                                           \
        if (!(call))                                                                               \
            fail_test("%s", (error)->message);                                                     \
    } while (0)

#define assert_contains(text, part) assert_contains_at(text, part, __FILE__, __LINE__)
void assert_contains_at(const char *text, const char *part, const char *file, int line);

/* Set-up and tear-down, for a test or a group: a new, empty folder becomes the current one, and is
 * then removed with all that it holds. Neither uses `state`. */
int enter_scratch(void **state);
int leave_scratch(void **state);
#define scratch_test(function)                                                                     \
    cmocka_unit_test_setup_teardown(function, enter_scratch, leave_scratch)

/* The absolute path of a file of the project, such as "plots/style.gp". The caller frees it. */
char *project_path(const char *relative);

/* Both make the folders that the path needs. */
void write_bytes(const char *path, const void *bytes, size_t size);
void write_text(const char *path, const char *text);

/* The whole file with a NUL after it; the caller frees it. `size` may be NULL. */
char *read_whole(const char *path, size_t *size);

void assert_file_holds(const char *path, const char *text);
void assert_same_bytes(const char *first_path, const char *second_path);

/* Hidden ones too. */
size_t count_entries(const char *folder);

/* A list of texts that ends with NULL. */
#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})

typedef struct {
    const char *const *words;       /* the program, looked up in PATH, and its arguments */
    const char *const *environment; /* NAME=value to set, or NAME to unset; may be NULL */
    const char *input;              /* a file for standard input; NULL for none */
    const char *output;             /* a file for standard output; NULL captures it */
} run_request;

typedef struct {
    int status; /* the exit status, or 128 plus the signal */
    char *out, *err;
    size_t out_size;
} run_result;

const char *knnjoin_path(void);
run_result run_program(run_request request);
void run_free(run_result *result);

/* Each takes the program's arguments: run_knnjoin("info", "a.csr"). */
#define KNNJOIN(...) WORDS(knnjoin_path(), __VA_ARGS__)
#define run_knnjoin(...) run_program((run_request){.words = KNNJOIN(__VA_ARGS__)})

/* These require status 0. The caller frees the standard output. */
#define knnjoin_output(...) output_of(KNNJOIN(__VA_ARGS__))
#define knnjoin_succeeds(...) free(knnjoin_output(__VA_ARGS__))
char *output_of(const char *const *words);

/* Requires that status, and `message` within standard error. */
#define knnjoin_fails(status, message, ...) assert_fails(status, message, KNNJOIN(__VA_ARGS__))
void assert_fails(int status, const char *message, const char *const *words);

#endif
