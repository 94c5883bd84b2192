/* What each reader takes, and what it says about the rest. */
#include "tests/datagen/formats/rows.h"

#define BLOCK(lines) "BEGIN IONS\n" lines "END IONS\n"
#define COORDINATE "%%MatrixMarket matrix coordinate "
#define ARRAY "%%MatrixMarket matrix array real "

#define TERM(accession) "<cvParam accession='MS:" #accession "'/>"
#define BINARY(terms, text) "<binaryDataArray>" terms "<binary>" text "</binary></binaryDataArray>"
#define MZ BINARY(TERM(1000514) TERM(1000521), "AADIQgAASEM=") /* 100 and 200 */
#define INTENSITY(terms, text) BINARY("<cvParam accession='MS:1000515'/>" terms, text)
#define SPECTRUM(length, level, content)                                                           \
    "<mzML><spectrum id='a b' defaultArrayLength='" #length "'>"                                   \
    "<cvParam accession='MS:1000511' value='" #level "'/>" content "</spectrum></mzML>"
#define SCAN(count, attributes, text)                                                              \
    "<mzXML><scan num='5' msLevel='2' peaksCount='" #count "'><peaks " attributes ">" text         \
    "</peaks></scan></mzXML>"

static void peak_lines(void **state) {
    (void)state;
    static const sample samples[] = {
        {BLOCK("200.05 1\n200.049 2\n0 3\n.05 4.\n+7 +5\n"), "0:3 1:4 70:5 2000:2 2001:1 ;"},
        {BLOCK("1 16777216\n1 1\n1 1\n2 -4\n3 1e-60\n"), "10:16777218 ;"},
        {BLOCK("200.1,10\n300.1, 4\n400.1;5\n500.1,6,2\n"), "2001:10 3001:4 4001:5 5001:6 ;"},
        {BLOCK("200,1 1,234\n"), "2001:1.234 ;"},
        {BLOCK("200 1,234\n300 0,5\n"), "2000:1.234 3000:0.5 ;"},
        {BLOCK("200.1 1,234\n"), "! a:2: '1,234' is ambiguous"},
        {BLOCK("200,1 1.234\n"), "! a:2: '1.234' is ambiguous"},
        {BLOCK("1,234.5 20\n"), "! a:2: '1,234' is ambiguous"},
        {BLOCK("200.1 12,345.6\n"), "! a:2: '12,345' is ambiguous"},
        {BLOCK("1 1\n2 2\n3 3\n200,10\n"), "! a:5: expected an m/z and an intensity"},
        {BLOCK("1 1\n2 2\n3 3\n4 4x\n"), "! a:5: expected an intensity, found '4x'"},
        {BLOCK("1 1\n2 2\n3 3\n4 nan\n"), "! a:5: the intensity is not finite"},
        {BLOCK("1 1\n2 2\n3 3\n4 1e39\n"), "! a:5: the intensity is not finite as a 32-bit float"},
        {BLOCK("1 1\n2 2\n3 3\n1e9 4\n"), "! a:5: m/z 1000000000 falls past the last dimension"},
        {BLOCK("1 1\n2 2\n3 3\n-4 4\n"), "! a:5: the m/z is negative"},
        {BLOCK("214748364.64 1\n"), "2147483646:1 ;"},
        {BLOCK("214748364.65 1\n"), "! past the last dimension"},
        {BLOCK("1 3e38\n1 3e38\n"), "! the sum is not finite"},
    };
    assert_samples("a", samples);
}

static void mgf(void **state) {
    (void)state;
    static const sample samples[] = {
        {BLOCK("TITLE = a=b\t\"c\"\nINFO=1\nNANO=2\n1 2\n"), "[a=b\t\"c\"]10:2 ;"},
        {BLOCK("TITLE=caf\xE9 \x80 caf\xC3\xA9\n"), "[caf\xE9 \x80 caf\xC3\xA9];"},
        {BLOCK("TITLE=\xC2\xA0"
               "a\xC2\xA0z\xC2\xA0\n"),
         "[a\xC2\xA0z];"},
        {BLOCK("1 2\n") "\xEF\xBB\xBF" BLOCK("3\xC2\xA0"
                                             "4\n") "\x1A",
         "10:2 ;30:4 ;"},
        {"BEGIN IONS\n1 2\n" BLOCK(""), "! a:3: BEGIN IONS inside the block of line 1"},
        {BLOCK("") "BEGIN IONS\n1 2\n", "! a:4: the file ends inside the block of line 3"},
        {BLOCK("") "BEGIN ION\n", "! a:3: expected BEGIN IONS"},
        {BLOCK("") "1 2\n", "! a:3: a peak after END IONS"},
        {BLOCK("") "COM=the next file\n1224.5\n" BLOCK("1 2\n"), ";10:2 ;"},
        {BLOCK("") "END IONS\n", "! a:3: END IONS without BEGIN IONS"},
        {BLOCK("some words\n"), "! a:2: expected a peak, KEY=value or END IONS"},
        {BLOCK("NAME=a\nCOMPOUND_NAME=b\nSCANS=1\n") BLOCK("SCANS=1\nCOMPOUND_NAME=b\nNAME=\n")
             BLOCK("TITLE=c\nNAME=a\n"),
         "[a];[b];[c];"},
        {BLOCK("Num Peaks: 2\n1 2\n3 0\n") BLOCK("1 2\n"), "10:2 ;10:2 ;"},
        {BLOCK("Num Peaks: 2\n1 2 3 4\n"), "! a:2: Num Peaks is 2, but 1 peaks follow"},
        {BLOCK("MSLEVEL=1\n1 2\n"), "! only MS1 scans (1)"},
    };
    assert_samples("a", samples);
}

