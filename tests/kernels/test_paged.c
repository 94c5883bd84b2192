/* Every registered kernel against the oracle, through real page files and the buffer manager. */
#include <fcntl.h>
#include <unistd.h>

#include "base/random.h"
#include "harness/bench/verify/case.h"
#include "harness/bench/verify/check.h"
#include "harness/engine/join/join.h"
#include "harness/engine/storage/page_writer.h"
#include "tests/support/case_rows.h"
#include "tests/support/support.h"

enum { SEED = 2, LAYOUTS_A_CASE = 2 };

/* The sum of the cases' result hashes. It changes only with the cases or the hash's definition. */
#define ALL_RESULTS_HASH 0xbe444977339e5ab4u

/* What the runs together reached. */
typedef struct {
    kj_random random;
    size_t rows_over_a_page, rescans_of_s, single_reads_of_s, threaded;
    uint64_t hash;
} tour;

static kj_dataset *store(const kj_case_side *side, const char *path, uint32_t page_size) {
    kj_error error;
    int descriptor = open(path, O_RDWR | O_CREAT | O_EXCL, 0600);
    assert_true(descriptor >= 0);
    kj_page_writer *writer = kj_page_writer_open(descriptor, path, page_size, ".", &error);
    assert_ok(writer, &error);
    put_case_rows(side, kj_page_writer_sink(writer));
    kj_dataset_history history = {
        .origin = "test", .binned = true, .preparation = KJ_PREPARATION_DEFAULT};
    assert_ok(kj_page_writer_finish(writer, &history, NULL, &error), &error);
    kj_page_writer_close(writer);
    assert_int_equal(close(descriptor), 0);
    kj_source source = {.paths = &path, .path_count = 1, .preparation = KJ_PREPARATION_DEFAULT};
    kj_dataset *dataset = kj_dataset_open(&source, 0, &error);
    assert_ok(dataset, &error);
    assert_int_equal(unlink(path), 0);
    return dataset;
}

static bool collect(void *self, uint32_t r, const kj_neighbour *neighbours, size_t count,
                    kj_error *error) {
    const kj_answer *answer = self;
    if (r >= answer->rows || count > answer->k)
        return kj_fail(error, "%zu neighbours for row %u", count, r);
    for (size_t i = 0; i < count; i++)
        kj_answer_row(answer, r)[i] = neighbours[i];
    return true;
}

static kj_join_settings draw_settings(const kj_case *input, kj_random *random) {
    static const double buffers[] = {0.05, 0.1, 0.25, 0.5, 0.9, 2};
    static const double r_shares[] = {0.1, 0.5, 0.8};
    kj_join_settings settings = kj_join_defaults();
    settings.k = input->k;
    settings.threads = input->threads;
    settings.min_score = input->min_score;
    settings.exclude_self = input->exclude_self;
    settings.window = (kj_tolerance){input->window, input->windowed ? KJ_DALTONS : KJ_NO_TOLERANCE};
    settings.buffer.share = buffers[kj_random_below(random, KJ_COUNT_OF(buffers))];
    settings.buffer.r_share = r_shares[kj_random_below(random, KJ_COUNT_OF(r_shares))];
    return settings;
}

static void note_run(const kj_record *record, tour *so_far) {
    bool s_fits = record->s.blocks == 1;
    assert_int_equal(record->pages_read,
                     record->r.pages + (s_fits ? 1 : record->r.blocks) * record->s.pages);
    so_far->single_reads_of_s += s_fits;
    so_far->rescans_of_s += !s_fits && record->r.blocks > 1;
}

/* Returns the result hash, on which all kernels agree. */
static uint64_t join_with_every_kernel(const kj_case *input, const kj_answer *expected,
                                       const kj_dataset *r, const kj_dataset *s, tour *so_far) {
    uint64_t hash = 0;
    kj_join_settings settings = draw_settings(input, &so_far->random);
    for (size_t i = 0; i < kj_registry_count(); i++) {
        kj_error error;
        kj_answer actual;
        kj_record record;
        const char *name = kj_registry_at(i)->name;
        assert_ok(kj_join_set(&settings, "kernel", name, &error), &error);
        assert_ok(kj_answer_create(input, &actual, &error), &error);
        kj_result_sink sink = {collect, &actual};
        assert_ok(kj_join_datasets(r, s, &settings, &sink, &record, &error), &error);
        if (kj_answer_first_difference(expected, &actual) < actual.rows)
            fail_test("%s fails %s with pages of %u and a buffer of %g", name, input->name,
                      record.page_size, settings.buffer.share);
        kj_answer_free(&actual);
        assert_true(i == 0 || record.result_hash == hash);
        hash = record.result_hash;
        if (!input->windowed)
            note_run(&record, so_far);
    }
    return hash;
}

static void run_layouts(kj_case *input, tour *so_far) {
    static const uint32_t page_sizes[] = {64, 128, 256, 1024, 8192};
    for (size_t i = 0; i < input->r.count; i++)
        input->r.rows[i].id = (uint32_t)i; /* a file has no gaps */
    kj_error error;
    kj_answer expected;
    assert_ok(kj_oracle_answer(input, &expected, &error), &error);
    uint64_t hashes[LAYOUTS_A_CASE];
    for (size_t layout = 0; layout < LAYOUTS_A_CASE; layout++) {
        uint32_t page_size = page_sizes[kj_random_below(&so_far->random, KJ_COUNT_OF(page_sizes))];
        kj_dataset *r = store(&input->r, "r.kjp", page_size);
        kj_dataset *s = store(&input->s, "s.kjp", page_size);
        so_far->rows_over_a_page += kj_dataset_facts_of(s)->longest_row_pages > 1;
        hashes[layout] = join_with_every_kernel(input, &expected, r, s, so_far);
        assert_int_equal(hashes[layout], hashes[0]);
        kj_dataset_close(r);
        kj_dataset_close(s);
    }
    so_far->hash += hashes[0];
    so_far->threaded += input->threads > 1;
    kj_answer_free(&expected);
}

static void pages_buffers_and_threads_change_no_result(void **state) {
    (void)state;
    tour so_far = {.random = kj_random_seeded(SEED)};
    for (size_t index = 0; index < kj_cases_count(); index++) {
        kj_error error;
        kj_case input;
        assert_ok(kj_cases_make(SEED, index, &input, &error), &error);
        run_layouts(&input, &so_far);
        kj_case_free(&input);
    }
    assert_true(so_far.rows_over_a_page > 20 && so_far.threaded > 20);
    assert_true(so_far.rescans_of_s > 20 && so_far.single_reads_of_s > 20);
    assert_int_equal(so_far.hash, ALL_RESULTS_HASH);
}

int main(void) {
    const struct CMUnitTest tests[] = {scratch_test(pages_buffers_and_threads_change_no_result)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
