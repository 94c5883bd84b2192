/* `make corpus`, with made-up files, against a server on loopback and against local folders. */
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/files.h"
#include "tests/datagen/datasets/server.h"
#include "tests/support/support.h"

#define DATA "my 'data'"
#define CORPUS DATA "/corpus"
#define FIRST "lab/one/c1/deep/first.mgf"
#define SECOND "lab/two/c2/second.mgf"
#define WORDS_FILE "lab/two/c2/words.npz"
#define ARCHIVE "bank/data/archive/c3.tar.gz"
#define PACK_ARCHIVE "mkdir -p served/bank/data/archive && tar -czf served/" ARCHIVE " data-c3"

static void shell(const char *script) {
    free(output_of(WORDS("sh", "-ec", script)));
}

static void add_line(FILE *manifest, const char *columns, const char *contents) {
    write_text("contents", contents);
    char *sum = output_of(WORDS("sha256sum", "contents"));
    fprintf(manifest, "%s\t%.64s\tCC0\n", columns, sum);
    free(sum);
}

static int make_sources(void **state) {
    if (enter_scratch(state) != 0)
        return -1;
    write_text(".curlrc", "");
    write_text("served/" FIRST, "the first spectra");
    write_text("served/" SECOND, "the second spectra");
    write_text("served/" WORDS_FILE, "words");
    write_text("data-c3/Query/a.txt", "2");
    write_text("data-c3/Query/Z.txt", "1");
    write_text("data-c3/East/e.txt", "3");
    write_text("data-c3/West/w.txt", "4");
    write_text("data-c3/Other/West/unwanted.txt", "5");
    shell(PACK_ARCHIVE);

    FILE *manifest = fopen("manifest.tsv", "w");
    if (!manifest)
        return -1;
    fputs("file\trepository\tcommit\tpath\tsha256\tlicence\n", manifest);
    add_line(manifest, "mixed/a.mgf\tlab/one\tc1\tdeep/first.mgf", "the first spectra");
    add_line(manifest, "mixed/b.mgf\tlab/two\tc2\tsecond.mgf", "the second spectra");
    add_line(manifest, "text/t.npz\tlab/two\tc2\twords.npz", "words");
    add_line(manifest, "massbank/queries.tar.gz\tbank/data\tc3\tQuery",
             "Query/Z.txt\nQuery/a.txt\n12");
    add_line(manifest, "massbank/library.tar.gz\tbank/data\tc3\tEast West",
             "East/e.txt\nWest/w.txt\n34");
    return fclose(manifest);
}

/* No proxy may divert a request, and an enclosing make passes nothing down. */
static run_result run_make(const char *mode, const char *url, const char *source) {
    char here[PATH_MAX];
    assert_non_null(getcwd(here, sizeof here));
    kj_error error;
    char *texts[] = {
        project_path("."),
        kj_format(&error, "DATA_DIR=%s/" DATA, here),
        kj_format(&error, "CORPUS_MANIFEST=%s/manifest.tsv", here),
        kj_format(&error, "CORPUS_FILES_URL=%s/", url),
        kj_format(&error, "CORPUS_ARCHIVES_URL=%s", url),
        source ? kj_format(&error, "CORPUS=%s/%s", here, source) : kj_format(&error, "CORPUS="),
        kj_format(&error, "CURL_HOME=%s", here),
    };
    run_result run = run_program(
        (run_request){.words = WORDS("make", mode, "-C", texts[0], "corpus", texts[1], texts[2],
                                     texts[3], texts[4], texts[5]),
                      .environment = WORDS("no_proxy=*", "NO_PROXY=*", "http_proxy", "all_proxy",
                                           "ALL_PROXY", texts[6], "MAKEFLAGS", "INSTALL_DEPS=0")});
    for (size_t i = 0; i < KJ_COUNT_OF(texts); i++)
        free(texts[i]);
    return run;
}

