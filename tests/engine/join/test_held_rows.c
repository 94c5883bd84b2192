/* Converted inputs that stay in memory join like those in a temporary page file. */
#include "harness/engine/storage/page_file.h"
#include "tests/engine/join/datasets.h"
#include "tests/support/support.h"

enum { PAGE_SIZE = 256, PLENTY = 1 << 30 };

typedef struct {
    kj_dataset *r, *s;
} sides;

/* S fills batches of both sizes, and has rows of several pages as well as several to a page. */
static int enter_with_inputs(void **state) {
    int status = enter_scratch(state);
    knnjoin_succeeds("gen", "zipf", "--rows=40", "--dims=500", "--nnz=20", "-o", "r.csr");
    knnjoin_succeeds("gen", "zipf", "--rows=20000", "--dims=500", "--nnz=20", "-o", "s.csr");
    knnjoin_succeeds("convert", "r.csr", "-o", "r.kjp");
    return status;
}

static sides open_pair(const char *r_path, const char *s_path, uint64_t most_held_bytes) {
    kj_pair_request request = {r_path,    s_path, KJ_PREPARATION_DEFAULT,
                               PAGE_SIZE, ".",    .most_held_bytes = most_held_bytes};
    kj_error error;
    sides pair;
    assert_ok(kj_dataset_open_pair(&request, &pair.r, &pair.s, &error), &error);
    return pair;
}

static void close_pair(sides pair) {
    kj_dataset_close(pair.r);
    kj_dataset_close(pair.s);
}

static void rows_are_held_only_if_both_sides_fit(void **state) {
    (void)state;
    kj_join_settings settings = settings_with(WORDS("threads", "1"));
    sides paged = open_pair("r.csr", "s.csr", 0);
    assert_true(kj_dataset_facts_of(paged.s)->longest_row_pages > 1);
    kj_record expected = record_of(paged.r, paged.s, &settings);
    uint64_t both = (expected.r.pages + expected.s.pages) * PAGE_SIZE;
    const uint64_t limits[] = {1, both / 2, both - 1, both, PLENTY};
    for (size_t i = 0; i < KJ_COUNT_OF(limits); i++) {
        sides pair = open_pair("r.csr", "s.csr", limits[i]);
        bool fits = limits[i] >= both;
        assert_int_equal(pair.r->held.count > 0, fits);
        assert_int_equal(pair.s->held.count > 0, fits);
        assert_true(kj_same_rows(pair.s, paged.s) && !kj_same_rows(pair.r, pair.s));
        kj_record found = record_of(pair.r, pair.s, &settings);
        assert_int_equal(found.result_hash, expected.result_hash);
        assert_memory_equal(&found.s, &expected.s, sizeof found.s);
        assert_int_equal(found.pages_read, expected.pages_read);
        assert_int_equal(found.seeks, expected.seeks);
        assert_int_equal(found.io_measured_s == 0, fits);
        close_pair(pair);
    }
    close_pair(paged);
}

static void a_self_join_holds_one_copy(void **state) {
    (void)state;
    kj_join_settings settings = settings_with(WORDS("exclude_self", "true"));
    sides paged = open_pair("r.kjp", "r.csr", 0);
    sides held = open_pair("r.csr", "./r.csr", PLENTY);
    assert_ptr_equal(held.r, held.s);
    assert_true(held.r->held.count > 0);
    kj_record found = record_of(held.r, paged.s, &settings);
    assert_string_equal(found.note, "");
    assert_int_equal(record_of(held.r, held.s, &settings).result_hash, found.result_hash);
    close_pair(held);
    close_pair(paged);
}

static uint64_t bytes_to_hold(const char *key, const char *value) {
    kj_join_settings settings = settings_with(WORDS(key, value));
    settings.memory_bytes = 4000;
    kj_pair_request inputs = {0};
    kj_join_hold_inputs(&settings, &inputs);
    return inputs.most_held_bytes;
}

static void a_given_buffer_is_really_read_into(void **state) {
    (void)state;
    assert_int_equal(bytes_to_hold("buffer", "auto"), 1000);
    assert_int_equal(bytes_to_hold("buffer", "100%"), 0);
    assert_int_equal(bytes_to_hold("buffer", "1G"), 0);
    assert_int_equal(bytes_to_hold("direct", "true"), 0);
    knnjoin_succeeds("join", "r.csr", "s.csr", "--stats", "run.json");
    char *record = read_whole("run.json", NULL);
    assert_contains(record, "\"io_measured_s\": 0.0,");
    free(record);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rows_are_held_only_if_both_sides_fit),
        cmocka_unit_test(a_self_join_holds_one_copy),
        cmocka_unit_test(a_given_buffer_is_really_read_into),
    };
    return cmocka_run_group_tests(tests, enter_with_inputs, leave_scratch);
}
