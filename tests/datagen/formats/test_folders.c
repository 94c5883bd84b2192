/* A folder or archive gives each of its rows once, or is refused. */
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "tests/datagen/formats/rows.h"

#define A_AND_B "1:1 ;2:2 ;"

static void shell(const char *commands) {
    free(output_of(WORDS("bash", "-ec", commands)));
}

/* Runs the commands in a new folder that holds set/a.svm and set/b.svm, and reads `path` there. */
static void assert_after(const char *commands, const char *path, const char *expected) {
    shell("rm -rf ./*");
    write_text("set/a.svm", "0 1:1\n");
    write_text("set/b.svm", "0 2:2\n");
    shell(commands);
    print_message("after %s\n", commands);
    assert_outcome(path, expected);
}

static void assert_each(const char *path, const sample *cases, size_t count) {
    for (size_t i = 0; i < count; i++)
        assert_after(cases[i].content, path, cases[i].expected);
}

static void no_part_is_dropped(void **state) {
    (void)state;
    static const sample cases[] = {
        {"xz set/b.svm", A_AND_B},
        {"bzip2 set/a.svm; zstd -q --rm set/b.svm", A_AND_B},
        {"mv set/b.svm set/part-1; xz set/part-1", A_AND_B},
        {"cd set; zip -qm b.zip b.svm", A_AND_B},
        {"cd set; zip -qm b.zip b.svm; mv b.zip b; gzip b", A_AND_B},
        {"cd set; tar cJf b.txz b.svm --remove-files", A_AND_B},
        {"cd set; tar cf b.tar --format=v7 b.svm --remove-files", A_AND_B},
        {"cp set/a.svm set/c.svm; gzip set/c.svm", A_AND_B "1:1 ;"},
        {"mkdir set/x; gzip -c set/a.svm >set/x/a.svm.gz", A_AND_B "1:1 ;"},
        {"cp set/a.svm set/c.0; cp set/a.svm set/c.1", A_AND_B "1:1 ;1:1 ;"},
        {"ln set/a.svm set/c.svm", A_AND_B "1:1 ;"},
        {"mv set/b.svm .; ln -s ../b.svm set", A_AND_B},
        {"printf '7z\\xBC\\xAF' >set/more.7z", "! set/more.7z: this is a 7-Zip archive"},
        {"xz <set/b.svm | head -c 30 >set/part-2.xz", "! set/part-2.xz: the compressed data is"},
        {"echo junk >set/c.zip", "! set/c.zip: unknown format"},
    };
    assert_each("set", cases, KJ_COUNT_OF(cases));
}

static void no_part_counts_twice(void **state) {
    (void)state;
    static const sample cases[] = {
        {"cd set; for end in .bak .bak2 .bak.2024-01-01 '~' .orig .old; do cp a.svm a.svm$end; "
         "done",
         A_AND_B},
        {"gzip -k set/a.svm; xz -k set/a.svm set/b.svm", A_AND_B},
        {"xz -k set/a.svm; gzip set/a.svm", A_AND_B},
        {"tar czf set/0.tar.gz -C set b.svm a.svm", A_AND_B},
        {"cd set; tar czf ../s.tgz .; mkdir x; mv ?.svm x; mv ../s.tgz .", A_AND_B},
        {"cd set; zip -q s.zip ?.svm; tar cf s.tar ?.svm --remove-files", A_AND_B},
        {"cd set; tar cf z.tar ?.svm; rm b.svm", A_AND_B},
        {"cp set/a.svm set/a.svm.1", "! set/a.svm.1: it holds the rows of set/a.svm again"},
        {"gzip <set/a.svm >set/a.gz", "! it holds the rows of set/a.gz again"},
        {"ln -s b.svm set/0.svm", A_AND_B},
        {"cd set; mkdir x; mv b.svm x; ln -s x latest", A_AND_B},
        {"cd set; mkdir x y; mv a.svm x/p.svm; mv b.svm y/p.svm; tar cf x.tar -C x p.svm; "
         "tar cf y.tar -C y p.svm; rm -r x y",
         A_AND_B},
        {"gzip -k set/a.svm; echo 0 >>set/a.svm",
         "! set/a.svm.gz: it and set/a.svm are two versions"},
        {"cd set; tar cf z.tar a.svm; echo 0 >>a.svm", "! it and set/a.svm are two versions"},
        {"cd set; tar cf z.tar a.svm; mkdir z; mv a.svm z; echo 0 >>z/a.svm", "! two versions"},
        {"printf '%%%%MatrixMarket matrix coordinate real general\\n1 2 1\\n1 2 1' >set/a.mtx",
         "! set/a.svm: it holds the rows of set/a.mtx again"},
        {"printf '%%%%MatrixMarket matrix coordinate real general\\n1 2 1\\n1 2 3' >set/a.mtx",
         "1:3 ;" A_AND_B},
    };
    assert_each("set", cases, KJ_COUNT_OF(cases));
}

