/* The fixtures, saved every way and damaged; sets of files; the limits. */
#include <iconv.h>
#include <pthread.h>
#include <string.h>
#include <zlib.h>

#include "datagen/bytes/input.h"
#include "datagen/limits.h"
#include "tests/datagen/formats/rows.h"

#define TITLED_TEXT                                                                                \
    "dialects.ms2", "dialects.mgf", "commas.mgf", "lines.msp", "pairs.msp", "dialects.svm",        \
        "indexed.mzML", "numpress.mzML", "nested.mzXML", "records.massbank", "lists.mat",          \
        "library.sptxt", "uncounted.msp", "counted.svm", "zstd.mzML", "numpress_zstd.mzML",        \
        "predicted.mzML", "ruler.mzXML", "vectors.jsonl"
#define ARCHIVES                                                                                   \
    "two_members.ms2.gz", "gnu.tar.gz", "pax.tar.gz", "two_streams.ms2.bz2", "parts.tar.xz",       \
        "dialects.mgf.zst", "parts.zip"
/* In these, blank lines have a meaning. */
#define TITLED_PARAGRAPHS "separators.msp"
#define UNTITLED_PARAGRAPHS "unlabelled.svm"
#define MATRICES                                                                                   \
    "unordered.mtx", "plain.csr", "csr.npz", "csc.npz", "coo.npz", "coords.npz", "big_endian.npz", \
        "extended.npz"

static void assert_plain_and_gzipped(const char *bytes, size_t size, const char *expected) {
    write_bytes("nameless", bytes, size);
    assert_outcome("nameless", expected);
    gzFile file = gzopen("nameless", "wb");
    assert_int_equal(gzfwrite(bytes, 1, size, file), size);
    assert_int_equal(gzclose(file), Z_OK);
    assert_outcome("nameless", expected);
}

static void assert_fixtures(const char *const *names, const char *expected) {
    for (size_t size; *names; names++) {
        char *bytes = fixture_content(*names, &size);
        assert_plain_and_gzipped(bytes, size, expected);
        free(bytes);
    }
}

static void every_fixture_is_known_by_its_content(void **state) {
    (void)state;
    assert_fixtures(WORDS(TITLED_TEXT, TITLED_PARAGRAPHS, ARCHIVES), TITLED_FIXTURE_ROWS);
    assert_fixtures(WORDS(MATRICES, UNTITLED_PARAGRAPHS), FIXTURE_ROWS);
}

static void write_other_files(void) {
    static const char zeros[64];
    write_text("members/README", "BEGIN IONS\n1 2\nEND IONS\n");
    write_text("members/notes.txt", "What we did today\nS 1 was the blank\nand then we left\n");
    write_text("members/times.log", "12:30 lunch\n13:45\n");
    write_text("members/about.yml", "name: study\nyear: 2020\n");
    write_text("members/table.csv", "a,b\n1,2\n");
    write_text("members/matrix.mat", "MATLAB 5.0 MAT-file");
    write_text("members/sheet.xlsx", "PK\3\4..........................[Content_Types].xml");
    write_repeated("members/run.log.gz", "", "All went well\n", 3, "");
    write_text("members/log.jsonl", "{\"id\": 1}\n");
    write_text("members/old.mgf.bak", "BEGIN IONS\n1 2\nEND IONS\n");
    write_text("members/empty", "");
    write_bytes("members/zeros", zeros, sizeof zeros);
}

static void a_member_is_known_by_its_content_too(void **state) {
    (void)state;
    write_other_files();
    assert_outcome("members", "! the folder holds no data files");
    const char *const *names =
        WORDS(TITLED_TEXT, TITLED_PARAGRAPHS, ARCHIVES, MATRICES, UNTITLED_PARAGRAPHS);
    for (size_t size; *names; names++) {
        char *path = fixture_path(*names);
        char *rows = outcome_of(path, KJ_PREPARATION_DEFAULT, NULL);
        char *bytes = read_whole(path, &size);
        write_bytes("members/data.txt", bytes, size);
        free(output_of(WORDS("tar", "cf", "members.tar", "members")));
        uint64_t skipped = 12 + summary_of(path, rows).skipped_files;
        assert_int_equal(summary_of("members", rows).skipped_files, skipped);
        assert_int_equal(summary_of("members.tar", rows).skipped_files, skipped);
        free(bytes);
        free(rows);
        free(path);
    }
    write_text("members/data.txt", "ACCESSION: X\nCH$NAME: cut short\n");
    assert_outcome("members", "! members/data.txt:2: the file ends inside the record");
}