static void ms2(void **state) {
    (void)state;
    static const sample samples[] = {
        {"12:30 export\n2024 run\ns 010 010\nz 2 5\n1 2\n", "[10]10:2 ;"},
        {"1 2\nS 1 1\n", "! a.ms2:1: a peak comes before the first S line"},
        {"S 1 1\n1 2\nS x\n", "! a.ms2:3: expected S and a scan number"},
        {"S 1 1\n1 2\nabc def\nS 2 2\n", "! a.ms2:3: expected a peak"},
        {"S 1 1\nNote: x\n1 2\n", "! a.ms2:2: expected a peak"},
        {"S 1 1\n1 2\n3", "! a.ms2:3: expected an m/z and an intensity"},
        {"H\tOnly\theaders\n", "! no usable rows: read as MS2"},
    };
    assert_samples("a.ms2", samples);
    write_text("a.ms1", "S 1 1\n1 2\n");
    assert_outcome("a.ms1", "! only MS1 scans");
}

static void svmlight(void **state) {
    (void)state;
    static const sample samples[] = {
        {"0\n 3:1 0:-2\n1.5 2147483646:1 4:1 4:-1\n", ";0:-2 3:1 ;2147483646:1 ;"},
        {"1,2 1:1,500 2:0,250\n", "1:1.5 2:0.25 ;"},
        {"1,2 1:1,500\n3,4 2:7\n", "! a.svm:1: '1,500' is ambiguous"},
        {"0 1:1\n0 2:nan\n", "! a.svm:2: the weight is not finite"},
        {"0 4294967295:1 2147483647:2\n", "2147483647:2 4294967295:1 ;"},
        {"0 4294967296:1\n", "! dimension 4294967296 is over the limit"},
        {"0 -1:1\n", "! expected index:value"},
        {"0 1:1 2\n", "! expected index:value"},
        {"0 1:\n", "! expected a weight"},
        {"my data\n0 1:1\n", "! a.svm:1: expected a numeric label"},
        {"1 cost:0.5 qid:2 1:1 sid:3\n", "1:1 ;"},
        {"1 size:2 1:1\n", "! a.svm:1: expected index:value"},
        {"# sizes\n4 3\n\n0:1\n3:1\n\n\n", ";0:1 ;3:1 ;;"},
        {"2 3 8\n1,2 0:1\n\n 2:5\n", "0:1 ;2:5 ;"},
        {"3 3 8\n1 0:1\n", "! a.svm:1: the header declares 3 rows, but 1 follow"},
        {"1 3\n\n0:1\n", "! a.svm:3: more rows than the 1 of the header, counting each blank"},
        {"1 3\n4:1\n", "! a.svm:2: index 4 is past the header's 3 features"},
        {"0 1:1\n1 3\n", "! a.svm:2: expected index:value"},
        {"1:4 qid:1 0:1 2:2\n0:0.5 qid:1\n", "0:1 2:2 ;;"},
        {"1:4 3:1\n-1:2 0:5\n1 2:2\n", "3:1 ;0:5 ;2:2 ;"},
        {"  1.0:4 3:1\n  0:2 4:5\n", "3:1 ;4:5 ;"},
        {"1:4 0:1 2:2\n0:2 3:1\n", "! a.svm: the first pair of a line may be label:weight"},
        {"1 3:1\n0:0.5 2:1\n", "! may be label:weight"},
        {"1:4 3:1\n0:2 2:1\n1:3 4:1\n0:1 5:1\n", "! may be label:weight"},
        {"1:1 3:1\n0:1 2:1\n1:1 4:1\n0:1 5:1\n", "1:1 3:1 ;0:1 2:1 ;1:1 4:1 ;0:1 5:1 ;"},
        {"1 3:1\n4:2 5:1\n", "3:1 ;4:2 5:1 ;"},
        {"1,2 3:1\n0:2 5:1\n", "3:1 ;0:2 5:1 ;"},
        {"1:4 2:1 3:2\n0:2 3:1\n", "1:4 2:1 3:2 ;0:2 3:1 ;"},
        {"5:4 2:1 3:2\n0:2 3:1 1:1\n", "2:1 3:2 5:4 ;0:2 1:1 3:1 ;"},
        {"# nothing\n", "! no usable rows"},
    };
    assert_samples("a.svm", samples);
    write_repeated("a.svm", "", "1:4 2:1\n", 200000, "-1:2 3:1\n");
    assert_outcome("a.svm", "! a.svm:200001: this line opens with label:weight");
    write_text("a", "1 30\n2:1\n");
    assert_int_equal(summary_of("a", "2:1 ;").columns, 30);
}