static void an_empty_part_adds_no_rows(void **state) {
    (void)state;
    static const sample cases[] = {
        {"cd set; touch 0.svm 1.mgf 2.npz; echo >3.svm; echo '# none' >4.svm", A_AND_B},
        {"cd set; touch 0.svm 1.svm 2.svm; gzip 0.svm; bzip2 1.svm; xz 2.svm", A_AND_B},
        {"printf '%%%%MatrixMarket matrix coordinate real general\\n0 9 0' >set/0.mtx", A_AND_B},
        {"cd set; tar cf 0.tar -T /dev/null; tar czf 1.tgz -T /dev/null; printf 'PK\\5\\6' >2.zip; "
         "truncate -s 22 2.zip",
         A_AND_B},
        {"rm set/*; cd set; echo COM=x >a.mgf; echo 'H x' >b.ms2; printf 'S 7\\n1 2' >c.ms2",
         "[7]10:2 ;"},
        {": >set/a.svm; : >set/b.svm", "! set: no usable rows"},
        {"rm set/*; echo 'The export failed' >set/a.ms2", "! set/a.ms2: no usable rows"},
    };
    assert_each("set", cases, KJ_COUNT_OF(cases));
}

static void an_archive_reads_like_its_folder(void **state) {
    (void)state;
    static const sample cases[] = {
        {"tar cf x --sort=name set", A_AND_B},
        {"ln set/a.svm set/c.svm; tar cJf x --sort=name set", A_AND_B "1:1 ;"},
        {"mv set/a.svm set/a.md; ln set/a.md set/c.svm; tar cf x --sort=name set", "2:2 ;1:1 ;"},
        {"ln -s a.svm set/c.svm; tar cf x set", "! x/set/c.svm: it is a link to a.svm, which"},
        {"ln -s ../LICENSE set; tar cf x --sort=name set", A_AND_B},
        {"mkdir set/.old; cp set/a.svm set/.old/c.svm; cp set/a.svm set/a.svm.bak; "
         "gzip -k set/b.svm; tar cf x --sort=name ./set",
         A_AND_B},
        {"tar cf 1 set/a.svm; tar cf 2 set/b.svm; cat 1 2 >x", A_AND_B},
        {"tar cf x set/a.svm; echo 0 >>set/a.svm; tar rf x set/a.svm", "! two versions"},
        {"n=$(printf 'p%.0s' {1..100}); mv set/a.svm \"set/a size=0 $n.svm\"; "
         "tar cf x --format=pax --sort=name set",
         A_AND_B},
        {"mv set/a.svm set/$'a\\xE9.svm'; tar cf x --format=pax --sort=name set", A_AND_B},
        {"truncate -s 1M set/a.svm; tar cSf x --format=gnu set/a.svm", "! a.svm:2: a zero byte"},
        {"truncate -s 1T set/a.csr; tar cSf x set/a.csr", "! the decompressed size is over"},
        {"tar cf 1 --sort=name set; head -c 1536 1 >x", "! x: the archive is damaged, truncated"},
        {"tar cf 1 --sort=name set; head -c 1700 1 >x", "! x: the archive is damaged, truncated"},
        {"zip -q 1.zip set/*; head -c -30 1.zip >x", "! x: the archive is damaged, truncated"},
        {"zip -q -P secret 1.zip set/*; mv 1.zip x", "! unreadable"},
        {"(bzip2 <set/a.svm; bzip2 <set/b.svm | tr B C) >x", "! other bytes follow its end"},
        {"zstd <set/a.svm | head -c -2 >x", "! x: the compressed data is damaged, truncated"},
        {"(echo 0 1:1; yes '#') | head -c 40M | xz -0 >x",
         "! x: the decompressed size is over the limit"},
        {"(echo 0 1:1; yes '#') | head -c 40M | zstd | gzip >x",
         "! x: the decompressed size is over the limit"},
        {"yes '# x' | head -c 20M >set/c.svm; cp set/c.svm set/d.svm; echo 0 | tee -a "
         "set/[cd].svm; "
         "zip -q -9 1.zip set/*; mv 1.zip x",
         "! x: the decompressed size is over the limit"},
        {"gzip <set/a.svm | gzip | gzip | gzip | gzip >x", "! nested over the limit"},
    };
    assert_each("x", cases, KJ_COUNT_OF(cases));
}

