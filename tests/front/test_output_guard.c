/* No command replaces a user's file, and every output holds what its name says. */
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/csv.h"
#include "base/files.h"
#include "tests/support/support.h"

#define SPECTRUM(title)                                                                            \
    "BEGIN IONS\nTITLE=" title "\nPEPMASS=551.1919\nCHARGE=2+\n147.11 9\n232.08 9\n262.14 9\n"     \
    "379.15 9\nEND IONS\n"
#define ROWS "1 1:2 3:1\n-1 1:3\n"
#define MINE "what I wrote myself\n"
#define FOREIGN "is not replaced"
#define MISNAMED "would not hold what its name says"
#define SWEEP_INTO(folder) "sweep", "spec.ini", "--cache", "cache", "-o", folder

static int enter_with_inputs(void **state) {
    int status = enter_scratch(state);
    write_text("d/a.mgf", SPECTRUM("=1+1"));
    write_text("d/b.mgf", SPECTRUM("plain"));
    write_text("db.fasta", ">@p\nACFCGDEDK\n");
    write_text("r.svm", ROWS);
    write_text("spec.ini", "[sweep]\nkernels = iib\nevents = none\nrepeats = 1\n"
                           "[data]\nr = uniform\ns = uniform\nrows = 20\n[axes]\nk = 1 2\n");
    return status;
}

/* Runs a line of the shell, in which `knnjoin` is the program. */
#define SHELL(line) WORDS("sh", "-c", script(line), knnjoin_path())
#define shell(line) free(output_of(SHELL(line)))

static const char *script(const char *line) {
    static char text[1024];
    snprintf(text, sizeof text, "knnjoin() { \"$0\" \"$@\"; }; set -e; %s", line);
    return text;
}

static void assert_spares(const char *path, const char *message, const char *const *words) {
    size_t size;
    char *before = read_whole(path, &size);
    write_bytes(".before", before, size);
    free(before);
    assert_fails(2, message, words);
    assert_same_bytes(path, ".before");
}

static mode_t mode_of(const char *path) {
    struct stat status;
    assert_int_equal(stat(path, &status), 0);
    return status.st_mode & 0777;
}

static void an_input_is_never_an_output(void **state) {
    (void)state;
    const char *input = "is an input";
    assert_spares("d/a.mgf", input, KNNJOIN("join", "d", "d", "-o", "d/a.mgf"));
    assert_spares("d/a.mgf", input, KNNJOIN("join", "d", "d", "--stats", "./d/../d/a.mgf"));
    assert_spares("d/a.mgf", input, KNNJOIN("identify", "d", "db.fasta", "-o", "d/a.mgf"));
    assert_spares("d/a.mgf", input, KNNJOIN("compare", "bf", "iib", "d", "d", "--json", "d/a.mgf"));
    assert_spares("d/a.mgf", input, SHELL("knnjoin join d d >>d/a.mgf"));
    shell("knnjoin convert d -o x.kjp; knnjoin convert d -o x.svm; ln x.kjp hard.kjp;"
          "ln -s x.kjp soft.kjp; mkdir e f; ln -s ../x.svm e/linked; ln x.svm f/hard.svm");
    assert_spares("x.kjp", input, KNNJOIN("convert", "x.kjp", "--sqrt", "-o", "hard.kjp"));
    assert_spares("x.kjp", input, KNNJOIN("convert", "x.kjp", "--sqrt", "-o", "soft.kjp"));
    assert_spares("x.svm", input, KNNJOIN("convert", "e", "--sqrt", "-o", "x.svm"));
    assert_spares("x.svm", input, KNNJOIN("convert", "f", "--sqrt", "-o", "x.svm"));
    assert_spares("x.svm", input, SHELL("knnjoin convert - --sqrt -o x.svm <x.svm"));
    knnjoin_succeeds(SWEEP_INTO("out"));
    assert_spares("out/used-spec.ini", input,
                  KNNJOIN("sweep", "out/used-spec.ini", "--cache", "cache", "-o", "out"));
}