static void *read_on_thread(void *path) {
    return outcome_of(path, KJ_PREPARATION_DEFAULT, NULL);
}

static void every_reader_fits_a_small_stack(void **state) {
    (void)state;
    pthread_attr_t attributes;
    assert_int_equal(pthread_attr_init(&attributes), 0);
    assert_int_equal(pthread_attr_setstacksize(&attributes, 128 << 10), 0);
    for (const char *const *name = WORDS(TITLED_TEXT, ARCHIVES, MATRICES); *name; name++) {
        char *path = fixture_path(*name);
        pthread_t thread;
        void *rows;
        assert_int_equal(pthread_create(&thread, &attributes, read_on_thread, path), 0);
        assert_int_equal(pthread_join(thread, &rows), 0);
        assert_contains(rows, "2001:3 4100:6 ;");
        free(rows);
        free(path);
    }
    pthread_attr_destroy(&attributes);
}

static void assert_saved_as(const char *text, const char *start, const char *line_end,
                            const char *encoding, const char *expected) {
    char narrow[8192];
    char wide[4 * sizeof narrow];
    char *out = stpcpy(narrow, start);
    for (; *text; text++)
        out = *text == '\n' ? stpcpy(out, line_end) : mempcpy(out, text, 1);
    size_t left = (size_t)(out - narrow);
    size_t room = sizeof wide;
    char *in = narrow;
    out = wide;
    iconv_t converter = iconv_open(encoding, "UTF-8");
    assert_int_equal(iconv(converter, &in, &left, &out, &room), 0);
    iconv_close(converter);
    assert_plain_and_gzipped(wide, (size_t)(out - wide), expected);
}

static void line_ends_and_encodings_change_nothing(void **state) {
    (void)state;
    const char *const *encodings = WORDS("UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE");
    const char *const *ends = WORDS("\r\n", "\r", " \t\n\n", "\r\r\n");
    for (const char *const *name = WORDS(TITLED_TEXT, "unordered.mtx"); *name; name++) {
        char *text = fixture_content(*name, NULL);
        for (size_t i = 0; i < 9; i++)
            assert_saved_as(text, i < 4 ? "" : "\xEF\xBB\xBF", ends[i % 4],
                            encodings[i < 4 ? 0 : i - 4],
                            name[1] ? TITLED_FIXTURE_ROWS : FIXTURE_ROWS);
        free(text);
    }
    assert_saved_as("0 1:1 # \xF0\x9F\x98\x80\xC3\xA9\n", "", "\n", "UTF-16",
                    "[\xF0\x9F\x98\x80\xC3\xA9]1:1 ;");
    assert_saved_as("0 1:1\n", "", "\n", "UTF-16LE", "! UTF-16 without a byte-order mark");
    assert_saved_as("0 1:1\n", "", "\n", "UTF-16BE", "! UTF-16 without a byte-order mark");
    assert_plain_and_gzipped("\xFF\xFE"
                             "0\0\n",
                             5, "! the UTF-16LE text ends inside a character");
    assert_plain_and_gzipped("\xFF\xFE\0\xDC"
                             "0\0",
                             6, "! bytes that are no character");
}

/* Slides a few lines across the place where the buffer ends. */
static void a_buffer_may_end_anywhere(void **state) {
    (void)state;
    for (size_t shift = 0; shift < 90; shift++) {
        write_repeated("a", "BEGIN IONS\r\n#", "x", KJ_CHUNK - shift,
                       "\r\nTITLE=\xE2\x82\xAC\r\n1 2\r\n3.5 4e+1\r\n5 6.25 x\r\n7 8\r\nEND IONS");
        assert_outcome("a", "[\xE2\x82\xAC]10:2 35:40 50:6.25 70:8 ;");
        write_repeated("a", "S 1\r\n#", "x", KJ_CHUNK - shift, "\r\n1 2\r\n3 4\r\n5 6\r\n7 x\r\n");
        assert_outcome("a", "! a:6: expected an intensity");
    }
}