/* Requires each of `messages` in either stream. `source` is a folder to copy from, or NULL. */
static void make_corpus(server_faults faults, const char *source, bool succeeds,
                        const char *const *messages) {
    server mirror = server_start(faults);
    run_result run = run_make("--dry-run", mirror.url, source);
    assert_null(strstr(run.out, "https:")); /* or the real run would leave this machine */
    run_free(&run);

    run = run_make("--silent", mirror.url, source);
    server_stop(mirror);
    if ((run.status == 0) != succeeds)
        fail_test("status %d:\n%s%s", run.status, run.out, run.err);
    for (; *messages; messages++)
        if (!strstr(run.out, *messages) && !strstr(run.err, *messages))
            fail_test("wanted \"%s\" in:\n%s%s", *messages, run.out, run.err);
    run_free(&run);
    if (source)
        assert_file_holds("requests", "");
}

#define download(succeeds, ...) make_corpus((server_faults){0}, NULL, succeeds, WORDS(__VA_ARGS__))
#define copy_from(source, succeeds, ...)                                                           \
    make_corpus((server_faults){0}, source, succeeds, WORDS(__VA_ARGS__))

static void assert_members(const char *archive, const char *names) {
    char *listed = output_of(WORDS("tar", "-tzf", archive));
    assert_string_equal(listed, names);
    free(listed);
}

static void assert_complete(void) {
    assert_file_holds(CORPUS "/mixed/a.mgf", "the first spectra");
    assert_file_holds(CORPUS "/mixed/b.mgf", "the second spectra");
    assert_file_holds(CORPUS "/text/t.npz", "words");
    assert_members(CORPUS "/massbank/queries.tar.gz", "Query/\nQuery/Z.txt\nQuery/a.txt\n");
    assert_members(CORPUS "/massbank/library.tar.gz", "East/\nEast/e.txt\nWest/\nWest/w.txt\n");
    assert_int_equal(count_entries(CORPUS), 3);
    assert_int_equal(count_entries(CORPUS "/mixed"), 2);
}

static void everything_is_fetched_once(void **state) {
    (void)state;
    download(true, "holds 5 of 5 files");
    assert_complete();
    assert_file_holds("requests", FIRST " 0\n" SECOND " 0\n" WORDS_FILE " 0\n" ARCHIVE " 0\n");
    download(true, "holds 5 of 5 files");
    assert_file_holds("requests", "");
}

static void a_missing_file_hides_its_set_and_keeps_the_rest(void **state) {
    (void)state;
    shell("mv served/" FIRST " away");
    download(false, "mixed/a.mgf: could not download", "404", "holds 3 of 5 files");
    assert_false(kj_path_exists(CORPUS "/mixed"));
    assert_file_holds(CORPUS "/text/t.npz", "words");
    shell("mv away served/" FIRST);
    download(true, "holds 5 of 5 files");
    assert_file_holds("requests", FIRST " 0\n");
    assert_complete();
}

static void wrong_bytes_never_appear(void **state) {
    (void)state;
    write_text("served/" WORDS_FILE, "other words");
    write_text("data-c3/West/w.txt", "changed");
    shell(PACK_ARCHIVE);
    download(false, "text/t.npz: http", "massbank/library.tar.gz: what http", "checksum");
    assert_false(kj_path_exists(CORPUS "/text/t.npz"));
    assert_false(kj_path_exists(CORPUS "/massbank"));

    write_text("served/" WORDS_FILE, "words");
    write_text("served/" ARCHIVE, "no archive");
    download(false, "massbank/library.tar.gz: could not take its folders out", "holds 3 of 5");

    write_text("data-c3/West/w.txt", "4");
    shell(PACK_ARCHIVE);
    download(true, "holds 5 of 5 files");
    assert_complete();
}

static void a_broken_download_resumes(void **state) {
    (void)state;
    make_corpus((server_faults){.bytes_a_file = 10}, NULL, false,
                WORDS("massbank/queries.tar.gz: could not download", "holds 1 of 5 files"));
    assert_false(kj_path_exists(CORPUS "/mixed"));
    download(true, "holds 5 of 5 files");
    assert_file_holds("requests", FIRST " 10\n" SECOND " 10\n" ARCHIVE " 10\n");
    assert_complete();
}