static void a_contiguous_member_is_a_file(void **state) {
    (void)state;
    enum { SUM_AT = 148, TYPE_AT = 156 };
    assert_after("tar cf x --format=ustar set/a.svm set/b.svm", "x", A_AND_B);
    size_t size;
    char *tar = read_whole("x", &size);
    tar[TYPE_AT] = '7';
    snprintf(tar + SUM_AT, 7, "%06lo", (strtoul(tar + SUM_AT, NULL, 8) + 7) & 0777777);
    write_bytes("x", tar, size);
    free(tar);
    assert_outcome("x", A_AND_B);
}

#define CELLS                                                                                      \
    "rm set/*; cd set; printf 'AC-1\\nGT-1\\n' >barcodes.tsv; "                                    \
    "printf 'G0\\ta\\nG1\\tb\\nG2\\tc\\n' >features.tsv; "                                         \
    "printf '%%%%MatrixMarket matrix coordinate integer general\\n3 2 2\\n3 1 5\\n1 2 6' "         \
    ">matrix.mtx; "
#define CELL_ROWS "[AC-1]2:5 ;[GT-1]0:6 ;"

static void the_rows_of_a_10x_folder_are_its_cells(void **state) {
    (void)state;
    static const sample cases[] = {
        {CELLS, CELL_ROWS},
        {CELLS "mv features.tsv genes.tsv; gzip -k *", CELL_ROWS},
        {CELLS "for f in *; do cp $f s1_$f; mv $f s2_$f; done", CELL_ROWS CELL_ROWS},
        {CELLS "mv features.tsv peaks.bed", CELL_ROWS},
        {CELLS "tar cf ../a.tar *; mv ../a.tar .", CELL_ROWS},
        {CELLS "mkdir x; cp *.* x; sed -i s/G1/G7/ x/features.tsv", "! its features are not those"},
        {CELLS "echo TT-1 >>barcodes.tsv",
         "! is 3 x 2, but the files beside it list 3 features and 3"},
        {CELLS "tar cf a.tar * --remove-files", "! part of a 10x folder"},
        {CELLS "echo 0 >z.svm", "! 10x cells and matrices cannot make one data set"},
        {CELLS "rm barcodes.tsv", "1:6 ;;0:5 ;"},
    };
    assert_each("set", cases, KJ_COUNT_OF(cases));
    assert_after(CELLS, "set/matrix.mtx", "1:6 ;;0:5 ;");
    kj_preparation genes = KJ_PREPARATION_DEFAULT;
    genes.transpose = true;
    assert_prepared("set", genes, "[G0]1:6 ;[G1];[G2]0:5 ;");
}

static bool replace_input(void *self, const kj_row *row, const kj_row_tag *tag, kj_error *error) {
    (void)self, (void)tag, (void)error;
    if (row->id == 0)
        write_repeated("a.svm", "", "0 2:2\n", 400001, "");
    return true;
}

static void a_file_that_changes_while_it_is_read_is_an_error(void **state) {
    (void)state;
    write_repeated("a.svm", "", "0 1:1\n", 400000, "");
    kj_source source = {WORDS("a.svm"), 1, KJ_PREPARATION_DEFAULT, .temporary_folder = "."};
    kj_error error;
    assert_false(kj_source_read(&source, (kj_sink){replace_input, NULL}, NULL, &error));
    assert_contains(error.message, "a.svm: the file was changed or replaced");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        scratch_test(no_part_is_dropped),
        scratch_test(no_part_counts_twice),
        scratch_test(an_empty_part_adds_no_rows),
        scratch_test(an_archive_reads_like_its_folder),
        scratch_test(a_contiguous_member_is_a_file),
        scratch_test(the_rows_of_a_10x_folder_are_its_cells),
        scratch_test(a_file_that_changes_while_it_is_read_is_an_error),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
