/* The loaders of real data, against a server on loopback and a mock of apt-get. */
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/files.h"
#include "tests/datagen/datasets/server.h"
#include "tests/support/support.h"

#define FOLDER "my 'data'"
#define SCAN(number, mz) "S\t" #number "\t" #number "\t500.2\nZ\t2\t999.4\n" #mz " 7\n900.1 3\n"
#define YEAST SCAN(1, 201.1) SCAN(2, 202.2)
#define WORM_1 SCAN(1, 301.1)
#define WORM_2 SCAN(1, 302.2) SCAN(2, 303.3)

/* No proxy from the environment or from a .curlrc may divert a request, and an enclosing make
 * passes nothing down. */
#define ISOLATED                                                                                   \
    WORDS("no_proxy=*", "NO_PROXY=*", "http_proxy", "all_proxy", "ALL_PROXY", "CURL_HOME=.",       \
          "MAKEFLAGS", "INSTALL_DEPS=0")

static void succeed(const char *const *words) {
    free(output_of(words));
}

static int make_archives(void **state) {
    if (enter_scratch(state) != 0)
        return -1;
    write_text(".curlrc", "");
    write_text("served/yeast-01.ms2", YEAST);
    succeed(WORDS("gzip", "-n", "served/yeast-01.ms2"));
    write_text("worm/runs/worm-01.ms2", WORM_1);
    write_text("worm/runs/worm-02.ms2", WORM_2);
    succeed(WORDS("tar", "--sort=name", "-czf", "served/worm.ms2.tar.gz", "worm"));
    return 0;
}

/* Requires `status`, and `message` in either stream. `mirror` may be NULL. */
static void load(const char *mirror, int status, const char *message) {
    char *script = project_path("datagen/datasets/yeast_worm.sh");
    run_result run = run_program((run_request){
        .words = WORDS(script, knnjoin_path(), FOLDER, mirror), .environment = ISOLATED});
    if (run.status != status || !(strstr(run.out, message) || strstr(run.err, message)))
        fail_test("wanted status %d and \"%s\", got %d:\n%s%s", status, message, run.status,
                  run.out, run.err);
    run_free(&run);
    free(script);
}

static void load_from(server_faults faults, int status, const char *message) {
    server mirror = server_start(faults);
    load(mirror.url, status, message);
    server_stop(mirror);
}

static void assert_both_sets_are_right(void) {
    knnjoin_succeeds("convert", (FOLDER "/yeast.kjp"), (FOLDER "/worm.kjp"), "-o", "found.csr");
    write_text("all.ms2", YEAST WORM_1 WORM_2);
    knnjoin_succeeds("convert", "all.ms2", "-o", "wanted.csr");
    assert_same_bytes("found.csr", "wanted.csr");
}

static char *make_data(const char *mode, const char *url) {
    char here[PATH_MAX];
    assert_non_null(getcwd(here, sizeof here));
    kj_error error;
    char *texts[] = {
        project_path("."),
        kj_format(&error, "PROGRAM=%s", knnjoin_path()),
        kj_format(&error, "DATA_DIR=%s/" FOLDER, here),
        kj_format(&error, "DATA_MIRROR=%s/", url),
    };
    const char *const *words = WORDS("make", mode, "-C", texts[0], "--old-file", knnjoin_path(),
                                     "data", texts[1], texts[2], texts[3]);
    run_result run = run_program((run_request){.words = words, .environment = ISOLATED});
    if (run.status != 0)
        fail_test("make data failed:\n%s", run.err);
    for (size_t i = 0; i < KJ_COUNT_OF(texts); i++)
        free(texts[i]);
    free(run.err);
    return run.out;
}

static void make_data_downloads_converts_and_counts_once(void **state) {
    (void)state;
    server mirror = server_start((server_faults){0});
    char *plan = make_data("--dry-run", mirror.url);
    assert_contains(plan, mirror.url); /* or the real run would leave this machine */
    assert_null(strstr(plan, "https:"));
    free(plan);

    char *said = make_data("--silent", mirror.url);
    assert_contains(said, "yeast.kjp: 2 spectra; the paper has 35236 (they differ)");
    assert_contains(said, "worm.kjp: 3 spectra; the paper has 207804 (they differ)");
    free(said);
    assert_both_sets_are_right();

    said = make_data("--silent", mirror.url);
    assert_null(strstr(said, "Converting"));
    free(said);
    assert_file_holds("requests", "yeast-01.ms2.gz 0\nworm.ms2.tar.gz 0\n");
    server_stop(mirror);
}

static void a_second_call_resumes(void **state) {
    (void)state;
    load_from((server_faults){.bytes_a_file = 30}, 1, "Run this again to resume");
    assert_false(kj_path_exists(FOLDER "/yeast.kjp"));
    load_from((server_faults){0}, 0, "from byte 30");
    assert_file_holds("requests", "yeast-01.ms2.gz 30\nworm.ms2.tar.gz 30\n");
    assert_same_bytes(FOLDER "/worm.ms2.tar.gz", "served/worm.ms2.tar.gz");
    assert_both_sets_are_right();
}