static void two_outputs_are_two_files(void **state) {
    (void)state;
    shell("ln -s x link; ln -s . here");
    static const char *const spellings[] = {"./x", "d/../x", "link", "here/x"};
    for (size_t i = 0; i < KJ_COUNT_OF(spellings); i++)
        knnjoin_fails(2, "both name", "join", "d", "d", "-o", spellings[i], "--stats", "x");
    assert_false(kj_path_exists("x"));
    assert_fails(2, "both name", SHELL("knnjoin join d d --stats x >x"));
    shell("knnjoin join d d --stats /dev/stdout >both; knnjoin join d d -o /dev/null --stats "
          "/dev/null");
    char *both = read_whole("both", NULL);
    assert_contains(both, "r\trank\ts\tscore\n");
    assert_contains(both, "\"neighbours\": 4");
    free(both);
}

static void a_users_file_is_not_replaced(void **state) {
    (void)state;
    write_text("noted.csv", "r,rank,s,score,my_note\n0,1,0,3,checked\n");
    assert_spares("noted.csv", "not replaced", KNNJOIN("join", "d", "d", "-o", "noted.csv"));
    const char *const *calls[] = {
        KNNJOIN("join", "d", "d", "-o", "mine"),
        KNNJOIN("join", "d", "d", "--stats", "mine"),
        KNNJOIN("identify", "d", "db.fasta", "-o", "mine"),
        KNNJOIN("compare", "bf", "iib", "d", "d", "--json", "mine"),
        KNNJOIN("check", "iib", "-o", "mine"),
        KNNJOIN("claims", "out", "-o", "mine"),
        KNNJOIN("report", "out", "-o", "mine"),
    };
    knnjoin_succeeds(SWEEP_INTO("out"));
    write_text("mine", MINE);
    for (size_t i = 0; i < KJ_COUNT_OF(calls); i++)
        assert_spares("mine", FOREIGN, calls[i]);
    static const char *const names[][2] = {
        {"join", "m.csv"},    {"join", "m.mtx"},    {"join", "m.npz"},    {"join", "m.bin"},
        {"join", "m.tsv.gz"}, {"convert", "m.kjp"}, {"convert", "m.csr"}, {"convert", "m.npz"},
        {"convert", "m.mtx"}, {"convert", "m.svm"}};
    for (size_t i = 0; i < KJ_COUNT_OF(names); i++) {
        write_text(names[i][1], MINE);
        assert_spares(names[i][1], FOREIGN, KNNJOIN(names[i][0], "d", "d", "-o", names[i][1]));
    }
    assert_spares("r.svm", FOREIGN, KNNJOIN("gen", "uniform", "--rows", "1", "-o", "r.svm"));
    assert_spares("out/runs.csv", MISNAMED, KNNJOIN("report", "out", "-o", "out/runs.csv"));
    assert_spares("out/runs.csv", FOREIGN, KNNJOIN("claims", "out", "-o", "out/runs.csv"));
    write_text("out/report.html", "<!DOCTYPE html>\n<title>Mine</title>\n");
    assert_spares("out/report.html", FOREIGN, KNNJOIN("report", "out"));
}

static void data_in_a_format_that_we_write_is_not_replaced(void **state) {
    (void)state;
    static const char *const files[][2] = {
        {"a.svm", "0 1:0.50\n"},
        {"b.svm", "0 1:1 # mine\n"},
        {"a.mtx", "%%MatrixMarket matrix coordinate real general\n%\n1 1 1\n1 1 2\n"},
        {"b.mtx", "%%MatrixMarket matrix coordinate real general\n1 1 1\n1 1 2.0\n"}};
    for (size_t i = 0; i < KJ_COUNT_OF(files); i++) {
        write_text(files[i][0], files[i][1]);
        assert_spares(files[i][0], FOREIGN, KNNJOIN("convert", "d", "-o", files[i][0]));
    }
    shell("knnjoin gen uniform --rows 100 -o sorted.svm; echo '1 2:3' >>sorted.svm");
    assert_spares("sorted.svm", FOREIGN, KNNJOIN("convert", "d", "-o", "sorted.svm"));
    char *scipys = project_path("tests/datagen/formats/fixtures/csr.npz");
    free(output_of(WORDS("cp", scipys, "scipy.npz")));
    free(scipys);
    assert_spares("scipy.npz", FOREIGN, KNNJOIN("convert", "d", "-o", "scipy.npz"));
    shell("knnjoin convert d -o rows.npz; knnjoin convert d -o rows.mtx");
    assert_spares("rows.npz", FOREIGN, KNNJOIN("join", "d", "d", "-o", "rows.npz"));
    assert_spares("rows.mtx", FOREIGN, KNNJOIN("join", "d", "d", "-o", "rows.mtx"));
}

