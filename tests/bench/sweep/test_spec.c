/* Reading a spec, and what its keys come to at each point. */
#include <string.h>

#include "harness/bench/sweep/planner.h"
#include "harness/bench/sweep/point.h"
#include "harness/bench/sweep/public_text.h"
#include "tests/bench/sweep/sweeping.h"

#define START "kernels = bf iiib\nr = uniform:rows=100\ns = uniform:rows=200\n"

typedef struct {
    kj_spec spec;
    kj_sweep_plan plan;
    kj_error error;
} planned;

static bool try_plan(planned *made, const void *bytes, size_t size, const char *const *overrides) {
    *made = (planned){0};
    kj_texts list = {0};
    for (; overrides && *overrides; overrides++)
        assert_ok(kj_texts_add(&list, *overrides, &made->error), &made->error);
    bool ok = kj_spec_parse("a.ini", bytes, size, &list, &made->spec, &made->error) &&
              kj_sweep_plan_make(&made->spec, "data", &made->plan, &made->error);
    kj_texts_release(&list);
    return ok;
}

static void plan(planned *made, const char *text, const char *const *overrides) {
    assert_ok(try_plan(made, text, strlen(text), overrides), &made->error);
}

static void release(planned *made) {
    kj_sweep_plan_release(&made->plan);
    kj_spec_release(&made->spec);
}

static kj_point point_at(planned *made, size_t index) {
    kj_point point;
    assert_ok(kj_point_at(&made->plan, index, &point, &made->error), &made->error);
    return point;
}

static void defaults_are_table_1(void **state) {
    (void)state;
    planned made;
    plan(&made, START, NULL);
    kj_point point = point_at(&made, 0);
    assert_int_equal(made.plan.point_count, 1);
    assert_int_equal(point.join.k, 5);
    assert_int_equal(point.join.threads, 1);
    assert_true(point.join.buffer.share == 0.5 && point.join.buffer.r_share == 0.8);
    assert_int_equal(point.sides[KJ_SIDE_S].page_size, 8192);
    assert_int_equal(point.sides[KJ_SIDE_R].generator.seed, 1);
    assert_int_equal(point.sides[KJ_SIDE_S].generator.seed, 2);
    release(&made);
}

static void axes_combine_with_the_last_fastest(void **state) {
    (void)state;
    planned made;
    plan(&made,
         START "k = 9\n[axes]\nratio = 10:1, 1:10\nK = 1 2 3\niiib.accumulator = array,hash\n"
               "Top-Peaks = 7\npage_size = 1K\n",
         NULL);
    assert_int_equal(made.plan.point_count, 12);
    for (size_t i = 0; i < 12; i++) {
        kj_point point = point_at(&made, i);
        assert_int_equal(point.sides[KJ_SIDE_S].generator.rows, i < 6 ? 10 : 1000);
        assert_int_equal(point.join.k, i / 2 % 3 + 1);
        assert_true(point.kernels[1].parameters[0] == (double)(i % 2));
        assert_int_equal(point.sides[KJ_SIDE_R].preparation.top_peaks, 7);
        assert_int_equal(point.sides[KJ_SIDE_S].page_size, 1024);
    }
    release(&made);
}

static void profile_then_set_override(void **state) {
    (void)state;
    const char *text = START "profile = a\nrepeats = 2\n[profile a]\n[profile b]\nrepeats = 7\n"
                             "k = 1 2 3\nwarmup = 4\n[axes]\nk = 5 10\nthreads = 1 2\n";
    planned made;
    plan(&made, text, NULL);
    assert_int_equal(made.plan.repeats, 2);
    assert_int_equal(made.plan.point_count, 4);
    release(&made);
    plan(&made, text, WORDS("sweep.repeats = 9", "profile=B", "threads=", "rows=3"));
    assert_int_equal(made.plan.repeats, 9);
    assert_int_equal(made.plan.warmup, 4);
    assert_int_equal(made.plan.point_count, 3);
    assert_int_equal(point_at(&made, 2).join.k, 3);
    assert_int_equal(point_at(&made, 2).sides[KJ_SIDE_S].rows, 3);
    release(&made);
}

static void only_the_named_kernels_are_sampled(void **state) {
    (void)state;
    planned made;
    plan(&made, START "[axes]\nsample = 7 10% \"1001 pairs\"\n", NULL);
    for (size_t i = 0; i < 3; i++) {
        kj_point point = point_at(&made, i);
        kj_join_settings bf = kj_point_settings(&made.plan, &point, 0, 200);
        kj_join_settings iiib = kj_point_settings(&made.plan, &point, 1, 200);
        assert_true(bf.run_sample_only && !iiib.run_sample_only);
        assert_int_equal(iiib.sample_rows, ((uint64_t[]){7, 0, 6})[i]);
        assert_true(bf.sample_share == (i == 1 ? 0.1 : 0));
    }
    release(&made);
}

