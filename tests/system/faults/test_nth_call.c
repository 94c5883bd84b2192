/* Fails the Nth allocation, read and write of a join and of a conversion, for every N. */
#include <fcntl.h>
#include <string.h>
#include <zlib.h>

#include "tests/support/support.h"
#include "tests/system/faults/injection.h"

typedef struct {
    char *bytes;
    size_t size;
} content;

/* What the outputs hold before a call, and what it should leave. */
typedef struct {
    content earlier, earlier_stats, expected;
} contents;

static content content_of(const char *path) {
    content file;
    file.bytes = read_whole(path, &file.size);
    return file;
}

static bool holds(const char *path, content wanted) {
    content found = content_of(path);
    bool same = found.size == wanted.size && memcmp(found.bytes, wanted.bytes, found.size) == 0;
    free(found.bytes);
    return same;
}

static int enter_with_inputs(void **state) {
    int status = enter_fast_scratch(state);
    write_text("r.mgf", "BEGIN IONS\nTITLE=one\n100.0 4\n120.5 1\nEND IONS\n"
                        "BEGIN IONS\nTITLE=two\n200.0 9\n100.0 16\nEND IONS\n");
    write_text("s.mtx", "%%MatrixMarket matrix coordinate real general\n"
                        "2 3000 3\n2 1001 1.5\n1 2001 2\n1 1206 3\n");
    gzFile packed = gzopen("s.ms2.gz", "wb");
    gzputs(packed, "S 1 1 500\n100.0 3\n200.0 1\nS 2 2 500\n120.5 8\nS 3 3 500\n100.0 2\n");
    gzclose(packed);
    knnjoin_succeeds("convert", "s.ms2.gz", "-o", "s.kjp", "--page-size", "64");
    write_text("other.svm", "0 1:7\n");
    write_text("out/stats.json", "");
    knnjoin_succeeds("join", "other.svm", "other.svm", "--events=none", "--stats=out/stats.json");
    return status;
}

/* A run that survives its fault, as when a file of /proc cannot be read, must be right. */
static const char *judge(fault_outcome outcome, fault_kind kind, const char *output,
                         const contents *files) {
    static const char *const causes[] = {
        [FAULT_ALLOCATION] = "memory", [FAULT_READ] = "Input/output", [FAULT_WRITE] = "No space"};
    if (outcome.leaks > 0)
        return "it leaked";
    if (count_entries("out") != 2)
        return "it left a file behind";
    if (outcome.status == 0)
        return holds(output, files->expected) ? NULL : "it succeeded with a wrong output";
    const char *line_end = strchr(outcome.messages, '\n');
    if (outcome.status != 1 || !line_end || line_end[1] || !strstr(outcome.messages, causes[kind]))
        return "it did not end with status 1 and one line that names the cause";
    assert_true(holds("out/stats.json", files->earlier_stats));
    return holds(output, files->earlier) ? NULL : "it changed the earlier output";
}

static void fail_every_call(const char *output, const char *const *words) {
    knnjoin_succeeds(words[1], "other.svm", "other.svm", "-o", output);
    contents files = {.earlier = content_of(output), .earlier_stats = content_of("out/stats.json")};
    fault_outcome clean = run_with_fault(knnjoin_main, words, FAULT_ALLOCATION, 0);
    if (!strstr(clean.messages, "estimates its recall"))
        assert_string_equal(clean.messages, "");
    free(clean.messages);
    files.expected = content_of(output);
    for (fault_kind kind = FAULT_ALLOCATION; kind <= FAULT_WRITE; kind++) {
        size_t failures = 0;
        for (long n = 1, more = true; more; n++) {
            write_bytes(output, files.earlier.bytes, files.earlier.size);
            write_text("out/stats.json", files.earlier_stats.bytes);
            fault_outcome outcome = run_with_fault(knnjoin_main, words, kind, n);
            const char *wrong = judge(outcome, kind, output, &files);
            if (wrong)
                fail_test("call %ld of kind %d: %s\n%s", n, kind, wrong, outcome.messages);
            failures += outcome.status != 0;
            more = outcome.struck;
            free(outcome.messages);
        }
        assert_true(failures > 0);
    }
    free(files.earlier.bytes);
    free(files.earlier_stats.bytes);
    free(files.expected.bytes);
}

static void a_join_of_text_files(void **state) {
    (void)state;
    fail_every_call("out/knn.csv",
                    WORDS("knnjoin", "join", "r.mgf", "s.ms2.gz", "--names", "--sqrt", "--files",
                          "--kernel=iib", "--events=none", "--count-unpruned", "--temp-dir=out",
                          "-o", "out/knn.csv", "--stats", "out/stats.json"));
}

static void a_join_in_blocks(void **state) {
    (void)state;
    fail_every_call("out/knn.gt", WORDS("knnjoin", "join", "s.kjp", "s.kjp", "--kernel=iiib",
                                        "--buffer=128", "-o", "out/knn.gt"));
}