static void a_forgotten_name_costs_no_file(void **state) {
    (void)state;
    assert_spares("d/a.mgf", MISNAMED, SHELL("knnjoin identify -o d/*.mgf db.fasta"));
    write_text("s.svm", ROWS);
    assert_spares("r.svm", "name forgotten", SHELL("knnjoin convert -o *.svm"));
    shell("knnjoin convert d -o a.csr; knnjoin convert r.svm -o b.csr");
    assert_spares("a.csr", "name forgotten", SHELL("knnjoin convert -o *.csr"));
    shell(
        "knnjoin convert b.csr -o a.csr; touch -d yesterday b.csr; knnjoin convert -o a.csr b.csr");
    assert_same_bytes("a.csr", "b.csr");
}

static void an_earlier_output_or_an_empty_file_is_replaced(void **state) {
    (void)state;
    shell("knnjoin gen zipf --rows 300 -o large.kjp;"
          "for call in 'join tsv csv txt mtx npz gt' 'convert svm mtx npz csr'; do"
          "  set -- $call; command=$1; shift;"
          "  for ending; do for gz in '' .gz; do"
          "    knnjoin $command large.kjp large.kjp -o $command.$ending$gz;"
          "    knnjoin $command r.svm r.svm -o $command.$ending$gz;"
          "    : >new.$ending$gz; knnjoin $command r.svm r.svm -o new.$ending$gz;"
          "    cmp new.$ending$gz $command.$ending$gz;"
          "done; done; done");
    knnjoin_succeeds(SWEEP_INTO("out"));
    shell("for round in 1 2; do"
          "  knnjoin convert r.svm -o large.kjp; knnjoin join d d --stats run.json.gz;"
          "  for name in m.tsv m.csv m.pin; do knnjoin identify d db.fasta -o $name; done;"
          "  for name in c.txt c.csv c.md; do knnjoin claims out -o $name; done;"
          "  knnjoin compare bf iib d d --budget 0 --json c.json; knnjoin report out;"
          "  knnjoin plot out; done;"
          "rm out/*.gp out/*.dat; knnjoin plot out;"
          "cp m.tsv tabs.csv; knnjoin identify d db.fasta -o tabs.csv; cmp tabs.csv m.csv");
}

static void folders_keep_the_users_files(void **state) {
    (void)state;
    knnjoin_succeeds(SWEEP_INTO("shard"), "--shard", "1/1");
    static const char *const results[] = {"own/summary.csv", "own/runs.csv", "own/provenance.json",
                                          "own/used-spec.ini"};
    for (size_t i = 0; i < KJ_COUNT_OF(results); i++) {
        write_text(results[i], MINE);
        assert_spares(results[i], FOREIGN, KNNJOIN(SWEEP_INTO("own"), "--restart"));
        assert_spares(results[i], "does not exist", KNNJOIN(SWEEP_INTO("new/../own")));
        assert_spares(results[i], FOREIGN, KNNJOIN("merge", "shard", "-o", "own"));
        assert_int_equal(count_entries("own"), 1);
        assert_int_equal(unlink(results[i]), 0);
    }
    static const char *const figures[][2] = {
        {"own/paper.pdf", "%PDF-1.5\n%\xB5\xED\xAE\xFB\ndrawn by another program with cairo"},
        {"own/paper.svg", "<?xml version=\"1.0\"?><desc>Produced by GNUPLOT 5.4</desc>"},
        {"own/paper.png", "\x89PNG\r\n"},
        {"own/paper.dat", "1 2\n"},
        {"own/paper.gp", "plot x\n"}};
    for (size_t i = 0; i < KJ_COUNT_OF(figures); i++) {
        write_text(figures[i][0], figures[i][1]);
        assert_spares(figures[i][0], FOREIGN,
                      KNNJOIN("plot", "shard", "--name", "paper", "-o", "own"));
        assert_int_equal(count_entries("own"), 1);
        assert_int_equal(unlink(figures[i][0]), 0);
    }
    knnjoin_succeeds("plot", "shard");
    write_text("shard/spec.pdf", "%PDF-1.5\n%\xD0\xD4\xC5\xD8\nfrom TeX");
    assert_spares("shard/spec.pdf", FOREIGN, KNNJOIN("plot", "shard"));
    write_text("shard/earlier/1/summary.csv", MINE);
    knnjoin_succeeds(SWEEP_INTO("shard"), "--restart");
    assert_file_holds("shard/earlier/1/summary.csv", MINE);
    assert_true(kj_path_exists("shard/earlier/2/runs.csv"));
}

