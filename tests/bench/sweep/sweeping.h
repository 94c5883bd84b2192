/* What the sweep tests share. They run in a scratch folder, on "spec.ini" and into "out". */
#ifndef KJ_TESTS_SWEEPING_H
#define KJ_TESTS_SWEEPING_H

#include "harness/bench/sweep/audit.h"
#include "tests/support/support.h"

#define SMALL_DATA "[data]\nr = uniform\ns = uniform\nrows = 40\ndims = 50\nnnz = 8\n"

#define SWEEP_INTO(folder) "sweep", "spec.ini", "--cache", "cache", "-o", folder
#define SWEEP SWEEP_INTO("out")

/* Writes spec.ini: no counters, one repeat and small data, all overridden by `keys`, which are
 * written as in a profile. Also puts unruly.so beside it. */
void write_spec(const char *keys);

void copy_built(const char *name, const char *path); /* from plugins/ */
void copy_plugin(const char *path);                  /* unruly.so */
void append_text(const char *path, const char *text);

kj_folder open_results(const char *path);
size_t count_runs(const char *path);

/* A cell of the first run of a point and kernel. */
const char *first_cell(const kj_folder *folder, size_t point, size_t kernel, const char *column);

size_t count_rows_of(const kj_folder *folder, size_t point, size_t kernel);

/* How often unruly.so has run here. */
size_t count_calls(void);

#endif
