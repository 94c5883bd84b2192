#include "tests/bench/sweep/sweeping.h"

#include <string.h>
#include <sys/stat.h>

void copy_built(const char *name, const char *path) {
    kj_error error;
    char *built = kj_format(&error, "%s/tests/bench/sweep/%s", getenv("KNNJOIN_BUILD"), name);
    assert_ok(built, &error);
    size_t size = 0;
    char *bytes = read_whole(built, &size);
    write_bytes(path, bytes, size);
    assert_int_equal(chmod(path, S_IRWXU), 0);
    free(bytes);
    free(built);
}

void copy_plugin(const char *path) {
    copy_built("unruly.so", path);
}

void write_spec(const char *keys) {
    write_text("spec.ini", "[sweep]\nevents = none\nrepeats = 1\nprofile = test\n" SMALL_DATA
                           "[profile test]\n");
    append_text("spec.ini", keys);
    copy_plugin("unruly.so");
}

void append_text(const char *path, const char *text) {
    FILE *file = fopen(path, "a");
    if (!file)
        fail_test("cannot open %s", path);
    assert_true(fputs(text, file) >= 0);
    assert_int_equal(fclose(file), 0);
}

kj_folder open_results(const char *path) {
    kj_folder folder;
    kj_error error;
    assert_ok(kj_folder_open(path, &folder, &error), &error);
    return folder;
}

size_t count_runs(const char *path) {
    kj_folder folder = open_results(path);
    size_t count = folder.csv.row_count;
    kj_folder_close(&folder);
    return count;
}

size_t count_rows_of(const kj_folder *folder, size_t point, size_t kernel) {
    const size_t *rows = NULL;
    return kj_folder_rows(folder, point, kernel, &rows);
}

const char *first_cell(const kj_folder *folder, size_t point, size_t kernel, const char *column) {
    const size_t *rows = NULL;
    if (kj_folder_rows(folder, point, kernel, &rows) == 0)
        fail_test("no run of kernel %zu at point %zu", kernel, point);
    assert_int_not_equal(kj_csv_column(&folder->csv, column), KJ_CSV_NO_COLUMN);
    return kj_folder_cell(folder, rows[0], column);
}

size_t count_calls(void) {
    size_t size = 0;
    free(read_whole("calls", &size));
    return size;
}