static void every_saving_reads_alike(void **state) {
    (void)state;
    const char text[] = "# note\r\n" START "[axes]\r  k = 1 2\r\n\tthreads: 1 2 3 ; note\r\n"
                        "[Figure]\ntitle = caf\xE9";
    char wide[2 + 2 * sizeof text] = "\xFF\xFE";
    for (size_t i = 0; text[i]; i++)
        wide[2 + 2 * i] = text[i];
    char marked[3 + sizeof text] = "\xEF\xBB\xBF";
    memcpy(marked + 3, text, sizeof text);
    const char *savings[] = {text, wide, marked};
    size_t sizes[] = {sizeof text - 1, sizeof wide - 2, sizeof marked - 1};
    for (size_t i = 0; i < KJ_COUNT_OF(savings); i++) {
        planned made;
        assert_ok(try_plan(&made, savings[i], sizes[i], NULL), &made.error);
        assert_int_equal(made.plan.point_count, 6);
        assert_string_equal(kj_spec_find(&made.spec, "figure.title")->value,
                            savings[i] == wide ? "caf\xC3\xA9" : "caf\xE9");
        assert_int_equal(kj_spec_find(&made.spec, "figure.title")->line, 9);
        release(&made);
    }
}

static void comments_and_quotes_are_no_part_of_a_value(void **state) {
    (void)state;
    planned made;
    plan(&made,
         START "repeats = \"7\" # odd\n[figure] # last\ntitle = Run #2 # new\ncaption = \"a # b\"",
         NULL);
    assert_int_equal(made.plan.repeats, 7);
    assert_string_equal(kj_spec_find(&made.spec, "figure.title")->value, "Run #2");
    assert_string_equal(kj_spec_find(&made.spec, "figure.caption")->value, "a # b");
    release(&made);
}

static void a_long_line_is_whole_or_refused(void **state) {
    (void)state;
    kj_error error;
    char *text = kj_format(&error, START "[axes]\nk = 1%*s2\n", 65000, "");
    planned made;
    plan(&made, text, NULL);
    assert_int_equal(made.plan.point_count, 2);
    release(&made);
    free(text);
    text = kj_format(&error, START "[axes]\nk = 1%*s2\n", 66000, "");
    assert_false(try_plan(&made, text, strlen(text), NULL));
    assert_string_equal(made.error.message, "a.ini:5: the line is longer than 64 KiB");
    release(&made);
    free(text);
}

static void mistakes_name_their_line(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {START "\nrepeets = 2\n", "a.ini:5: unknown key 'repeets'"},
        {START "[profile unused]\nbogus = 1\n", "a.ini:5: unknown key 'bogus'"},
        {START "[figure]\ncolour = red\n", "a.ini:5: unknown key 'colour'"},
        {START "[figure]\nx = size\n", "a.ini:5: figure.x: 'size' is not an axis"},
        {START "[axis]\n", "a.ini:4: unknown section [axis]"},
        {START "[axes\nk = 1\n", "a.ini:4: expected"},
        {START "[axes] k = 1 2\n", "a.ini:4: a [section] needs a line of its own"},
        {START "[axes]\nk = 1\n  2\n", "a.ini:6: expected"},
        {START "k = 1\nk = 2\n", "a.ini:5: 'k' was set on line 4 already"},
        {START "k =\n", "a.ini:4: 'k' has no value"},
        {START "k = 1 2\n", "a.ini:4: k: '1 2' is not"},
        {START "[axes]\nk = 1 x\n", "a.ini:5: axes.k: "},
        {START "[axes]\nr_share = 0,5 0,7\n", "a.ini:5: axes.r_share: '0' is listed twice"},
        {START "[axes]\nrepeats = 1 2\n", "a.ini:5: 'repeats' cannot be an axis"},
        {START "rows = 10.000\n", "a.ini:4: rows: '10.000' is not a number of rows"},
        {START "ratio = 3\n", "a.ini:4: ratio: '3' is not R:S"},
        {START "ratio = 1:2\ns_rows = 4\n", "a.ini:4: ratio: this and s_rows both"},
        {START "tuned.tile = 1\n", "a.ini:4: tuned.tile: unknown key"},
        {START "iiib.bogus = 1\n", "a.ini:4: iiib.bogus: "},
        {START "bin_width = 1\n", "generated data cannot take another bin_width"},
        {START "sample_kernels = fb\n", "a.ini:4: sample_kernels: 'fb' is not one of"},
        {START "time_limit = soon\n", "a.ini:4: time_limit: 'soon' is not a time"},
        {START "pin = 99999\n", "a.ini:4: pin: processor 99999 is not available"},
        {START "profile = fast\n", "a.ini:4: profile: the spec has no section [profile fast]"},
        {"kernels = \"bf\n", "a.ini:1: a double quote is not closed"},
        {"kernels = bf\nr = uniform\ns = uniform\n", "a.ini:2: r: a generator needs rows"},
        {"kernels = bf\nr = no.ms2\ns = no.ms2\n", "a.ini:2: r: no.ms2: cannot open"},
        {"kernels = bf\n", "a.ini: `r` is missing"},
        {"", "a.ini: no kernels are named"},
    };
    for (size_t i = 0; i < KJ_COUNT_OF(cases); i++) {
        planned made;
        if (try_plan(&made, cases[i][0], strlen(cases[i][0]), NULL))
            fail_test("accepted: %s", cases[i][0]);
        assert_contains(made.error.message, cases[i][1]);
        assert_int_not_equal(made.error.kind, KJ_ERROR_USAGE);
        release(&made);
    }
}

