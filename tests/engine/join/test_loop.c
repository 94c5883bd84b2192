/* The block nested loop: its counts, its sample, and running it in pieces. */
#include <math.h>
#include <stdio.h>

#include "base/io.h"
#include "harness/engine/join/sample.h"
#include "harness/engine/storage/page_file.h"
#include "tests/engine/join/datasets.h"
#include "tests/support/support.h"

/* A row takes 4 + 8 x 10 bytes, so five share a page of 512: R has 40 pages and S has 60. */
enum { PAGE = 512, NNZ = 10, R_ROWS = 200, S_ROWS = 298, R_PAGES = 40, S_PAGES = 60 };

typedef struct {
    kj_dataset *r, *s;
    kj_record whole; /* of the join with everything in memory */
} fixture;

static int open_fixture(void **state) {
    static fixture data;
    data.r = uniform_dataset(R_ROWS, NNZ, 1, PAGE);
    data.s = uniform_dataset(S_ROWS, NNZ, 2, PAGE);
    kj_join_settings settings = settings_with(WORDS("count_unpruned", "yes"));
    data.whole = record_of(data.r, data.s, &settings);
    *state = &data;
    return 0;
}

static int close_fixture(void **state) {
    fixture *data = *state;
    kj_dataset_close(data->r);
    kj_dataset_close(data->s);
    return 0;
}

static kj_record join_with(void **state, const char *const *keys_and_values) {
    const fixture *data = *state;
    kj_join_settings settings = settings_with(keys_and_values);
    return record_of(data->r, data->s, &settings);
}

static const kj_record *whole(void **state) {
    return &((fixture *)*state)->whole;
}

static void what_fits_is_one_block_read_once(void **state) {
    const kj_record *record = whole(state);
    assert_int_equal(record->r.pages, R_PAGES);
    assert_int_equal(record->s.pages, S_PAGES);
    assert_int_equal(record->r.blocks, 1);
    assert_int_equal(record->s.blocks, 1);
    assert_int_equal(record->pages_read, R_PAGES + S_PAGES);
    assert_int_equal(record->seeks, 2);
    assert_int_equal(record->neighbours, 5 * R_ROWS);
    assert_true(record->sampled == 1);
}

static void page_counts_follow_the_closed_form(void **state) {
    for (int percent = 2; percent <= 100; percent += 7) {
        for (int r_percent = 5; r_percent < 100; r_percent += 15) {
            char buffer[16];
            char r_share[16];
            snprintf(buffer, sizeof buffer, "%d%%", percent);
            snprintf(r_share, sizeof r_share, "%d%%", r_percent);
            kj_record run = join_with(state, WORDS("buffer", buffer, "r-share", r_share));
            assert_int_equal(run.r.frames + run.s.frames, percent);
            uint64_t r_blocks = (R_PAGES + run.r.frames - 1) / run.r.frames;
            assert_int_equal(run.r.blocks, r_blocks);
            assert_int_equal(run.s.blocks, (S_PAGES + run.s.frames - 1) / run.s.frames);
            bool s_fits = run.s.frames == S_PAGES;
            assert_int_equal(run.pages_read, R_PAGES + (s_fits ? 1 : r_blocks) * S_PAGES);
            assert_int_equal(run.seeks, s_fits ? 2 + (r_blocks > 1) : 2 * r_blocks);
            assert_int_equal(run.result_hash, whole(state)->result_hash);
        }
    }
}

static void the_model_prices_seeks_and_bytes(void **state) {
    kj_record run = join_with(state, WORDS("buffer", "10%", "disk", "4:2"));
    assert_int_equal(run.r.frames, 8);
    assert_int_equal(run.pages_read, 340);
    assert_true(fabs(run.io_modelled_s - (10 * 0.004 + 340 * PAGE / 2e6)) < 1e-12);
}

