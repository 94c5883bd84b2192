#include <expat.h>
#include <stdio.h>
#include <string.h>

#include "base/files.h"
#include "harness/bench/report/text.h"
#include "tests/bench/report/made_up.h"

static void the_usual_figure_has_three_panels_in_three_formats(void **state) {
    (void)state;
    write_sweep("s", (made_up_sweep){.stand_in = true});
    knnjoin_succeeds("plot", "s", "--at", "k=5", "--name", "f", "--title", "Mine");
    assert_file_mentions("s/f.pdf", "%PDF-");
    assert_file_mentions("s/f.png", "\x89PNG");
    for (const char *const *part =
             WORDS("Mine (stand-in data)", "CPU time", "seconds (log scale)", "Modelled I/O time",
                   "Measured I/O time", "the same for every kernel", "sampled", "(2%");
         *part; part++)
        assert_file_mentions("s/f.svg", *part);
    assert_file_mentions("s/f.dat", "# bf\n1 1000 10 9.9 10.1 1 0\n1 2000 30 29.7 30.3 1 0\n");
    assert_file_mentions("s/f.dat", "# iib\n2 1000 1 0.99 1.01 0 0\n");
    assert_file_mentions("s/f.dat", "# every kernel\n0 1000 0.5 0.5 0.5 0 0\n");

    assert_int_equal(rename("s/f.svg", "drawn.svg"), 0);
    run_by_hand("s", "f.gp");
    assert_same_bytes("s/f.svg", "drawn.svg");
}

static void further_axes_get_panels_and_failed_runs_leave_gaps(void **state) {
    (void)state;
    write_sweep("s", (made_up_sweep){.crash = true});
    plot_without_gnuplot(KNNJOIN("plot", "s", "-x", "k", "-y", "own_counter,PAPI_TOT_CYC", "-o",
                                 "out", "--name", "f", "--kernel", "iib"));
    assert_file_mentions("out/f.dat", "Panel 5: own_counter (count) rows = 4000\n"
                                      "# iib\n1 5 77 77 77 0 0\n1 20 NaN NaN NaN 0 0\n");
    assert_file_mentions("out/f.gp", "array styles[1] = [2]");
    run_by_hand("out", "f.gp");
    assert_file_mentions("out/f.svg", ">not measured<");
    assert_file_mentions("out/f.svg", "PAPI_TOT_CYC was not measured");
}

static void a_heat_map_shows_the_ratio_of_two_kernels(void **state) {
    (void)state;
    write_sweep("s", (made_up_sweep){.kernel = "lib/mine.so", .slowdown = 2, .wrong = true});
    plot_without_gnuplot(KNNJOIN("plot", "s", "--heat-map", "k", "--ratio", "bf/lib/mine.so"));
    assert_file_mentions("s/made-bf-lib-mine-so-by-rows-k.dat", "# 20\n2 1 5 5 5 1 \"~5");
    run_by_hand("s", "made-bf-lib-mine-so-by-rows-k.gp");
    assert_file_mentions("s/made-bf-lib-mine-so-by-rows-k.svg", "RESULTS DIFFER");
}

static void zero_is_not_dropped_from_a_log_axis(void **state) {
    (void)state;
    write_sweep("s", (made_up_sweep){0});
    plot_without_gnuplot(KNNJOIN("plot", "s", "-y", "postings_indexed", "--y-scale", "log"));
    assert_file_mentions("s/made-postings_indexed.gp", "unset logscale y; set yrange [0:2000]");
}

static void an_edited_script_is_kept(void **state) {
    (void)state;
    write_sweep("s", (made_up_sweep){0});
    plot_without_gnuplot(KNNJOIN("plot", "s"));
    plot_without_gnuplot(KNNJOIN("plot", "s"));
    assert_false(kj_path_exists("s/made.edited-1.gp"));
    char *script = read_whole("s/made.gp", NULL);
    script[2] = '!';
    write_text("s/made.gp", script);
    plot_without_gnuplot(KNNJOIN("plot", "s"));
    assert_file_holds("s/made.edited-1.gp", script);
    free(script);
}

static void collect_text(void *text, const XML_Char *bytes, int size) {
    kj_text_add_bytes(text, bytes, (size_t)size);
}

static void a_user_s_text_stays_text(void **state) {
    (void)state;
    const char *folder = "a `touch ran` \"<b>\" 'c'";
    made_up_sweep sweep = {.name = "../`touch ran`",
                           .title = "`touch ran` \"1\" <i>x_1^2 \\' @ink {{style}} } # \\",
                           .kernel = "=k'\"; system('touch ran') <&>",
                           .first_k = "%s`id` 5%",
                           .cpu = "one\nEND\n!touch ran &#x"};
    write_sweep(folder, sweep);
    knnjoin_succeeds("plot", folder, "-x", "k");
    run_by_hand(folder, "touch-ran-by-k.gp");
    assert_int_equal(count_entries("."), 1);
    assert_int_equal(count_entries(folder), 2 + 5);

    kj_error error;
    kj_arena arena = {.error = &error};
    kj_text shown = {.arena = &arena};
    char *svg = read_whole(kj_arena_format(&arena, "%s/touch-ran-by-k.svg", folder), NULL);
    XML_Parser parser = XML_ParserCreate(NULL);
    XML_SetUserData(parser, &shown);
    XML_SetCharacterDataHandler(parser, collect_text);
    assert_int_equal(XML_Parse(parser, svg, (int)strlen(svg), 1), XML_STATUS_OK);
    for (const char *const *text = WORDS(sweep.title, sweep.kernel, sweep.first_k); *text; text++)
        assert_contains(kj_text_string(&shown), *text);
    XML_ParserFree(parser);
    free(svg);
    kj_arena_free(&arena);
}