static void a_wrong_override_is_a_wrong_call(void **state) {
    (void)state;
    static const char *const overrides[] = {"k", "k=0", "bogus=1", "figure.title=a\nb"};
    for (size_t i = 0; i < KJ_COUNT_OF(overrides); i++) {
        planned made;
        assert_false(try_plan(&made, START, strlen(START), WORDS(overrides[i])));
        assert_contains(made.error.message, "--set: ");
        assert_int_equal(made.error.kind, KJ_ERROR_USAGE);
        release(&made);
    }
}

static void lists_keep_parameters_and_quoted_items_whole(void **state) {
    (void)state;
    kj_texts list = {0};
    kj_error error;
    assert_ok(kj_texts_split(&list, " bf,a:x=1,y=2,b:z=3, \"my, file\".so ", &error), &error);
    assert_int_equal(list.count, 4);
    assert_string_equal(list.items[1], "a:x=1,y=2");
    assert_string_equal(list.items[2], "b:z=3");
    assert_string_equal(list.items[3], "my, file.so");
    kj_texts_release(&list);
}

static void public_text_hides_the_machine(void **state) {
    (void)state;
    char text[128];
    assert_string_equal(kj_public_path("/home/a b/runs/", text, sizeof text), "runs");
    assert_string_equal(kj_public_path("../../home/a/k.so:x=1", text, sizeof text), "k.so:x=1");
    assert_string_equal(kj_public_path("new/k.so", text, sizeof text), "new/k.so");
    assert_string_equal(kj_public_flags("-O2 -I/home/a -g", text, sizeof text), "-O2 -g");
    assert_string_equal(kj_public_text("\xC3\xA9 \xE9\xED\xA0\x80", text, sizeof text),
                        "\xC3\xA9 ????");
}

static void the_experiments_have_the_papers_sizes(void **state) {
    (void)state;
    static const struct {
        const char *path;
        uint64_t first_r, first_s, last_r, last_s;
        uint32_t last_k;
        double last_buffer;
    } experiments[] = {
        {"experiments/data-size.ini", 10000, 10000, 50000, 50000, 5, 0.5},
        {"experiments/size-ratio.ini", 10000, 1000, 10000, 100000, 5, 0.5},
        {"experiments/k.ini", 35236, 207804, 35236, 207804, 20, 0.5},
        {"experiments/buffer.ini", 35236, 207804, 35236, 207804, 5, 0.1},
    };
    for (size_t i = 0; i < KJ_COUNT_OF(experiments); i++) {
        char *path = project_path(experiments[i].path);
        char *text = read_whole(path, NULL);
        planned made;
        plan(&made, text, WORDS("profile=paper"));
        kj_point first = point_at(&made, 0);
        kj_point last = point_at(&made, made.plan.point_count - 1);
        assert_int_equal(first.sides[KJ_SIDE_R].rows, experiments[i].first_r);
        assert_int_equal(first.sides[KJ_SIDE_S].rows, experiments[i].first_s);
        assert_int_equal(last.sides[KJ_SIDE_R].rows, experiments[i].last_r);
        assert_int_equal(last.sides[KJ_SIDE_S].rows, experiments[i].last_s);
        assert_int_equal(last.join.k, experiments[i].last_k);
        assert_true(last.join.buffer.share == experiments[i].last_buffer);
        release(&made);
        free(text);
        free(path);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(defaults_are_table_1),
        cmocka_unit_test(axes_combine_with_the_last_fastest),
        cmocka_unit_test(profile_then_set_override),
        cmocka_unit_test(only_the_named_kernels_are_sampled),
        cmocka_unit_test(every_saving_reads_alike),
        cmocka_unit_test(comments_and_quotes_are_no_part_of_a_value),
        cmocka_unit_test(a_long_line_is_whole_or_refused),
        cmocka_unit_test(mistakes_name_their_line),
        cmocka_unit_test(a_wrong_override_is_a_wrong_call),
        cmocka_unit_test(lists_keep_parameters_and_quoted_items_whole),
        cmocka_unit_test(public_text_hides_the_machine),
        cmocka_unit_test(the_experiments_have_the_papers_sizes),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
