/* A results folder shows no home path, and still tells its inputs and kernels apart. */
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "harness/bench/sweep/public_text.h"
#include "tests/bench/sweep/sweeping.h"

#define USER "zelda"

/* The home folder is people/USER in the scratch folder. */
static int enter_beside_a_home(void **state) {
    int status = enter_scratch(state);
    write_text("people/" USER "/a/s.svm", "0 0:1 1:5\n0 0:4 1:5\n");
    write_text("people/" USER "/b/s.svm", "0 0:3 1:1\n0 0:2 2:7\n");
    write_text("people/" USER "/c/s.svm", "0 1:9\n");
    write_text("r.svm", "0 0:1\n0 1:1\n");
    write_text("spec.ini", "[sweep]\nkernels = iib\nevents = none\nrepeats = 1\nr = r.svm\n");
    copy_built("tool", "people/" USER "/tool");
    write_text("talker",
               "#!/bin/sh\n\"$HOME\"/tool \"$@\"\necho \"version 1.0 ($HOME/lib/x.so)\"\n");
    write_text("quitter",
               "#!/bin/sh\necho \"no index in '$HOME', nor in PATH=$HOME/a:$HOME/b\" >&2\n"
               "exit 1\n");
    assert_int_equal(chmod("talker", S_IRWXU) | chmod("quitter", S_IRWXU), 0);
    char *home = realpath("people/" USER, NULL);
    assert_int_equal(setenv("HOME", home, true), 0);
    free(home);
    return status;
}

/* The options are the shell's, so that they can use $HOME. */
static void sweep(int status, const char *message, const char *options) {
    kj_error error;
    char *command =
        kj_format(&error, "\"$KNNJOIN\" sweep spec.ini --cache cache -o out %s", options);
    assert_ok(command, &error);
    run_result result = run_program((run_request){.words = WORDS("sh", "-c", command)});
    assert_contains(result.err, message);
    assert_int_equal(result.status, status);
    run_free(&result);
    free(command);
}

static void assert_nothing_private(const char *folder) {
    run_result found = run_program(
        (run_request){.words = WORDS("grep", "-r", "-e", USER, "-e", "people", folder)});
    assert_string_equal(found.out, "");
    assert_int_equal(found.status, 1);
    run_free(&found);
}

static void private_paths_are_cut_wherever_they_stand(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"/home/a b/x.kjp: bad I/O", "x.kjp: bad I/O"},
        {"t:index=/srv/q/i.bin,cut=1/2", "t:index=i.bin,cut=1/2"},
        {"./../../x/y.svm and sub/../../z", "y.svm and z"},
        {"v2 (/home/ann/lib) at '/home/ann'", "v2 (lib) at '~'"},
        {"-I/home/ann/include people/" USER "/x ~ann/y", "include x y"},
        {"file:///srv/x, (/srv/" USER "). /srv/" USER ".svm", "file:x, (~). " USER ".svm"},
        {"R / S, m/z, (a+b)/2, ~10/s, https://example.org/a/b, new/k.so", NULL},
    };
    char text[128];
    for (size_t i = 0; i < KJ_COUNT_OF(cases); i++)
        assert_string_equal(kj_public_text(cases[i][0], text, sizeof text),
                            cases[i][1] ? cases[i][1] : cases[i][0]);
    assert_string_equal(kj_public_path("/srv/run (2)/k=5/s.svm", text, sizeof text), "s.svm");
    assert_string_equal(kj_public_path("data:../../q/s.svm", text, sizeof text), "s.svm");
    assert_string_equal(kj_public_path("exec:/a b/t:x=/c/d", text, sizeof text), "exec:t:x=d");
    assert_int_equal(setenv("HOME", "/srv/Ann Lee/", true), 0);
    assert_string_equal(kj_public_text("in /srv/Ann Lee now", text, sizeof text), "in ~ now");
}

#define TOOLS "--set \"kernels=iib exec:./talker:name=t,index=$HOME/a/i exec:./quitter:at=$HOME\" "
#define CLIMBING "--set s=./people/../people/" USER "/a/s.svm --set \"figure.title=On $HOME/a\" "

static void no_route_brings_a_home_path_into_the_folder(void **state) {
    (void)state;
    sweep(1, "did not finish", TOOLS CLIMBING);
    kj_folder folder = open_results("out");
    assert_string_equal(folder.title, "On a");
    assert_string_equal(folder.kernels[1], "t:index=i");
    assert_string_equal(first_cell(&folder, 0, 1, "tool_version"), "1.0 (x.so)");
    assert_string_equal(folder.kernels[2], "exec:./quitter:at=~");
    assert_contains(first_cell(&folder, 0, 2, "message"), "no index in '~', nor in PATH=a:b");
    kj_folder_close(&folder);
    sweep(1, "keeping the runs that are there", TOOLS CLIMBING);
    assert_int_equal(count_runs("out"), 3);
    sweep(1, "and adding to them", TOOLS CLIMBING "--set repeats=2");
    assert_int_equal(count_runs("out"), 5);
    knnjoin_succeeds("report", "out");
    const char *copy = "people/" USER "/out";
    free(output_of(WORDS("cp", "-r", "out", copy)));
    knnjoin_succeeds("plot", "./out", copy, "-o", "out");
    assert_nothing_private("out");
}