static void a_join_to_a_matrix(void **state) {
    (void)state;
    fail_every_call("out/knn.mtx", WORDS("knnjoin", "join", "r.mgf", "s.kjp", "--page-size=128",
                                         "--kernel=tuned", "--threads=1", "-o", "out/knn.mtx"));
}

static void an_approximate_join(void **state) {
    (void)state;
    fail_every_call("out/near.gt", WORDS("knnjoin", "join", "s.kjp", "s.kjp", "--threads=1",
                                         "--kernel=approx:fallback=off", "-o", "out/near.gt"));
}

static void a_conversion_to_pages(void **state) {
    (void)state;
    fail_every_call("out/all.kjp", WORDS("knnjoin", "convert", "r.mgf", "s.kjp", "s.ms2.gz",
                                         "--top-peaks=1", "--temp-dir=out", "-o", "out/all.kjp"));
}

static void a_conversion_of_matrices(void **state) {
    (void)state;
    write_text("set/a.svm", "0 1:7\n");
    free(output_of(WORDS("tar", "cJf", "set/all.tar.xz", "s.mtx")));
    fail_every_call("out/set.kjp",
                    WORDS("knnjoin", "convert", "set", "--temp-dir=out", "-o", "out/set.kjp"));
}

static void a_join_by_terms(void **state) {
    (void)state;
    write_text("r.csv", "7,5,1\nzoe,b,2\n7,b,3\n");
    write_text("s.jsonl", "{\"id\": \"d\", \"vector\": {\"b\": 2, \"5\": 1}}\n");
    fail_every_call("out/terms.tsv",
                    WORDS("knnjoin", "join", "r.csv", "s.jsonl", "--threads=1", "--kernel=iib",
                          "--names", "--temp-dir=out", "-o", "out/terms.tsv"));
}

static void a_conversion_to_a_matrix(void **state) {
    (void)state;
    fail_every_call("out/s.csr", WORDS("knnjoin", "convert", "s.ms2.gz", "-o", "out/s.csr"));
}

static void a_join_to_a_compressed_npz(void **state) {
    (void)state;
    fail_every_call("out/knn.npz.gz", WORDS("knnjoin", "join", "r.mgf", "r.mgf", "--kernel=iib",
                                            "--temp-dir=out", "-o", "out/knn.npz.gz"));
}

static void a_join_of_terms_and_numbers(void **state) {
    (void)state;
    write_text("r.jsonl", "{\"vector\": {\"a\": 1, \"9\": 2, \"10\": 3}}\n");
    write_text("s.jsonl", "{\"vector\": {\"9\": 1, \"10\": 5, \"4000000000\": 2}}\n");
    knnjoin_succeeds("convert", "r.jsonl", "-o", "r.kjp");
    fail_every_call("out/knn.tsv", WORDS("knnjoin", "join", "r.kjp", "s.jsonl", "--kernel=iib",
                                         "--threads=1", "--temp-dir=out", "-o", "out/knn.tsv"));
}

static void a_conversion_of_a_folder_with_a_page_file(void **state) {
    (void)state;
    write_text("set/a.svm", "0 0:1 2:3\n");
    knnjoin_succeeds("convert", "other.svm", "-o", "set/b.kjp");
    fail_every_call("out/t.kjp", WORDS("knnjoin", "convert", "set", "--transpose", "--sqrt",
                                       "--temp-dir=out", "-o", "out/t.kjp"));
}

static int leak_twice(int argc, char **argv) {
    (void)argc, (void)argv;
    static char *kept;
    kj_error error;
    kept = kj_allocate(1, 1, &error);
    return !kept || open("/dev/null", O_RDONLY) < 0;
}

static void the_harness_sees_leaks_and_strikes(void **state) {
    (void)state;
    fault_outcome leaky = run_with_fault(leak_twice, WORDS("leak"), FAULT_ALLOCATION, 2);
    fault_outcome struck = run_with_fault(leak_twice, WORDS("leak"), FAULT_ALLOCATION, 1);
    assert_true(!leaky.struck && leaky.status == 0 && leaky.leaks == 2);
    assert_true(struck.struck && struck.status == 1 && struck.leaks == 0);
    free(leaky.messages);
    free(struck.messages);
}

#define fault_test(function)                                                                       \
    cmocka_unit_test_setup_teardown(function, enter_with_inputs, leave_scratch)

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_harness_sees_leaks_and_strikes),
        fault_test(a_join_of_text_files),
        fault_test(a_join_in_blocks),
        fault_test(a_join_to_a_matrix),
        fault_test(an_approximate_join),
        fault_test(a_join_to_a_compressed_npz),
        fault_test(a_join_of_terms_and_numbers),
        fault_test(a_conversion_of_a_folder_with_a_page_file),
        fault_test(a_conversion_to_pages),
        fault_test(a_conversion_to_a_matrix),
        fault_test(a_conversion_of_matrices),
        fault_test(a_join_by_terms),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
