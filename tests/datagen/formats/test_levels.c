/* Which spectra become rows, in every format, and what page files and sweeps remember of that. */
#include "harness/engine/join/settings.h"
#include "tests/datagen/formats/rows.h"

#define BLOCK(name, lines) "BEGIN IONS\nTITLE=" name "\n" lines "END IONS\n"
#define MSP(name, lines) "Name: " name "\n" lines "Num Peaks: 0\n"
#define MASSBANK(name, level)                                                                      \
    "ACCESSION: " name "\nAC$MASS_SPECTROMETRY: " level "\nPK$PEAK: N/A\n//\n"
#define SPECTRUM(name, terms) "<spectrum id='" name "'>" terms "</spectrum>"
#define LEVEL(level) "<cvParam accession='MS:1000511' value='" #level "'/>"
#define TERM(accession) "<cvParam accession='MS:" #accession "'/>"

#define TWO_LEVELS                                                                                 \
    BLOCK("a", "MSLEVEL=1\n1 2\n") BLOCK("b", "SPECTRUMTYPE=Profile\nMSLEVEL=2\n1 3\n")

static void assert_at_level(const char *path, const char *level, const char *expected) {
    kj_preparation preparation = KJ_PREPARATION_DEFAULT;
    kj_error error;
    assert_ok(kj_preparation_set(&preparation, "ms-level", level, &error), &error);
    assert_prepared(path, preparation, expected);
}

static void one_rule_holds_in_every_format(void **state) {
    (void)state;
    const char *const *files =
        WORDS(BLOCK("1", "MSLEVEL=MS1\n") BLOCK("2", "ms_level = 2.0\n") BLOCK("3", "MSLEVEL=3\n")
                  BLOCK("?", "MSLEVEL=\n"),
              "MSLEVEL=1\n" BLOCK("1", "") BLOCK("2", "MSLEVEL=MS/MS\n")
                  BLOCK("3", "MS_LEVEL=ms3\n") "COM=the next file\n" BLOCK("?", ""),
              MSP("1", "Spectrum_type: MS1\n") MSP("2", "MSLEVEL: 2\nSPECTRUMTYPE: Centroid\n")
                  MSP("3", "Spectrum_type: ms3\n") MSP("?", "Comments: \"ms level=MS1\"\n"),
              MASSBANK("1", "MS_TYPE MS") MASSBANK("2", "MS_TYPE MS2") MASSBANK("3", "MS_TYPE MS3")
                  MASSBANK("?", "ION_MODE POSITIVE"),
              "<mzML>" SPECTRUM("1", TERM(1000579)) SPECTRUM("2", LEVEL(2)) SPECTRUM("3", LEVEL(3))
                  SPECTRUM("UV", TERM(1000804)) SPECTRUM("?", "") "</mzML>",
              "<mzXML><scan num='1' msLevel='1'><scan num='2' msLevel='2'/></scan>"
              "<scan num='3' msLevel='3'/><scan num='UV' msLevel='0'/><scan num='?'/></mzXML>");
    for (; *files; files++) {
        write_text("a", *files);
        assert_outcome("a", "[2];[3];[?];");
        assert_at_level("a", "1", "[1];[?];");
        assert_at_level("a", "3", "[3];[?];");
        assert_at_level("a", "all", "[1];[2];[3];[?];");
    }
    write_text("a", MASSBANK("n", "MS_TYPE MSn"));
    assert_at_level("a", "4", "[n];");
    assert_at_level("a", "1", "! none of its scans (1) has the level of --ms-level 1");
}

static void each_list_of_a_mat_record_has_its_name(void **state) {
    (void)state;
    char *path = fixture_path("lists.mat");
    assert_at_level(path, "1", "[7]5013:90 ;[8];[9]4205:80 ;");
    assert_at_level(path, "all",
                    "[7]5013:90 ;[7]2001:10 3503:4 ;[8];[8];[9]2001:3 4100:6 ;[9]4205:80 ;");
    free(path);
}

