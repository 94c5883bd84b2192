/* Every kernel, through pages and buffers of seeded sizes, against the naive oracle. */
#include "base/random.h"
#include "harness/bench/verify/case.h"
#include "tests/engine/join/datasets.h"
#include "tests/support/support.h"

enum { MOST_PAIRS = 20000, MOST_CASES = 120 };

typedef struct {
    const char *name;
    kj_answer answer;
    uint32_t next_row;
} expectation;

static bool compare_row(void *self, uint32_t r, const kj_neighbour *neighbours, size_t count,
                        kj_error *error) {
    expectation *expected = self;
    const kj_neighbour *places = kj_answer_row(&expected->answer, r);
    bool same = r == expected->next_row++ && count <= expected->answer.k &&
                (count == expected->answer.k || places[count].score == 0);
    for (size_t i = 0; same && i < count; i++)
        same = neighbours[i].id == places[i].id && neighbours[i].score == places[i].score;
    return same || kj_fail(error, "row %u of case %s differs", r, expected->name);
}

static kj_record join_at_random(const kj_case *input, const kj_kernel *kernel, kj_random *random,
                                expectation *expected) {
    static const uint32_t page_sizes[] = {64, 100, 512, 8192};
    uint32_t page_size = page_sizes[kj_random_below(random, KJ_COUNT_OF(page_sizes))];
    kj_dataset *r = dataset_of_side(&input->r, page_size);
    kj_dataset *s = dataset_of_side(&input->s, page_size);
    kj_join_settings settings = settings_with(WORDS("kernel", kernel->name));
    settings.k = input->k;
    settings.min_score = input->min_score;
    settings.exclude_self = input->exclude_self;
    settings.window = (kj_tolerance){input->window, input->windowed ? KJ_DALTONS : KJ_NO_TOLERANCE};
    settings.threads = 1 + (int)kj_random_below(random, 3);
    settings.buffer.share = 0.1 + kj_random_unit(random);
    settings.buffer.r_share = 0.1 + 0.8 * kj_random_unit(random);
    settings.buffer.strict_split = kj_random_below(random, 2);

    kj_error error;
    kj_record record;
    expected->next_row = 0;
    kj_result_sink sink = {compare_row, expected};
    if (!kj_join_datasets(r, s, &settings, &sink, &record, &error))
        fail_test("%s: %s", kernel->name, error.message);
    assert_int_equal(expected->next_row, input->r.count);
    kj_dataset_close(r);
    kj_dataset_close(s);
    return record;
}

static void check_case(kj_case *input, kj_random *random) {
    for (size_t i = 0; i < input->r.count; i++)
        input->r.rows[i].id = (uint32_t)i;
    kj_error error;
    expectation expected = {.name = input->name};
    assert_ok(kj_oracle_answer(input, &expected.answer, &error), &error);
    uint64_t first_hash = 0;
    for (size_t i = 0; i < kj_registry_count(); i++) {
        kj_record record = join_at_random(input, kj_registry_at(i), random, &expected);
        first_hash = i == 0 ? record.result_hash : first_hash;
        assert_int_equal(record.result_hash, first_hash);
        uint64_t scans = record.s.blocks > 1 ? record.r.blocks : record.r.blocks > 0;
        if (!input->windowed)
            assert_int_equal(record.pages_read, record.r.pages + scans * record.s.pages);
    }
    kj_answer_free(&expected.answer);
}

static void storage_never_changes_the_result(void **state) {
    (void)state;
    kj_random random = kj_random_seeded(7);
    size_t checked = 0;
    for (size_t index = 0; index < kj_cases_count() && checked < MOST_CASES; index++) {
        kj_error error;
        kj_case input;
        assert_ok(kj_cases_make(KJ_CASES_USUAL_SEED, index, &input, &error), &error);
        if (input.r.count * input.s.count <= MOST_PAIRS) {
            check_case(&input, &random);
            checked++;
        }
        kj_case_free(&input);
    }
    assert_true(checked >= 30);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(storage_never_changes_the_result)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