static void another_folder_in_a_setting_is_another_tool(void **state) {
    (void)state;
    sweep(0, "", CLIMBING "--set kernels=exec:./talker:index=$HOME/a/i");
    sweep(1, "a path in the settings of exec:./talker:index=i has changed",
          CLIMBING "--set kernels=exec:./talker:index=$HOME/b/i");
    sweep(0, "and adding to them",
          CLIMBING "--set \"kernels=exec:./talker:index=$HOME/a/i exec:./talker:index=$HOME/b/i\"");
    kj_folder folder = open_results("out");
    assert_string_equal(folder.kernels[1], "exec:./talker:index=i #2");
    kj_folder_close(&folder);
}

static void a_tool_from_the_path_is_known_by_its_file(void **state) {
    (void)state;
    const char *const *call = WORDS("sh", "-c",
                                    "PATH=$HOME:$PATH \"$KNNJOIN\" sweep spec.ini --cache cache -o "
                                    "out --set s=r.svm --set kernels=exec:tool");
    free(output_of(call));
    assert_nothing_private("out");
    append_text("people/" USER "/tool", "rebuilt");
    assert_fails(1, "the file of exec:tool has changed", call);
}

static void a_further_point_does_not_hide_another_result(void **state) {
    (void)state;
    copy_plugin("unruly.so");
    sweep(0, "", "--set kernels=unruly.so --set axes.s=$HOME/a/s.svm -o old");
    sweep(0, "", "--set kernels=unruly.so --set \"axes.s=$HOME/b/s.svm $HOME/a/s.svm\" -o other");
    sweep(0, "",
          "--set kernels=unruly.so --set \"axes.s=$HOME/a/s.svm $HOME/b/s.svm\" --set "
          "unruly.fault=wrong");
    knnjoin_fails(1, "same inputs and settings: 1", "diff", "old", "out");
    knnjoin_succeeds("diff", "old", "other");
}

static void files_of_one_name_get_labels_that_last(void **state) {
    (void)state;
    sweep(0, "", "--set axes.s=$HOME/a/s.svm");
    sweep(1, "s.svm on the axis s is now another path",
          "--set \"axes.s=$HOME/b/s.svm $HOME/a/s.svm\"");
    sweep(0, "and adding to them", "--set \"axes.s=$HOME/a/s.svm $HOME/b/s.svm $HOME/c/s.svm\"");
    kj_folder folder = open_results("out");
    static const char *const labels[] = {"s.svm", "s.svm #2", "s.svm #3"};
    static const char *const neighbours[] = {"4", "3", "1"};
    assert_int_equal(folder.csv.row_count, 3);
    for (size_t point = 0; point < KJ_COUNT_OF(labels); point++) {
        assert_string_equal(first_cell(&folder, point, 0, "axis_s"), labels[point]);
        assert_string_equal(first_cell(&folder, point, 0, "neighbours"), neighbours[point]);
    }
    kj_folder_close(&folder);
    knnjoin_succeeds("diff", "out", "out", "--fail-above", "1%");
    assert_nothing_private("out");
}

static void a_folder_with_one_label_for_two_files_agrees_with_itself(void **state) {
    (void)state;
    sweep(0, "", "--set \"axes.s=$HOME/a/s.svm $HOME/b/s.svm\"");
    free(output_of(WORDS("sh", "-ec",
                         "cp -r out old; sed -i 's/ #2//' old/*.csv;"
                         "sed -i 's/ #2\"$/\"/' old/provenance.json")));
    for (const char *const *new = WORDS("old", "out"); *new; new ++) {
        char *table = knnjoin_output("diff", "old", *new, "--column", "neighbours");
        assert_contains(table, "s=s.svm #2  iib       3    3    1.000");
        free(table);
    }
}

#define home_test(function)                                                                        \
    cmocka_unit_test_setup_teardown(function, enter_beside_a_home, leave_scratch)

int main(void) {
    const struct CMUnitTest tests[] = {
        home_test(private_paths_are_cut_wherever_they_stand),
        home_test(no_route_brings_a_home_path_into_the_folder),
        home_test(another_folder_in_a_setting_is_another_tool),
        home_test(a_tool_from_the_path_is_known_by_its_file),
        home_test(a_further_point_does_not_hide_another_result),
        home_test(files_of_one_name_get_labels_that_last),
        home_test(a_folder_with_one_label_for_two_files_agrees_with_itself),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