static void a_tiny_share_is_raised_and_a_tiny_size_refused(void **state) {
    (void)state;
    kj_dataset *wide = uniform_dataset(4, 150, 3, PAGE); /* each row takes three pages */
    kj_join_settings settings = settings_with(WORDS("buffer", "1%"));
    kj_record run = record_of(wide, wide, &settings);
    assert_contains(run.note, "raised to the minimum for the largest rows, 3072 bytes");
    assert_int_equal(run.pages_read, 12 + 4 * 12);

    kj_error error;
    settings = settings_with(WORDS("buffer", "3071"));
    assert_false(kj_join_datasets(wide, wide, &settings, NULL, NULL, &error));
    assert_contains(error.message, "the minimum is 3072 bytes");
    settings = settings_with(WORDS("buffer", "3072"));
    assert_string_equal(record_of(wide, wide, &settings).note, "");
    kj_dataset_close(wide);
}

static void the_hash_sees_a_changed_result(void **state) {
    uint64_t hash = whole(state)->result_hash;
    assert_int_not_equal(join_with(state, WORDS("k", "4")).result_hash, hash);
    assert_int_not_equal(join_with(state, WORDS("exclude_self", "on")).result_hash, hash);
}

static void unpruned_work_is_that_of_brute_force(void **state) {
    kj_record run =
        join_with(state, WORDS("kernel", "bf", "buffer", "9%", "count-unpruned", "true"));
    assert_true(run.multiply_adds > 0);
    assert_int_equal(run.unpruned_multiply_adds, run.multiply_adds);
    assert_int_equal(whole(state)->unpruned_multiply_adds, run.multiply_adds);
}

static void a_sample_keeps_the_io_and_can_be_checked(void **state) {
    const fixture *data = *state;
    kj_record all = join_with(state, WORDS("buffer", "3%", "sample", "10"));
    assert_int_equal(all.result_hash, data->whole.result_hash);

    kj_join_settings settings =
        settings_with(WORDS("kernel", "bf", "buffer", "3%", "sample", "5%"));
    settings.run_sample_only = true;
    kj_record part = record_of(data->r, data->s, &settings);
    assert_true(part.sampled == 0.05);
    assert_int_equal(part.neighbours, 50);
    assert_int_equal(part.sample_hash, all.sample_hash);
    assert_int_equal(part.r.blocks, 20); /* so half of them have no row to run */
    assert_int_equal(part.pages_read, all.pages_read);
    assert_int_equal(part.seeks, all.seeks);
    double estimate = (double)part.multiply_adds / (double)data->whole.unpruned_multiply_adds;
    assert_true(estimate > 0.9 && estimate < 1.1);

    settings.sample_seed++;
    assert_int_not_equal(record_of(data->r, data->s, &settings).sample_hash, all.sample_hash);
}

static void a_sample_has_exactly_its_size(void **state) {
    (void)state;
    for (uint64_t size = 1; size <= 97; size++) {
        kj_sample sample = {97, size, size};
        uint64_t members = 0;
        for (uint32_t id = 0; id < 97; id++)
            members += kj_sample_has(&sample, id);
        assert_int_equal(members, size);
    }
}

static void blocks_run_apart_and_in_any_order(void **state) {
    const fixture *data = *state;
    kj_join_settings settings = settings_with(WORDS("k", "5"));
    settings.buffer.least_r_blocks = 8;
    uint64_t hash = 0;
    for (uint64_t worker = 0; worker < 2; worker++) {
        kj_error error;
        kj_join *join = kj_join_open(data->r, data->s, &settings, &error);
        assert_ok(join, &error);
        assert_int_equal(kj_join_block_count(join), 8);
        for (uint64_t i = worker; i < 8; i += 2)
            assert_ok(kj_join_block(join, 7 - i, NULL, &error), &error);
        assert_false(kj_join_block(join, 8, NULL, &error));
        kj_record record;
        kj_join_record(join, &record);
        assert_int_equal(record.pages_read, R_PAGES / 2 + S_PAGES);
        hash += record.result_hash;
        kj_join_close(join);
    }
    assert_int_equal(hash, data->whole.result_hash);
}

