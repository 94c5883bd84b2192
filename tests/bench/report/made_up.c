#include "tests/bench/report/made_up.h"

#include <string.h>

#include "base/child.h"
#include "base/output.h"
#include "harness/bench/report/text.h"
#include "harness/bench/sweep/folder.h"

enum { POINTS = 6 };

static void write_provenance(kj_arena *arena, const char *path, const made_up_sweep *sweep) {
    json_t *root = json_pack(
        "{s:i, s:s, s:{s:s}, s:[{s:s, s:[sss], s:b}, {s:s, s:[ss], s:b}], s:[ss], s:{s:i}, s:b, "
        "s:[{s:s, s:s}], s:{s:s, s:i}, s:{s:s}}",
        "format", 1, "name", sweep->name, "figure", "title", sweep->title, "axes", "name", "rows",
        "values", "1000", "2000", "4000", "changes_result", 1, "name", "k", "values",
        sweep->first_k, "20", "changes_result", 1, "kernels", "bf", sweep->kernel, "repeats",
        "usual", sweep->repeats, "stand_in", sweep->stand_in, "inputs", "name", "r.mgf", "hash",
        sweep->input, "machine", "cpu", sweep->cpu, "cores", 2, "not_measured", "PAPI_TOT_CYC",
        "no hardware counters");
    const char *file = kj_arena_format(arena, "%s/" KJ_PROVENANCE_FILE, path);
    write_text(file, "");
    assert_int_equal(json_dump_file(root, file, 0), 0);
    json_decref(root);
}

static void write_run(FILE *csv, const made_up_sweep *sweep, int point, int repeat, bool other) {
    bool last = other && point == POINTS - 1;
    if ((sweep->unfinished && point == POINTS - 1) || (last && sweep->crash && repeat > 1))
        return;
    fprintf(csv, "%d,%d,%d,", point, repeat, 1000 << point / 2);
    kj_csv_write_cell(csv, point % 2 ? "20" : sweep->first_k);
    fputs(last && sweep->crash ? ",crashed," : ",ok,", csv);
    kj_csv_write_cell(csv, other ? sweep->kernel : "bf");
    if (last && sweep->crash) {
        fputs(",,,,,,,,,,,signal 11\n", csv);
        return;
    }
    double seconds =
        (other ? sweep->slowdown : 10) * (point + 1) * (1 + sweep->noise * (2 - repeat));
    fprintf(csv, ",1,%g,%g,%g,%g,%d,%s,%s%d,,%d,\n", seconds, seconds, 0.5 * (point + 1),
            0.001 * repeat, other ? 1500 : 0, other ? "1" : "0.02",
            last && sweep->wrong ? "bad" : "abc", point, 77);
}

void write_sweep(const char *path, made_up_sweep sweep) {
    sweep.name = sweep.name ? sweep.name : "made";
    sweep.title = sweep.title ? sweep.title : "Made up";
    sweep.kernel = sweep.kernel ? sweep.kernel : "iib";
    sweep.first_k = sweep.first_k ? sweep.first_k : "5";
    sweep.cpu = sweep.cpu ? sweep.cpu : "Abacus";
    sweep.input = sweep.input ? sweep.input : "feedbeef";
    sweep.repeats = sweep.repeats ? sweep.repeats : 3;
    sweep.slowdown = sweep.slowdown > 0 ? sweep.slowdown : 1;
    sweep.noise = sweep.noise > 0 ? sweep.noise : 0.01;
    kj_error error;
    kj_arena arena = {.error = &error};
    write_provenance(&arena, path, &sweep);
    kj_output *output = kj_output_open(kj_arena_format(&arena, "%s/" KJ_RUNS_FILE, path), &error);
    assert_ok(output, &error);
    FILE *csv = kj_output_stream(output);
    fputs("point,repeat,axis_rows,axis_k,status,kernel,threads,cpu_s,kernel_wall_s,io_modelled_s,"
          "io_measured_s,postings_indexed,sampled,sample_hash,PAPI_TOT_CYC,own_counter,message\n",
          csv);
    for (int run = 0; run < sweep.repeats * POINTS * 2; run++)
        write_run(csv, &sweep, run / 2 % POINTS, 1 + run / 2 / POINTS, run % 2);
    assert_ok(kj_output_commit(output, &error), &error);
    kj_arena_free(&arena);
}

void assert_file_mentions(const char *path, const char *part) {
    char *text = read_whole(path, NULL);
    assert_contains(text, part);
    free(text);
}

void assert_prints(const char *const *words, const char *const *parts) {
    char *text = output_of(words);
    for (; *parts; parts++)
        assert_contains(text, *parts);
    free(text);
}

void run_by_hand(const char *folder, const char *script) {
    kj_error error;
    kj_child_result result;
    kj_program gnuplot = {.arguments = WORDS("gnuplot", "-e", "formats = 'svg'", script),
                          .folder = folder};
    assert_ok(kj_run_program(&gnuplot, &result, &error), &error);
    if (!kj_child_succeeded(&result))
        fail_test("%s", result.reply);
    free(result.reply);
}

void plot_without_gnuplot(const char *const *words) {
    run_result result =
        run_program((run_request){.words = words, .environment = WORDS("PATH=/none")});
    assert_int_equal(result.status, 1);
    assert_contains(result.err, "figures need gnuplot");
    run_free(&result);
}
