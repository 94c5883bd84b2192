/* The formats of spectral libraries: MSP with its kin, and MassBank. */
#include "tests/datagen/formats/rows.h"

#define RECORD(tags, peaks) "ACCESSION: X\n" tags "PK$PEAK: m/z int. rel.int.\n" peaks "//\n"

static void msp_peaks(void **state) {
    (void)state;
    static const sample samples[] = {
        {"Num Peaks: 2\n12,5; 24,9;\n", "120:5 240:9 ;"},
        {"Num Peaks: 2\n12,5 24,9\n13,5 1,5\n", "125:24.9 135:1.5 ;"},
        {"Num Peaks: 4\n12,5 24,9\n13,5 1,5\n", "10:5 120:5 130:5 240:9 ;"},
        {"Num Peaks: 2\n12,5 3 24,5 9\n", "125:3 245:9 ;"},
        {"Num Peaks: 2\n41,120\n42,15 y1\n13C: no\n", "410:120 420:15 ;"},
        {"Num Peaks: 4\n1;2;3;4\n5:6:7\t8\n", "10:2 30:4 50:6 70:8 ;"},
        {"Num Peaks: 2\n41 120,42 15\n", "410:120 420:15 ;"},
        {"Num Peaks: 2\n1,2 3,4\nNum Peaks: 1\n5 6.125\n", "10:2 30:4 ;50:6.125 ;"},
        {"Num Peaks: 3\n( 12  5) ( 24  9)[30,1]\n", "120:5 240:9 300:1 ;"},
        {"Num Peaks: 3\n12 5 y1;b2; 24 9 \"1; 2 3\"; 30 1 p-18\n", "120:5 240:9 300:1 ;"},
        {"Num Peaks: 2\n12 5 999\n24 9 1\n", "120:5 240:9 ;"},
        {"Num Peaks: 3\n12 5 999\n24 9 1\n", "! a:1: Num Peaks is 3, but 2 peaks follow"},
        {"Num Peaks: 1\n1 2\n3 4\n", "! a:1: Num Peaks is 1, but 2 peaks follow"},
        {"Num Peaks: 2\n1 2\n", "! a:1: Num Peaks is 2, but 1 peaks follow"},
        {"Num Peaks: 0\nNum Peaks: 2\n1 2\nNum Peaks: 0\n", "! a:2: Num Peaks is 2"},
        {"Num Peaks: 2\n1 nan\n3 4\n", "! a:2: the intensity is not finite"},
        {"Num Peaks: 2\n1 2\n3 x\n", "! a:3: expected an intensity"},
        {"Num Peaks: 1\n200.1 1,234\n", "! a:2: '1,234' is ambiguous"},
        {"Num Peaks: 5000001\n", "! over the limit of 5000000 peaks"},
    };
    assert_samples("a", samples);
}

static void msp_lists_with_no_count_to_meet(void **state) {
    (void)state;
    static const sample samples[] = {
        {"Name: a\n1 2\nName: b\n3,4\n5,6\n\nName: c\n", "[a]10:2 ;[b]30:4 50:6 ;[c];"},
        {"Name: a\n1,5 2\n3,5 4,5\n", "[a]15:2 35:4.5 ;"},
        {"Name: a\n1,5 2,5\n", "! a:2: the peak list is ambiguous: it holds 1 peaks or 2"},
        {"Name: a\n1 2 3 4\n", "! a:2: the peak list is ambiguous"},
        {"Name: a\n1 2\nwords\n", "! a:3: expected a peak"},
        {"Name: a\n1 2\nMW: 3\n4 5\n", "! a:4: a peak comes before the record's Name"},
        {"Num Peaks: 1\n1 2\nNum Peaks: 9\n1,2 3,4\n", "! a:4: the peak list is ambiguous"},
        {"Num Peaks: 2\n1,2 3,4\nNum Peaks: 9\n5,6 7,8\n", "10:2 30:4 ;50:6 70:8 ;"},
        {"Num Peaks: 1\n1,2 3,4\nNum Peaks: 2\n5,6 7,8\n", "12:3.4 ;56:7.8 ;"},
        {"Num Peaks: 1\n1,2 3,4\nNum Peaks: 2\n5,6\n", "! a:4: expected an m/z and an intensity"},
    };
    assert_samples("a", samples);
}

