/* libknnjoin inside hosts that fork, or that call it on a small stack. */
#include <pthread.h>
#include <stdio.h>
#include <string.h>

#include "base/child.h"
#include "base/random.h"
#include "harness/engine/library/knnjoin.h"
#include "tests/support/support.h"

enum { ROWS = 1500, NONZEROS = 40, DIMENSIONS = 500, SMALL_STACK = 128 << 10 };

typedef struct {
    const char *kernel, *threads;
    const char *path; /* NULL for the arrays */
    knnjoin_status status;
    uint64_t digest;
} call;

static int64_t starts[ROWS + 1];
static int32_t dims[ROWS * NONZEROS];
static float weights[ROWS * NONZEROS];
static const knnjoin_csr matrix = {ROWS, starts, dims, weights};

static int draw_matrix(void **state) {
    kj_random random = kj_random_seeded(1);
    for (size_t i = 0; i < KJ_COUNT_OF(dims); i++) {
        dims[i] = (int32_t)kj_random_below(&random, DIMENSIONS);
        weights[i] = (float)kj_random_unit(&random);
    }
    for (int64_t row = 0; row <= ROWS; row++)
        starts[row] = row * NONZEROS;
    return enter_scratch(state);
}

static int digest_row(void *user, uint32_t row, const knnjoin_neighbour *neighbours, size_t count) {
    uint64_t *digest = user;
    for (size_t i = 0; i < count; i++)
        *digest = kj_random_mix(*digest + row) + neighbours[i].id;
    return 0;
}

static void *make_call(void *self) {
    call *made = self;
    knnjoin *join = knnjoin_create();
    knnjoin_set(join, "kernel", made->kernel);
    knnjoin_set(join, "threads", made->threads);
    made->digest = 0;
    made->status = made->path
                       ? knnjoin_join_files(join, made->path, made->path, digest_row, &made->digest)
                       : knnjoin_join_csr(join, &matrix, &matrix, digest_row, &made->digest);
    knnjoin_destroy(join);
    return NULL;
}

static call completed(call made) {
    make_call(&made);
    assert_int_equal(made.status, KNNJOIN_OK);
    return made;
}

static int repeat(void *expected, int reply) {
    (void)reply;
    call again = *(call *)expected;
    make_call(&again);
    return again.status != KNNJOIN_OK || again.digest != ((call *)expected)->digest;
}

static int repeat_on_small_stack(void *expected, int reply) {
    (void)reply;
    call again = *(call *)expected;
    pthread_attr_t small;
    pthread_t thread;
    /* A frame that skips a small guard would overwrite other memory, and might not crash. */
    if (pthread_attr_init(&small) || pthread_attr_setstacksize(&small, SMALL_STACK) ||
        pthread_attr_setguardsize(&small, 1 << 20) ||
        pthread_create(&thread, &small, make_call, &again) || pthread_join(thread, NULL))
        return 2;
    return again.status != KNNJOIN_OK || again.digest != ((call *)expected)->digest;
}

static void assert_child_agrees(kj_child_function *function, call expected) {
    kj_error error;
    kj_child_result result;
    kj_child_limits limits = {.seconds = 60};
    assert_ok(kj_run_function(function, &expected, &limits, &result, &error), &error);
    free(result.reply);
    char text[128];
    if (!kj_child_succeeded(&result))
        fail_test("%s on %s: the child %s", expected.kernel,
                  expected.path ? expected.path : "arrays",
                  kj_child_describe(&result, text, sizeof text));
}

static void a_forked_child_joins_on_threads(void **state) {
    (void)state;
    call before = completed((call){.kernel = "tuned", .threads = "2"});
    assert_child_agrees(repeat, before);
    assert_int_equal(completed(before).digest, before.digest);
}

static void the_host_may_have_used_openmp_itself(void **state) {
    (void)state;
    call expected = completed((call){.kernel = "tuned", .threads = "1"});
    int members = 0;
#pragma omp parallel num_threads(2) reduction(+ : members)
    members++;
    assert_int_equal(members, 2);
    expected.threads = "2";
    assert_child_agrees(repeat, expected);
}

static void every_kernel_runs_on_a_small_stack(void **state) {
    (void)state;
    call expected = completed((call){.kernel = "iib", .threads = "1"});
    static const char *const kernels[] = {"iib", "iiib", "tuned", "tuned:filter=on",
                                          "tuned:filter=off"};
    for (size_t i = 0; i < 2 * KJ_COUNT_OF(kernels); i++) {
        expected.kernel = kernels[i / 2];
        expected.threads = i % 2 ? "2" : "1";
        assert_child_agrees(repeat_on_small_stack, expected);
    }
}

static void every_reader_runs_on_a_small_stack(void **state) {
    (void)state;
    char *fixtures = project_path("tests/datagen/formats/fixtures");
    char *list = project_path("tests/datagen/formats/fixtures/FILES.tsv");
    char *text = read_whole(list, NULL);
    char *lines = strchr(text, '\n') + 1;
    size_t files = 0;
    for (char *line; *(line = strsep(&lines, "\n")); files++) {
        char path[4096];
        snprintf(path, sizeof path, "%s/%s", fixtures, strsep(&line, "\t"));
        assert_child_agrees(repeat_on_small_stack,
                            completed((call){.kernel = "tuned", .threads = "1", .path = path}));
    }
    assert_true(files >= 20);
    free(text);
    free(list);
    free(fixtures);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_forked_child_joins_on_threads),
        cmocka_unit_test(the_host_may_have_used_openmp_itself),
        cmocka_unit_test(every_kernel_runs_on_a_small_stack),
        cmocka_unit_test(every_reader_runs_on_a_small_stack),
    };
    return cmocka_run_group_tests(tests, draw_matrix, leave_scratch);
}
