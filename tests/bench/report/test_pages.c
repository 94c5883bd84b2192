/* Figures for a paper, and figures of several sweeps. */
#include <string.h>

#include "tests/bench/report/made_up_suite.h"

static void assert_file_lacks(const char *path, const char *part) {
    char *text = read_whole(path, NULL);
    assert_null(strstr(text, part));
    free(text);
}

/* As its header has them, at 200 to the inch. */
static void assert_pixels(const char *path, unsigned width, unsigned height) {
    unsigned char *png = (unsigned char *)read_whole(path, NULL);
    assert_in_range(png[18] << 8 | png[19], width - 1, width);
    if (height > 0)
        assert_in_range(png[22] << 8 | png[23], height - 1, height);
    free(png);
}

static void a_bare_figure_has_only_its_plots_and_key(void **state) {
    (void)state;
    write_sweep("s", (made_up_sweep){.stand_in = true, .wrong = true});
    run_result run = run_knnjoin("plot", "s", "--column-wide", "-y", "cpu_s", "--at", "k=5",
                                 "--label", "bf=Brute force");
    assert_int_equal(run.status, 0);
    assert_contains(run.err, "stand-in data");
    assert_contains(run.err, "results differ");
    run_free(&run);
    assert_pixels("s/made-cpu_s-k-5-column.png", 669, 0);
    assert_file_mentions("s/made-cpu_s-k-5-column.svg", ">Brute force<");
    assert_file_mentions("s/made-cpu_s-k-5-column.svg", ">CPU time (s)");
    for (const char *const *part = WORDS("Made up", "threads", "Medians", ">bf<"); *part; part++)
        assert_file_lacks("s/made-cpu_s-k-5-column.svg", *part);
}

static void a_size_is_kept_to(void **state) {
    (void)state;
    write_sweep("s", (made_up_sweep){0});
    knnjoin_succeeds("plot", "s", "--size", "7x5in", "--name", "f");
    assert_pixels("s/f.png", 1400, 1000);
    knnjoin_succeeds("plot", "s", "--size", "127mmx144pt", "--bare", "--at", "k=5", "--name", "f");
    assert_pixels("s/f.png", 1000, 400);
    for (const char *const *size = WORDS("8", "8x6", "8cmx6", "8cmx", "x6cm", "8km"); *size; size++)
        knnjoin_fails(2, "not a size", "plot", "s", "--size", *size);
    for (const char *const *size = WORDS("0cm", "8x-1cm", "9000cm"); *size; size++)
        knnjoin_fails(2, "above 0 and at most", "plot", "s", "--size", *size);
    knnjoin_fails(2, "does not fit", "plot", "s", "--size", "5x3cm");
    knnjoin_fails(2, "a size of its own", "plot", "s", "--size", "9cm", "--column-wide");
    assert_int_equal(count_entries("s"), 2 + 5);
}

static void a_label_names_a_kernel_or_its_family(void **state) {
    (void)state;
    write_suite("s", (made_up_suite){0});
    plot_without_gnuplot(KNNJOIN("plot", "s", "--label", "approx=A", "--label",
                                 "approx:recall=0.5=r=half", "--label", "mkl=MKL"));
    assert_file_mentions("s/suite.gp",
                         "\"MKL\", \"scipy (outside)\", \"A:recall=0.9\", \"r=half\"]");
    knnjoin_fails(2, "--label takes KERNEL=TEXT", "plot", "s", "--label", "other=X");
    knnjoin_fails(2, "--label takes KERNEL=TEXT", "plot", "s", "--label", "iib");
}

static size_t count_in_file(const char *path, const char *part) {
    char *text = read_whole(path, NULL);
    size_t count = 0;
    for (const char *at = text; (at = strstr(at, part)); at++)
        count++;
    free(text);
    return count;
}

static void a_single_run_is_hollow(void **state) {
    (void)state;
    static const char hollow_disc[] = "xlink:href='#gpPt5' transform";
    for (int repeats = 1; repeats <= 2; repeats++) {
        write_text("spec.ini", "[sweep]\nkernels = tuned\nevents = none\n[data]\nr = uniform\n"
                               "s = uniform\nrows = 30\ndims = 20\nnnz = 4\n[axes]\nk = 1 2 3\n");
        const char *folder = repeats == 1 ? "once" : "twice";
        knnjoin_succeeds("sweep", "spec.ini", "-o", folder, "--set",
                         repeats == 1 ? "repeats=1" : "repeats=2");
        knnjoin_succeeds("plot", folder, "-y", "cpu_s", "-o", ".", "--name", "f");
        assert_int_equal(count_in_file("f.svg", hollow_disc), repeats == 1 ? 3 : 0);
    }
}

static void sweeps_are_drawn_beside_one_another(void **state) {
    (void)state;
    write_sweep("a/s", (made_up_sweep){0});
    write_sweep("b/s", (made_up_sweep){.kernel = "iiib", .first_k = "10", .slowdown = 2});
    knnjoin_succeeds("plot", "a/s", "b/s/", "-x", "k", "-y", "cpu_s", "--at", "rows=1000", "-o",
                     ".", "--name", "f");
    assert_file_mentions(
        "f.dat", "# iib\n2 5 1 0.99 1.01 0 0\n2 10 NaN NaN NaN 0 0\n2 20 2 1.98 2.02 0 0\n");
    assert_file_mentions(
        "f.dat", "# iiib\n3 5 NaN NaN NaN 0 0\n3 10 2 1.98 2.02 0 0\n3 20 4 3.96 4.04 0 0\n");
    assert_file_mentions("f.svg", ">b/s<");
    assert_file_mentions("f.gp", "array styles[3] = [1, 2, 3]");
    write_suite("suite", (made_up_suite){0});
    knnjoin_fails(2, "suite: the sweep has no axis 'rows'", "plot", "a/s", "suite", "-o", ".");
    knnjoin_fails(2, "needs -o", "plot", "a/s", "b/s");
}

static void format_1_is_drawn_beside_a_new_sweep_and_compared_with_it(void **state) {
    (void)state;
    char *old = project_path("tests/bench/sweep/results-v1");
    char *spec = project_path("tests/bench/sweep/results-v1/used-spec.ini");
    knnjoin_succeeds("sweep", spec, "-o", "new", "--set", "events=none");
    assert_file_mentions("new/provenance.json", "\"format\": 2");
    knnjoin_succeeds("plot", old, "new", "-y", "cpu_s", "-o", ".", "--name", "f");
    assert_file_mentions("f.svg", ">results-v1");
    assert_file_mentions("f.svg", ">new");
    assert_int_equal(count_in_file("f.dat", "NaN"), 0);
    assert_prints(KNNJOIN("diff", old, "new", "--column", "neighbours"), WORDS("1.000"));
    free(spec);
    free(old);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        scratch_test(a_bare_figure_has_only_its_plots_and_key),
        scratch_test(a_size_is_kept_to),
        scratch_test(a_label_names_a_kernel_or_its_family),
        scratch_test(a_single_run_is_hollow),
        scratch_test(sweeps_are_drawn_beside_one_another),
        scratch_test(format_1_is_drawn_beside_a_new_sweep_and_compared_with_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