static void a_damaged_set_is_hidden_until_it_is_mended(void **state) {
    (void)state;
    download(true, "holds 5 of 5 files");
    write_text(CORPUS "/mixed/b.mgf", "damaged");
    write_text(CORPUS "/mixed/mine.mgf", "mine");
    write_text("empty/nothing", "");
    copy_from("empty", true, "mixed/b.mgf is not in", "holds 3 of 5 files");
    assert_false(kj_path_exists(CORPUS "/mixed"));
    download(true, "mine.mgf is not in the manifest");
    assert_file_holds("requests", SECOND " 0\n");
    assert_int_equal(unlink(CORPUS "/mixed/mine.mgf"), 0);
    assert_file_holds(CORPUS "/.replaced/b.mgf", "damaged");
    free(output_of(WORDS("rm", "-r", CORPUS "/.replaced")));
    assert_complete();
}

static void files_of_the_user_are_set_aside(void **state) {
    (void)state;
    write_text(CORPUS "/text/t.npz", "my words");
    write_text(CORPUS "/.unfinished/mixed/older.mgf", "my older spectra");
    write_text(CORPUS "/mixed/mine.mgf", "mine");
    download(true, "holds 5 of 5 files");
    assert_file_holds(CORPUS "/text/t.npz", "words");
    write_text(CORPUS "/text/t.npz", "my other words");
    write_text(CORPUS "/.unfinished/massbank/notes", "my notes");
    download(true, "holds 5 of 5 files");
    assert_file_holds(CORPUS "/.replaced/t.npz.~1~", "my words");
    assert_file_holds(CORPUS "/.replaced/t.npz", "my other words");
    assert_file_holds(CORPUS "/.replaced/mixed/older.mgf", "my older spectra");
    assert_file_holds(CORPUS "/.replaced/massbank/notes", "my notes");
}

static void make_local_folder(void) {
    write_text("local/corpus/mixed/a.mgf", "the first spectra");
    write_text("local/corpus/mixed/b.mgf", "the second spectra");
    write_text("local/corpus/mixed/unlisted.mgf", "more spectra");
    write_text("local/corpus/text/t.npz", "words");
    shell("mkdir local/massbank && cd data-c3\n"
          "tar --sort=name -czf ../local/massbank/queries.tar.gz Query\n"
          "tar --sort=name -czf ../local/massbank/library.tar.gz East West");
}

static void each_layout_of_a_local_folder_serves(void **state) {
    (void)state;
    make_local_folder();
    shell("mkdir other && cp -r local/corpus other/inside && cp -r local/massbank other/inside");
    for (const char *const *source = WORDS("local", "local/corpus", "other/inside"); *source;
         source++) {
        copy_from(*source, true, "holds 5 of 5 files");
        assert_complete();
        free(output_of(WORDS("rm", "-r", DATA)));
    }
}

static void a_local_folder_may_lack_files_but_not_differ(void **state) {
    (void)state;
    copy_from("local", false, "local is not a folder");
    make_local_folder();
    shell("rm local/corpus/mixed/b.mgf local/massbank/queries.tar.gz");
    copy_from("local", true, "mixed/b.mgf is not in", "mixed/ is left out", "holds 1 of 5 files");
    assert_false(kj_path_exists(CORPUS "/mixed"));
    assert_false(kj_path_exists(CORPUS "/massbank"));

    /* The same records in another order would get other ids. */
    shell("tar -C data-c3 -czf local/massbank/queries.tar.gz Query/a.txt Query/Z.txt");
    copy_from("local", false, "queries.tar.gz does not have the manifest's checksum");
    assert_false(kj_path_exists(CORPUS "/massbank"));
}

#define corpus_test(function) cmocka_unit_test_setup_teardown(function, make_sources, leave_scratch)

int main(void) {
    const struct CMUnitTest tests[] = {
        corpus_test(everything_is_fetched_once),
        corpus_test(a_missing_file_hides_its_set_and_keeps_the_rest),
        corpus_test(wrong_bytes_never_appear),
        corpus_test(a_broken_download_resumes),
        corpus_test(a_damaged_set_is_hidden_until_it_is_mended),
        corpus_test(files_of_the_user_are_set_aside),
        corpus_test(each_layout_of_a_local_folder_serves),
        corpus_test(a_local_folder_may_lack_files_but_not_differ),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