static void an_input_folder_gains_no_rows(void **state) {
    (void)state;
    const char *inside = "lies in the input folder";
    shell("mkdir d/sub d/.hidden far; ln -s ../far d/far; ln -s d/new.mtx link.mtx");
    static const char *const names[] = {"d/x.mtx",   "d/x.npz.gz", "d/sub/x.MTX",
                                        "far/x.mtx", "link.mtx",   "./d/sub/../x.npz"};
    for (size_t i = 0; i < KJ_COUNT_OF(names); i++) {
        knnjoin_fails(2, inside, "join", "d", "d/a.mgf", "-o", names[i]);
        assert_false(kj_path_exists(names[i]));
    }
    knnjoin_fails(2, inside, "convert", "d", "-o", "d/x.kjp");
    knnjoin_fails(2, inside, "convert", "d/", "-o", "d/x.csr");
    assert_fails(2, inside, SHELL("cd d; knnjoin convert . -o x.svm"));
    assert_fails(2, inside, SHELL("mkdir e; ln -s ../y.svm e/y; knnjoin convert r.svm e -o y.svm"));
    knnjoin_fails(2, inside, "sweep", "spec.ini", "--set", "r=d", "--cache", "d/cache", "-o",
                  "out");
    char *before = knnjoin_output("join", "d", "d");
    shell("for round in 1 2; do knnjoin convert d -o d/.hidden/x.kjp; knnjoin identify d db.fasta "
          "-o d/m.pin; for name in x x.csv x.tsv.gz x.gt; do"
          "  knnjoin join d d -o d/$name --stats d/run; "
          "done; done");
    assert_file_holds("d/x", before);
    free(before);
}

static void a_name_that_promises_another_format_is_refused(void **state) {
    (void)state;
    knnjoin_succeeds(SWEEP_INTO("out"));
    assert_int_equal(symlink("x.xlsx", "link.tsv"), 0);
    const char *const *calls[] = {
        KNNJOIN("join", "d", "d", "-o", "x.parquet"),
        KNNJOIN("join", "d", "d", "-o", "x.tsv.xz"),
        KNNJOIN("join", "d", "d", "-o", "x.JSON.gz"),
        KNNJOIN("join", "d", "d", "-o", "x.gz.gz"),
        KNNJOIN("join", "d", "d", "-o", "link.tsv"),
        KNNJOIN("join", "d", "d", "--stats", "x.csv"),
        KNNJOIN("identify", "d", "db.fasta", "-o", "x.pep.xml"),
        KNNJOIN("convert", "d", "-o", "x.mgf"),
        KNNJOIN("gen", "uniform", "--rows", "1", "-o", "x"),
        KNNJOIN("compare", "bf", "iib", "d", "d", "--json", "x.json.gz"),
        KNNJOIN("check", "iib", "-o", "x.c"),
        KNNJOIN("report", "out", "-o", "x.tex"),
        KNNJOIN("report", "out", "-o", "x.html.gz"),
        KNNJOIN("claims", "out", "-o", "x.tsv"),
        KNNJOIN("claims", "out", "--format", "text", "-o", "x.CSV"),
    };
    size_t entries = count_entries(".");
    for (size_t i = 0; i < KJ_COUNT_OF(calls); i++)
        assert_fails(2, MISNAMED, calls[i]);
    assert_int_equal(count_entries("."), entries);
    knnjoin_succeeds("join", "r.svm", "r.svm", "-k", "1", "-o", "run.0.95");
    assert_file_holds("run.0.95", "r\trank\ts\tscore\n0\t1\t1\t6\n1\t1\t1\t9\n");
}

static void identify_writes_csv(void **state) {
    (void)state;
    knnjoin_succeeds("identify", "d/a.mgf", "db.fasta", "-o", "m.csv");
    kj_csv csv;
    kj_error error;
    assert_ok(kj_csv_read("m.csv", KJ_CSV_WHOLE, &csv, &error), &error);
    assert_int_equal(csv.column_count, 15);
    assert_int_equal(csv.row_count, 1);
    static const char *const cells[][2] = {{"peptide", "ACFCGDEDK"},
                                           {"modifications", "C2+57.021464,C4+57.021464"},
                                           {"title", "=1+1"}};
    for (size_t i = 0; i < KJ_COUNT_OF(cells); i++)
        assert_string_equal(kj_csv_cell(&csv, 0, kj_csv_column(&csv, cells[i][0])), cells[i][1]);
    kj_csv_free(&csv);
}