static void damage_never_changes_rows_silently(void **state) {
    (void)state;
    for (const char *const *name =
             WORDS("pax.tar.gz", "parts.tar.xz", "parts.zip", "csc.npz", "plain.csr");
         *name; name++) {
        size_t size;
        char *bytes = fixture_content(*name, &size);
        for (size_t at = 0; at < size; at += 7) {
            write_bytes("a", bytes, at);
            assert_outcome("a", "! a");
            bytes[at] ^= 4;
            write_bytes("a", bytes, size);
            bytes[at] ^= 4;
            char *outcome = outcome_of("a", KJ_PREPARATION_DEFAULT, NULL);
            if (*outcome != '!' && name[1]) /* .csr has no checksum */
                assert_string_equal(outcome, **name == 'p' ? TITLED_FIXTURE_ROWS : FIXTURE_ROWS);
            free(outcome);
        }
        free(bytes);
    }
}

/* The last entry of plain.csr, which a full buffer sends down the quick path. */
static void a_csr_entry_is_checked(void **state) {
    (void)state;
    static const struct {
        size_t from_end;
        const char *bytes, *expected;
    } changes[] = {
        {4, "\0\0\0\0", "2001:10 3503:4 ;;2001:3 ;"},
        {4, "\0\0\xC0\x7F", "! the weight in row 2 (from 0) is not finite"},
        {20, "\1\0\0\0", "2001:10 3503:4 ;;1:6 2001:3 ;"},
        {20, "\x88\x13\0\0", "! holds 5000, but the shape allows only 5000"},
        {20, "\xFF\xFF\xFF\xFF", "! a negative number"},
    };
    for (size_t i = 0, size; i < KJ_COUNT_OF(changes); i++) {
        char *bytes = fixture_content("plain.csr", &size);
        memcpy(bytes + size - changes[i].from_end, changes[i].bytes, 4);
        assert_plain_and_gzipped(bytes, size, changes[i].expected);
        free(bytes);
    }
}

static void unsuitable_npz_files_are_named(void **state) {
    (void)state;
    static const sample files[] = {
        {"refused/object.npz", "! object array"},
        {"refused/complex.npz", "! complex values"},
        {"refused/filled.npz", "! fill_value is not 0"},
        {"refused/dia.npz", "! layout 'dia'"},
        {"refused/dense.npz", "! has no data.npy"},
        {"refused/outside.npz", "! holds 4100, but the shape allows only 4100"},
        {"refused/claims.npz", "! claims 2147483648 rows"},
        {"refused/padded.npz", "! the decompressed size is over the limit"},
    };
    for (size_t i = 0; i < KJ_COUNT_OF(files); i++)
        assert_fixtures(WORDS(files[i].content), files[i].expected);
}

static void unusual_npz_files_read(void **state) {
    (void)state;
    assert_fixtures(WORDS("other/booleans.npz"), "2:1 5:1 ;1:1 ;");
    assert_fixtures(WORDS("other/axis_0.npz", "other/axis_1.npz", "other/unnamed_coo.npz"),
                    "1:2 2:3 ;;0:4 ;");
    assert_fixtures(WORDS("other/hashes.npz"), "7:1 4294967295:2 ;");
    assert_fixtures(WORDS("other/wide.npz"), "5:1 ;5000000:2 ;;9999999:3 ;");
}

static void a_folder_is_one_set_in_order_of_name(void **state) {
    (void)state;
    write_text("set/b.MGF", "BEGIN IONS\n2 1\n3 0\nEND IONS\nBEGIN IONS\nMSLEVEL=1\nEND IONS\n");
    write_text("set/a/z.ms2", "S 4 4\n1 1\n");
    write_text("set/c.msp", "Name: c\nNum Peaks: 1\n3 5\n");
    write_text("set/notes.txt", "Three runs\n");
    write_text("set/.hidden.ms2", "junk");
    kj_source_summary summary = summary_of("set", "[4]10:1 ;20:1 ;[c]30:5 ;");
    assert_string_equal(summary.format, "mixed");
    assert_true(summary.binned && summary.files == 3 && summary.rows == 3);
    assert_true(summary.skipped_scans == 1 && summary.skipped_peaks == 1);
    assert_int_equal(summary.skipped_files, 1);
    write_text("set/d.svm", "0 1:1\n");
    assert_outcome("set", "! set/d.svm: spectra and matrices cannot make one data set");
}