static void matrix_market(void **state) {
    (void)state;
    static const sample samples[] = {
        {"%%MatrixMarket matrix coordinate float general\n1 2 1\n1 2 0.5\n", "1:0.5 ;"},
        {COORDINATE "pattern symmetric\n3 3 2\n2 1\n2 2\n", "1:1 ;0:1 1:1 ;;"},
        {COORDINATE "integer skew-symmetric\n2 2 1\n2 1 5\n", "1:-5 ;0:5 ;"},
        {COORDINATE "real general\n1 2 2\n1 1 1,500\n1 2 0,250\n", "0:1.5 1:0.25 ;"},
        {ARRAY "general\n2 2\n1\n0\n3 4\n", "0:1 1:3 ;1:4 ;"},
        {ARRAY "symmetric\n2 2\n1\n2\n3\n", "0:1 1:2 ;0:2 1:3 ;"},
        {ARRAY "skew-symmetric\n3 3\n1\n2\n3\n", "1:-1 2:-2 ;0:1 2:-3 ;0:2 1:3 ;"},
        {ARRAY "symmetric\n2 3\n", "! must be square"},
        {ARRAY "general\n4294967296 4294967296\n", "! more entries than any file"},
        {COORDINATE "complex general\n", "! a:1: complex values"},
        {COORDINATE "real general\n2 2 2\n1 1 1\n", "! ends after 1 of the 2 entries"},
        {COORDINATE "real general\n2 2 1\n1 1 1\n2 2 1\n", "! a:4: more entries than the 1"},
        {COORDINATE "real general\n2 2 1\n0 1 1\n", "! a:3: entry (0, 1) lies outside"},
        {COORDINATE "real general\n2 2 1\n1 1 1 1\n", "! a:3: expected the end of the entry"},
        {COORDINATE "real general\n2 2 1\n1 1 inf\n", "! a:3: the weight is not finite"},
        {COORDINATE "real general\n2000000000 2 1\n1 1 1\n", "! a:2: the header claims 2000000000"},
        {COORDINATE "real general\n9 9 99999999999999\n1 1 1\n", "! ends after 1 of the"},
    };
    assert_samples("a", samples);
}

#define DECLARED(encoding) "<?xml version='1.0' encoding='" encoding "'?><mzML><spectrum "