static void assert_prints(const char *const *words, const char *part) {
    char *text = output_of(words);
    assert_contains(text, part);
    free(text);
}

static void names_stay_text_in_tsv(void **state) {
    (void)state;
    assert_prints(KNNJOIN("join", "d", "d", "--names"), "\t'=1+1\tplain\n");
    assert_prints(KNNJOIN("identify", "d", "db.fasta"), "\t'=1+1\n");
    assert_prints(SHELL("knnjoin identify d db.fasta -o m.pin; cat m.pin"), "K.-\t'@p\n");
    assert_prints(SHELL("cat m.pin"), "\t-.AC");
    write_text("=r.svm", ROWS);
    assert_prints(KNNJOIN("join", "=r.svm", "r.svm", "--files"), "\t'=r.svm\tr.svm\n");
    assert_prints(KNNJOIN("sweep", "spec.ini", "--set", "axes.r==r.svm r.svm", "--dry-run"),
                  "\t'=r.svm\t");
}

static void json_and_html_take_names_in_any_encoding(void **state) {
    (void)state;
    write_text("caf\xE9.svm", ROWS);
    knnjoin_succeeds(SWEEP_INTO("caf\xE9"), "--set", "dataset.caf\xE9.r=caf\xE9.svm");
    knnjoin_succeeds("report", "caf\xE9", "--title", "caf\xE9");
    assert_prints(SHELL("cat caf*/provenance.json"), "\"dataset.caf?.r\": \"caf?.svm\"");
    assert_prints(SHELL("iconv -f utf-8 -t utf-8 caf*/report.html"), "<h1>caf\uFFFD</h1>");
    run_result twins = run_knnjoin(SWEEP_INTO("twins"), "--set", "dataset.\xE9.nnz=1", "--set",
                                   "dataset.\xE8.nnz=2");
    assert_int_not_equal(twins.status, 0);
    assert_contains(twins.err, "not UTF-8");
    run_free(&twins);
}

static void the_cache_is_private(void **state) {
    (void)state;
    shell("umask 022; unset KNNJOIN_CACHE XDG_CACHE_HOME; mkdir -p home/.cache/knnjoin own;"
          "touch own/notes home/.cache/knnjoin/stray; HOME=home knnjoin sweep spec.ini -o a;"
          "knnjoin sweep spec.ini -o b --cache new/cache;"
          "knnjoin sweep spec.ini -o c --cache own --set kernels=approx;"
          "cp -r new/cache old; chmod -R go+rX old; knnjoin sweep spec.ini -o e --cache old");
    assert_int_equal(mode_of("home/.cache/knnjoin"), 0700);
    assert_int_equal(mode_of("new/cache"), 0700);
    assert_int_equal(mode_of("old"), 0700);
    assert_int_equal(mode_of("home/.cache"), 0755);
    assert_int_equal(mode_of("own"), 0755);
    assert_int_equal(mode_of("own/notes"), 0644);
    char *modes = output_of(SHELL("stat -c %a own/*.kjp own/*.truth old/* | sort -u"));
    assert_string_equal(modes, "600\n");
    free(modes);
}

#define guard_test(function)                                                                       \
    cmocka_unit_test_setup_teardown(function, enter_with_inputs, leave_scratch)

int main(void) {
    const struct CMUnitTest tests[] = {
        guard_test(an_input_is_never_an_output),
        guard_test(two_outputs_are_two_files),
        guard_test(a_users_file_is_not_replaced),
        guard_test(data_in_a_format_that_we_write_is_not_replaced),
        guard_test(a_forgotten_name_costs_no_file),
        guard_test(an_earlier_output_or_an_empty_file_is_replaced),
        guard_test(folders_keep_the_users_files),
        guard_test(an_input_folder_gains_no_rows),
        guard_test(a_name_that_promises_another_format_is_refused),
        guard_test(identify_writes_csv),
        guard_test(names_stay_text_in_tsv),
        guard_test(json_and_html_take_names_in_any_encoding),
        guard_test(the_cache_is_private),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