static void standard_input_takes_any_format(void **state) {
    (void)state;
    for (const char *const *name = WORDS("indexed.mzML", "gnu.tar.gz", "plain.csr", "coo.npz");
         *name; name++) {
        char *path = fixture_path(*name);
        run_result result = run_program(
            (run_request){.words = KNNJOIN("convert", "-", "-o", "out.svm"), .input = path});
        assert_int_equal(result.status, 0);
        assert_file_holds("out.svm", "0 2001:10 3503:4\n0\n0 2001:3 4100:6\n");
        run_free(&result);
        free(path);
    }
}

static void limits_refuse(void **state) {
    (void)state;
    write_repeated("a", "S 1 1\n", "1", KJ_MIB(KJ_MOST_LINE_MIB) + 1, "\n");
    assert_outcome("a", "! a:2: the line is over the length limit");
    write_repeated("a", "S 1 1\n", "1 1\n", KJ_MOST_ROW_ENTRIES + 1, "");
    assert_outcome("a", "! a:5000002: a row is over the limit");
    write_repeated("a", "<mzML>", "<a>", KJ_MOST_XML_DEPTH, "");
    assert_outcome("a", "! depth limit");
    write_repeated("a", "<mzML a='", "x", 3 * KJ_MIB(KJ_MOST_XML_TAG_MIB), "'/>");
    assert_outcome("a", "! tag or comment is over the length limit");
    write_repeated("a", "<mzML>", "<referenceableParamGroup/>", KJ_MOST_PARAMETER_GROUPS + 1, "");
    assert_outcome("a", "! parameter groups are over the limit");
    write_repeated("a.gz", "<mzML>", " ", KJ_MIB(KJ_FREE_EXPANSION_MIB + 1), "</mzML>");
    assert_outcome("a.gz", "! the decompressed size is over the limit");
}

static void the_folder_check_can_fail(void **state) {
    (void)state;
    char *script = project_path("tests/datagen/formats/check_folder.sh");
    write_text("checked/a.svm", "0 1:2\n");
    write_text("checked/args", "a.svm a.svm\n");
    write_text("checked/FILES.tsv", "file\trows\tnonzeros\tweight_sum\na.svm\t1\t-\t2\n");
    write_text("checked/expected.tsv", "r\trank\ts\tscore\n0\t1\t0\t4.0\n");
    free(output_of(WORDS(script, knnjoin_path(), "checked")));
    write_text("checked/FILES.tsv", "file\trows\tnonzeros\tweight_sum\na.svm\t1\t-\t2.00001\n");
    write_text("checked/expected.tsv", "r\trank\ts\tscore\n0\t1\t0\t4.000000000000001\n");
    run_result result =
        run_program((run_request){.words = WORDS(script, knnjoin_path(), "checked")});
    assert_int_equal(result.status, 1);
    assert_contains(result.out, "2 checked, 2 failed");
    run_free(&result);
    free(script);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_fixture_is_known_by_its_content),
        cmocka_unit_test(a_member_is_known_by_its_content_too),
        cmocka_unit_test(every_reader_fits_a_small_stack),
        cmocka_unit_test(line_ends_and_encodings_change_nothing),
        cmocka_unit_test(a_buffer_may_end_anywhere),
        cmocka_unit_test(damage_never_changes_rows_silently),
        cmocka_unit_test(a_csr_entry_is_checked),
        cmocka_unit_test(unsuitable_npz_files_are_named),
        cmocka_unit_test(unusual_npz_files_read),
        cmocka_unit_test(a_folder_is_one_set_in_order_of_name),
        cmocka_unit_test(standard_input_takes_any_format),
        cmocka_unit_test(limits_refuse),
        cmocka_unit_test(the_folder_check_can_fail),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