static void msp_fields(void **state) {
    (void)state;
    static const sample samples[] = {
        {"COMPOUND_NAME: x\n13C: no\nNUM PEAKS: 1\n1 2\n", "[x]10:2 ;"},
        {"Name: x\nCompound_name: y\nNum Peaks: 1\nComment: late\n1 2\n", "[x]10:2 ;"},
        {"Num Peaks: 1\n1 2\nName: a\n\nNum Peaks: 1\n3 4\nName: b\n", "[a]10:2 ;[b]30:4 ;"},
        {"MW: 1\nName: a\nNum Peaks: 0\nMW: 2\nName: b\nNum Peaks: 0\n", "[a];[b];"},
        {"Name: a\n1 2\nNum Peaks: 1\n\nName: b\n3 4\nNum Peaks: 1\n", "[a]10:2 ;[b]30:4 ;"},
        {"Name: a\n1 2\nSpectrum_type: MS1\n\nName: b\n3 4\n", "[b]30:4 ;"},
        {"Name: a\n1 2\n\nSpectrum_type: MS1\nName: b\n3 4\n", "[a]10:2 ;"},
        {"Name: a\nComment: \"x\n5 6\nNum Peaks: 7\" \"y\n8 9\"\nNum Peaks: 1\n1 2\n", "[a]10:2 ;"},
        {"Name: a\nNum Peaks: 1\nComment: \"x\n5 6\"\n1 2\n", "[a]10:2 ;"},
        {"Name: a\nComment: \"cut\nNum Peaks: 1\n1 2\nName: 3\"\nNum Peaks: 0\n",
         "[a]10:2 ;[3\"];"},
        {"Name: 2\"-O-a\n1 2 \"\"\n", "[2\"-O-a]10:2 ;"},
        {"Name: a\nName: b\nNum Peaks: 0\n", "! a:2: a new record begins"},
        {"Name: a\n1 2\nNum Peaks: 0\n", "! a:3: Num Peaks is 0, but 1 peaks follow"},
        {"Name: a\n1 2\nNum Peaks: 2\n3 4\n", "! a:2: a peak comes before"},
        {"Name: a\nNum Peaks: 0\nName: b\n", "! the file ends in a record with no Num Peaks"},
    };
    assert_samples("a", samples);
}

static void a_cut_msp_library_is_kept_and_counted(void **state) {
    (void)state;
    write_text("a", "Num Peaks: 1\n1 2\nNum Peaks: 9\n3 4\n");
    assert_int_equal(summary_of("a", "10:2 ;30:4 ;").cut_spectra, 1);
}

static void massbank(void **state) {
    (void)state;
    static const sample samples[] = {
        {RECORD("CH$NAME: a\nCH$NAME: b\n", "  1 2 999\n") RECORD("", "3,5\t4\t9\n"),
         "[a]10:2 ;[X]35:4 ;"},
        {RECORD("", "  1 2 999\nPK$ANNOTATION: m/z type\n  3 4 5\n"), "[X]10:2 ;"},
        {"ACCESSION: W\nDEPRECATED: 2020-01-01 noisy\n//\n" RECORD("", ""), "[X];"},
        {RECORD("DEPRECATED: 2023-05-16 wrong\n", "  1 2 999\n") RECORD("", "  3 4 999\n"),
         "[X]30:4 ;"},
        {RECORD("DEPRECATED: 2023-05-16 wrong\n", "  1 2 999\n"), "! no usable rows"},
        {"PK$NUM_PEAK: 1\nPK$PEAK: m/z int. rel.int.\n  1 2 999", "10:2 ;"},
        {"PK$NUM_PEAK: 2\nPK$PEAK: m/z int. rel.int.\n  1 2 999", "! a:1: PK$NUM_PEAK is 2, but 1"},
        {"PK$PEAK: m/z int. rel.int.\n  1 2 999", "! the file ends inside the record of line 1"},
        {"ACCESSION: W\nCH$NAME: a\n//\n", "! a:3: the record of line 1 has no PK$PEAK"},
        {"ACCESSION: W\n" RECORD("", ""), "! a:2: a new record begins inside that of line 1"},
        {"PK$PEAK: int. m/z\n//\n", "! a:1: expected the columns"},
        {RECORD("PK$NUM_PEAK: few\n", ""), "! a:2: expected a count of peaks"},
        {RECORD("", "  1 x 999\n"), "! a:3: expected an intensity"},
        {RECORD("", "") "  1 2 999\n", "! a:4: a peak outside any record"},
    };
    assert_samples("a", samples);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(msp_peaks),  cmocka_unit_test(msp_lists_with_no_count_to_meet),
        cmocka_unit_test(msp_fields), cmocka_unit_test(a_cut_msp_library_is_kept_and_counted),
        cmocka_unit_test(massbank),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