static void only_a_member_may_hold_nothing_but_other_levels(void **state) {
    (void)state;
    write_text("set/run.ms1", "S 1 1\n1 2\n");
    assert_outcome("set/run.ms1", "! give --ms-level 1");
    assert_outcome("set", "! set: no usable rows: it holds only MS1 scans (1)");
    write_text("set/run.ms2", "S 2 2\n3 4\n");
    knnjoin_fails(1, "--ms-level", "info", "set/run.ms2", "set/run.ms1");
    free(output_of(WORDS("tar", "cf", "set.tar", "set")));
    for (const char *const *path = WORDS("set", "set.tar"); *path; path++) {
        assert_int_equal(summary_of(*path, "[2]30:4 ;").skipped_scans, 1);
        assert_at_level(*path, "1", "[1]10:2 ;");
        assert_at_level(*path, "3", "! none of its scans (2)");
    }
}

static void profile_spectra_that_are_rows_are_counted(void **state) {
    (void)state;
    write_text("a", "<mzML><referenceableParamGroup id='g'>" TERM(
                        1000128) "</referenceableParamGroup>" SPECTRUM("1", LEVEL(1) TERM(1000128))
                        SPECTRUM("2", "<referenceableParamGroupRef ref='g'/>")
                            SPECTRUM("3", TERM(1000127)) "</mzML>");
    assert_int_equal(summary_of("a", "[2];[3];").profile_spectra, 1);
    write_text("a", "<mzXML><dataProcessing centroided='0'/><scan num='1'/>"
                    "<scan num='2' centroided='1'/><scan num='3' centroided='0'/></mzXML>");
    assert_int_equal(summary_of("a", "[1];[2];[3];").profile_spectra, 2);
}

static void assert_prints(const char *const *words, const char *const *parts) {
    char *output = output_of(words);
    for (; *parts; parts++)
        assert_contains(output, *parts);
    free(output);
}

static void a_page_file_remembers_its_level(void **state) {
    (void)state;
    write_text("a.mgf", TWO_LEVELS);
    knnjoin_succeeds("convert", "a.mgf", "-o", "usual.kjp");
    knnjoin_succeeds("convert", "a.mgf", "--ms-level", "1", "-o", "one.kjp");
    knnjoin_succeeds("convert", "a.mgf", "--ms-level", "all", "-o", "all.kjp");
    assert_prints(KNNJOIN("info", "usual.kjp", "usual.kjp", "--json"),
                  WORDS("\"ms_level\": null", "\"profile_spectra\": 2"));
    assert_prints(KNNJOIN("info", "one.kjp", "--json", "--ms-level", "1"),
                  WORDS("\"ms_level\": 1", "\"profile_spectra\": 0"));
    assert_prints(KNNJOIN("info", "all.kjp"),
                  WORDS("MS level         all\n", "profile          1 spectra"));
    assert_prints(KNNJOIN("join", "one.kjp", "usual.kjp"), WORDS("0\t1\t0\t6\n"));
    knnjoin_fails(1, "with --ms-level 1, and cannot be read with --ms-level all", "join", "one.kjp",
                  "all.kjp", "--ms-level", "all");
    knnjoin_fails(1, "default MS levels", "info", "usual.kjp", "--ms-level", "1");
    knnjoin_fails(1, "the input before it with --ms-level 1", "info", "one.kjp", "a.mgf");
    knnjoin_fails(2, "a level from 1 to 99, or all", "info", "a.mgf", "--ms-level", "0");
}

static void a_sweep_caches_each_level_apart(void **state) {
    (void)state;
    write_text("set/a.mgf", TWO_LEVELS);
    write_text("set/b.txt", MASSBANK("c", "MS_TYPE MS"));
    write_text("spec.ini", "[sweep]\nevents = none\nrepeats = 1\nkernels = bf\n"
                           "[data]\nr = ./set\ns = ./set\n");
    knnjoin_succeeds("sweep", "spec.ini", "--cache", "cache", "-o", "usual");
    size_t cached = count_entries("cache");
    knnjoin_succeeds("sweep", "spec.ini", "--cache", "cache", "-o", "one", "--set", "ms_level=1");
    assert_true(cached > 0);
    assert_int_equal(count_entries("cache"), 2 * cached);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        scratch_test(one_rule_holds_in_every_format),
        scratch_test(each_list_of_a_mat_record_has_its_name),
        scratch_test(only_a_member_may_hold_nothing_but_other_levels),
        scratch_test(profile_spectra_that_are_rows_are_counted),
        scratch_test(a_page_file_remembers_its_level),
        scratch_test(a_sweep_caches_each_level_apart),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