static void one_call_outlasts_dropped_connections(void **state) {
    (void)state;
    load_from((server_faults){.bytes_a_request = 100}, 0, "3 spectra");
    char *requests = read_whole("requests", NULL);
    assert_contains(requests, "worm.ms2.tar.gz 0\nworm.ms2.tar.gz 100\n");
    free(requests);
    assert_both_sets_are_right();
}

static void a_server_without_ranges_is_read_from_the_start(void **state) {
    (void)state;
    load_from((server_faults){.ignores_ranges = true, .bytes_a_file = 30}, 1, "Could not download");
    load_from((server_faults){.ignores_ranges = true}, 0, "starts again");
    assert_both_sets_are_right();
}

static void a_part_that_is_whole_is_used(void **state) {
    (void)state;
    succeed(WORDS("install", "-D", "served/yeast-01.ms2.gz", (FOLDER "/yeast-01.ms2.gz.part")));
    load_from((server_faults){0}, 0, "2 spectra");
    assert_both_sets_are_right();
}

static void a_missing_or_damaged_archive_leaves_nothing(void **state) {
    (void)state;
    write_text("served/yeast-01.ms2.gz", "<html>Please sign in</html>\n");
    assert_int_equal(remove("served/worm.ms2.tar.gz"), 0);
    load_from((server_faults){0}, 1, "yeast-01.ms2.gz was damaged");
    load_from((server_faults){0}, 1, "Could not download worm.ms2.tar.gz");
    assert_int_equal(count_entries(FOLDER), 0);
}

static void a_users_files_need_no_download(void **state) {
    (void)state;
    load(NULL, 0, "no yeast files");
    write_text(FOLDER "/Yeast-01.MS2", YEAST);
    succeed(WORDS("gzip", "--keep", (FOLDER "/Yeast-01.MS2")));
    write_text(FOLDER "/worm-01.ms2", WORM_1);
    load_from((server_faults){0}, 0, "worm.kjp: 1 spectra");
    assert_file_holds("requests", "");

    write_text(FOLDER "/worm-02.ms2", WORM_2);
    succeed(WORDS("gzip", (FOLDER "/worm-02.ms2")));
    load(NULL, 0, "worm.kjp: 3 spectra");
    assert_both_sets_are_right();
}

static void a_users_folder_is_read_and_their_page_file_kept(void **state) {
    (void)state;
    write_text(FOLDER "/yeast-01.ms2", WORM_1);
    knnjoin_succeeds("convert", "served/yeast-01.ms2.gz", "-o", (FOLDER "/yeast.kjp"));
    assert_int_equal(rename("worm", FOLDER "/worm"), 0);
    load(NULL, 0, "worm.kjp: 3 spectra");
    assert_both_sets_are_right();
}

static void openms_runs_come_out_of_the_package(void **state) {
    (void)state;
    if (!kj_path_exists("/usr/bin/dpkg-deb"))
        skip_because("no-dpkg");
    write_text("package/DEBIAN/control", "Package: openms-doc\nVersion: 1\nArchitecture: all\n");
    write_text("package/doc/examples/BSA/BSA1.mzML", "one");
    write_text("package/doc/examples/BSA/BSA2.mzML", "two");
    write_text("package/doc/examples/BSA/BSA3.mzML", "three");
    write_text("package/doc/BSA_Identification/18Protein_SoCe_Tr_detergents_trace.fasta", ">p");
    succeed(WORDS("gzip", "package/doc/examples/BSA/BSA3.mzML"));
    write_text("mock/apt-get",
               "#!/bin/sh\ndpkg-deb --nocheck -b \"$PACKAGE\" openms-doc_1_all.deb\n");
    assert_int_equal(chmod("mock/apt-get", 0755), 0);
    char *script = project_path("datagen/datasets/openms.sh");
    succeed(WORDS("sh", "-c", "PATH=$PWD/mock:$PATH PACKAGE=$PWD/package \"$0\" \"$1\"", script,
                  FOLDER));
    free(script);
    assert_file_holds(FOLDER "/BSA1.mzML", "one");
    assert_file_holds(FOLDER "/BSA3.mzML", "three");
    assert_file_holds(FOLDER "/proteins.fasta", ">p");
    assert_int_equal(count_entries(FOLDER), 4);
}

#define archive_test(function)                                                                     \
    cmocka_unit_test_setup_teardown(function, make_archives, leave_scratch)

int main(void) {
    const struct CMUnitTest tests[] = {
        archive_test(make_data_downloads_converts_and_counts_once),
        archive_test(a_second_call_resumes),
        archive_test(one_call_outlasts_dropped_connections),
        archive_test(a_server_without_ranges_is_read_from_the_start),
        archive_test(a_part_that_is_whole_is_used),
        archive_test(a_missing_or_damaged_archive_leaves_nothing),
        archive_test(a_users_files_need_no_download),
        archive_test(a_users_folder_is_read_and_their_page_file_kept),
        scratch_test(openms_runs_come_out_of_the_package),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