static void a_huge_k_is_joined_in_parts_that_fit(void **state) {
    const fixture *data = *state;
    kj_record roomy = join_with(state, WORDS("k", "298"));
    kj_join_settings settings = settings_with(WORDS("k", "4294967295"));
    settings.memory_bytes = 1 << 20;
    kj_record tight = record_of(data->r, data->s, &settings);
    assert_int_equal(tight.result_hash, roomy.result_hash);
    assert_int_equal(roomy.r.blocks, 1);
    assert_int_equal(tight.r.blocks, 8);
    assert_contains(tight.note, "cut to 27 rows");
}

static void threads_share_the_checking_of_a_large_block(void **state) {
    (void)state;
    kj_dataset *r = uniform_dataset(2, 100, 1, PAGE);
    kj_dataset *s = uniform_dataset(9000, 62, 2, PAGE); /* two pages a row, and 9 MB in all */
    kj_join_settings settings = settings_with(WORDS("threads", "3"));
    uint64_t hash = record_of(r, s, &settings).result_hash;
    settings = settings_with(WORDS("threads", "3", "kernel", "tuned"));
    assert_int_equal(record_of(r, s, &settings).result_hash, hash);

    kj_error error;
    uint64_t offset = kj_page_offset(&s->header.facts, 17001);
    assert_ok(kj_write_at(s->descriptor, "damage", 6, offset, "s", &error), &error);
    assert_false(kj_join_datasets(r, s, &settings, NULL, NULL, &error));
    assert_contains(error.message, "page 17000 fails its checksum");
    kj_dataset_close(r);
    kj_dataset_close(s);
}

static bool keep_best(void *self, uint32_t r, const kj_neighbour *neighbours, size_t count,
                      kj_error *error) {
    (void)error;
    ((kj_neighbour *)self)[r] = count ? neighbours[0] : (kj_neighbour){0, KJ_NO_ROW};
    return true;
}

static void rows_in_memory_need_no_pages(void **state) {
    (void)state;
    const uint32_t dims[] = {1, 4};
    const float weights[] = {2, 3};
    const kj_row rows[] = {{dims, weights, 1, 0}, {NULL, NULL, 0, 1}, {dims, weights, 2, 2}};
    kj_block block = {rows, 3};
    kj_neighbour best[3] = {{0}};
    kj_result_sink sink = {keep_best, best};
    kj_join_settings settings = kj_join_defaults();
    kj_error error;
    kj_record record;
    assert_ok(kj_join_rows(block, block, &settings, &sink, &record, &error), &error);
    assert_true(best[0].id == 0 && best[0].score == 4);
    assert_int_equal(best[1].id, KJ_NO_ROW);
    assert_true(best[2].id == 2 && best[2].score == 13);
    assert_int_equal(record.page_size, 0);
    assert_ok(kj_join_rows(block, (kj_block){0}, &settings, &sink, &record, &error), &error);
    assert_int_equal(record.neighbours, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(what_fits_is_one_block_read_once),
        cmocka_unit_test(page_counts_follow_the_closed_form),
        cmocka_unit_test(the_model_prices_seeks_and_bytes),
        cmocka_unit_test(a_tiny_share_is_raised_and_a_tiny_size_refused),
        cmocka_unit_test(the_hash_sees_a_changed_result),
        cmocka_unit_test(unpruned_work_is_that_of_brute_force),
        cmocka_unit_test(a_sample_keeps_the_io_and_can_be_checked),
        cmocka_unit_test(a_sample_has_exactly_its_size),
        cmocka_unit_test(blocks_run_apart_and_in_any_order),
        cmocka_unit_test(a_huge_k_is_joined_in_parts_that_fit),
        cmocka_unit_test(threads_share_the_checking_of_a_large_block),
        cmocka_unit_test(rows_in_memory_need_no_pages),
    };
    return cmocka_run_group_tests(tests, open_fixture, close_fixture);
}