static void mzml(void **state) {
    (void)state;
    static const sample samples[] = {
        {SPECTRUM(2, 2, MZ INTENSITY(TERM(1000521), "AADI\n QgAASEM")), "[a b]1000:100 2000:200 ;"},
        {SPECTRUM(2, 2, MZ INTENSITY(TERM(1002314), "QLOIAAAAAADVLv+h")),
         "[a b]1000:9.998952 2000:3999.6016 ;"},
        {"\n<!-- <mzXML> --><x:mzML xmlns:x='u'><x:spectrum id='scan=3'/></x:mzML>", "[3];"},
        {SPECTRUM(2, 1, MZ), "! only MS1 scans"},
        {SPECTRUM(2, 2, MZ), "! 2 m/z values but 0 intensities"},
        {SPECTRUM(2, 2, ""), "! has no m/z and intensity arrays"},
        {SPECTRUM(3, 2, MZ), "! holds 2 values, but its spectrum declares 3"},
        {SPECTRUM(1, 2, MZ), "! more than the 1 values"},
        {SPECTRUM(5000001, 2, MZ), "! over the limit of 5000000"},
        {SPECTRUM(2, 2, INTENSITY(TERM(1000521) TERM(1000574), "eJxjYBgFgwkAAAGQAAE=")),
         "! more than the 2 values"},
        {SPECTRUM(2, 2, INTENSITY(TERM(1000521) TERM(1000574), "eJxjYA==")),
         "! zlib data is damaged"},
        {SPECTRUM(2, 2, INTENSITY(TERM(1002312), "AAAA")), "! numpress data is damaged"},
        {SPECTRUM(2, 2, INTENSITY(TERM(1000521), "AA*A")), "! not valid base64"},
        {SPECTRUM(2, 2, INTENSITY("", "AAAA")), "! no known number type"},
        {SPECTRUM(2, 2, INTENSITY(TERM(1000521) TERM(1003780), "KLUv/QAA")),
         "! zstd data is damaged"},
        {SPECTRUM(2, 2, INTENSITY("<cvParam accession='MS:1003826' name='grid encoding'/>", "")),
         "! unknown compression 'grid encoding' (MS:1003826)"},
        {SPECTRUM(0, 2, "<referenceableParamGroupRef ref='g'/>"), "! group 'g' is not defined"},
        {"<mzML>\n<spectrum id='1'/>\n", "! the XML ends early"},
        {"<mzML>\n<a></b></mzML>", "! a:2: the XML is malformed"},
        {"<!DOCTYPE mzML [<!ENTITY a 'b'>]><mzML>&a;</mzML>", "! entity expansion is refused"},
        {DECLARED("ISO-8859-1") "id='\xE9'/></mzML>", "[\xC3\xA9];"},
        {DECLARED("Cp1252") "id='\x80'/></mzML>", "[\xE2\x82\xAC];"},
        {"\xEF\xBB\xBF" DECLARED("ISO-8859-1") "id='\xC3\xA9'/></mzML>", "[\xC3\xA9];"},
        {DECLARED("UTF-8") "id='\xE9'/></mzML>",
         "! a:1: the XML is malformed, or not in the encoding"},
        {DECLARED("made-up") "id='1'/></mzML>", "! unknown encoding"},
        {"<MzIdentML/>", "! unknown format"},
    };
    assert_samples("a", samples);
}

static void mzxml(void **state) {
    (void)state;
    static const sample samples[] = {
        {SCAN(1, "", "P4AAAEAAAAA="), "[5]10:2 ;"},
        {SCAN(0, "compressionType='zlib'", ""), "[5];"},
        {SCAN(2, "", "P4AAAEAAAAA="), "! holds 1 peaks, but its peaksCount is 2"},
        {SCAN(1, "precision='64'", "P4AAAEAAAAA="), "! half a pair"},
        {SCAN(1, "precision='16'", ""), "! must be 32 or 64"},
        {SCAN(1, "compressionType='lz4'", ""), "! unknown compression 'lz4'"},
        {SCAN(1, "contentType='m/z ruler'", "P4AAAEAAAAA="), "! ruler lacks its first m/z"},
        {SCAN(1, "contentType='TOF'", "P4AAAA=="), "! only the content type 'TOF'"},
        {SCAN(1, "byteOrder='little'", ""), "! byteOrder"},
    };
    assert_samples("a", samples);
}

static void foreign_files(void **state) {
    (void)state;
    static const sample samples[] = {
        {"", "! the file is empty"},
        {"Some notes\non our three runs\n", "! unknown format; expected one of big-ann CSR, FASTA"},
        {"\x89KJP\r\n", "! page file"},
        {"MATLAB 5.0 MAT-file", "! MATLAB file"},
        {"BZh91AY", "! compressed data is damaged"},
        {"7z\xBC\xAF", "! 7-Zip archive"},
        {"\xD0\xCF\x11\xE0", "! vendor raw format"},
        {"<!DOCTYPE html>", "! web page"},
    };
    assert_samples("a", samples);
    write_bytes("a", "\x01\xA1\x46\0i\0n\0n\0i\0", 12);
    assert_outcome("a", "! Thermo's vendor raw format; convert it");
    write_text("run.d/analysis.tdf", "x");
    assert_outcome("run.d/", "! msconvert");
    write_bytes("a", "S 1 1\n1 2\n3 4\0\0\n", 16);
    assert_outcome("a", "! a:3: a zero byte");
    assert_outcome("missing", "! missing: cannot open");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(peak_lines), cmocka_unit_test(mgf),           cmocka_unit_test(ms2),
        cmocka_unit_test(svmlight),   cmocka_unit_test(matrix_market), cmocka_unit_test(mzml),
        cmocka_unit_test(mzxml),      cmocka_unit_test(foreign_files),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