static void a_wrong_call_says_what_there_is(void **state) {
    (void)state;
    write_sweep("all/s", (made_up_sweep){0});
    knnjoin_fails(2, "no axis 'nnz'; it has: rows k", "plot", "all", "-x", "nnz");
    knnjoin_fails(2, "'status' is not a column of numbers", "plot", "all", "-y", "status");
    knnjoin_fails(2, "no kernel 'x'; it has: bf iib", "plot", "all", "--ratio", "bf/x");
    knnjoin_fails(2, "no value '7'; it has: 5 20", "plot", "all", "--at", "k=7");
    knnjoin_fails(2, "two different axes", "plot", "all", "-x", "k", "--heat-map", "k");
    knnjoin_fails(2, "cannot fix an axis", "plot", "all", "-x", "k", "--at", "k=5");
    knnjoin_fails(2, "'linear' or 'log'", "plot", "all", "--y-scale", "cubic");
    knnjoin_fails(1, "no runs.csv", "plot", ".");
    assert_int_equal(count_entries("all/s"), 2);
}

/* One point, with these rows of runs.csv. */
static void write_lone_point(const char *kernels, const char *rows) {
    kj_error error;
    kj_arena arena = {.error = &error};
    write_text("s/provenance.json",
               kj_arena_format(&arena,
                               "{\"format\": 2, \"name\": \"s\", \"axes\": [],"
                               "\"figure\": {\"title\": \"Lone\"}, \"kernels\": [%s]}",
                               kernels));
    write_text(
        "s/runs.csv",
        kj_arena_format(&arena,
                        "point,repeat,kernel,status,cpu_s,io_modelled_s,io_measured_s,sampled,"
                        "kernel_wall_s\n%s",
                        rows));
    kj_arena_free(&arena);
}

static void one_kernel_at_one_point_is_drawn(void **state) {
    (void)state;
    const char *const *rows =
        WORDS("0,1,iib,ok,2,0,,1,2\n", "0,1,iib,crashed,,,,,\n", "0,1,iib,ok,2,0,,0.5,2\n");
    for (; *rows; rows++) {
        write_lone_point("\"iib\"", *rows);
        knnjoin_succeeds("plot", "s", "--y-scale", "log");
        assert_file_mentions("s/s.svg", "Lone");
        knnjoin_succeeds("report", "s");
    }
    assert_file_mentions("s/s.svg", ">~<");
}

static void a_ratio_with_0_is_no_missing_value(void **state) {
    (void)state;
    write_lone_point("\"bf\", \"iib\"", "0,1,bf,ok,0,,,1,0\n0,1,iib,ok,2,,,1,2\n");
    knnjoin_succeeds("plot", "s", "--ratio", "bf/iib", "--name", "zero");
    assert_file_mentions("s/zero.dat", "\n1 1 0 0 0 0 1\n");
    knnjoin_succeeds("plot", "s", "--ratio", "iib/bf", "--name", "infinite");
    assert_file_mentions("s/infinite.svg", "a ratio over 0 is infinite");
}

static void a_gnuplot_without_cairo_draws_the_svg(void **state) {
    (void)state;
    write_sweep("s", (made_up_sweep){0});
    write_text("bin/gnuplot",
               "#!/bin/sh\nPATH=${PATH#*:}\nsed 's/cairo/absent/' | gnuplot \"$@\"\n");
    const char *calls = "chmod +x bin/gnuplot; PATH=$PWD/bin:$PATH\n"
                        "\"$KNNJOIN\" plot s 2>&1; \"$KNNJOIN\" report s";
    assert_prints(WORDS("sh", "-ec", calls),
                  WORDS("lacks cairo", "s/made.svg\n", "s/report.html\n"));
    assert_file_mentions("s/made.svg", "Made up");
    assert_false(kj_path_exists("s/made.pdf") || kj_path_exists("s/made.png"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        scratch_test(the_usual_figure_has_three_panels_in_three_formats),
        scratch_test(further_axes_get_panels_and_failed_runs_leave_gaps),
        scratch_test(a_heat_map_shows_the_ratio_of_two_kernels),
        scratch_test(zero_is_not_dropped_from_a_log_axis),
        scratch_test(one_kernel_at_one_point_is_drawn),
        scratch_test(a_ratio_with_0_is_no_missing_value),
        scratch_test(a_gnuplot_without_cairo_draws_the_svg),
        scratch_test(an_edited_script_is_kept),
        scratch_test(a_user_s_text_stays_text),
        scratch_test(a_wrong_call_says_what_there_is),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
