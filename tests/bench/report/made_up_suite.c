#include "tests/bench/report/made_up_suite.h"

#include <string.h>

#include "harness/bench/report/text.h"

enum { DATASETS = 3, DECLINED = -1, LIED = -2 };

typedef struct {
    const char *name;
    double seconds[DATASETS], recall[DATASETS];
    bool outside;
} made_up_kernel;

static const made_up_kernel KERNELS[] = {
    {"iib", {8, 4, 2}, {0}, false},
    {"tuned", {1, 2, 4}, {0}, false},
    {"bf", {8000, 4000, 2000}, {0}, false},
    {"mkl", {2, 8, DECLINED}, {1, 1, 1}, true},
    {"scipy", {4, 1, 16}, {1, 1, 1}, true},
    {"approx:recall=0.9", {0.5, 0.5, 1}, {0.9, 0.8, 0.7}, false},
    {"approx:recall=0.5", {0.25, 1, LIED}, {0.5, 0.6, 0}, false},
};
static const made_up_kernel SECOND_BATCH[] = {{"iib", {16, 8, 4}, {0}, false},
                                              {"maxscore", {8, 4, 2}, {0}, false}};

static const char *provenance(kj_arena *arena, made_up_suite suite) {
    kj_text names = {.arena = arena}, facts = names;
    for (size_t i = 0; i < KJ_COUNT_OF(KERNELS); i++) {
        kj_text_add(&names, "%s\"%s\"", i ? "," : "", KERNELS[i].name);
        kj_text_add(&facts, "%s\"%s\": {\"approximate\": %s, \"outside\": %s}", i ? "," : "",
                    KERNELS[i].name, KERNELS[i].recall[0] > 0 ? "true" : "false",
                    KERNELS[i].outside ? "true" : "false");
    }
    return kj_arena_format(
        arena,
        "{\"format\": 2, \"name\": \"suite\", \"figure\": {\"title\": \"Suite\"}, \"batch\": %d,"
        "\"axes\": [{\"name\": \"dataset\", \"values\": [\"text\", \"zipf\", \"spectra\"]}],"
        "\"spec\": {\"dataset.text.r\": \"corpus/queries.svm\", \"dataset.zipf.r\": \"zipf\","
        "\"dataset.text.s\": \"corpus/pages.svm\", \"top_peaks\": \"40\", \"warmup\": \"1\"},"
        "\"kernels\": [%s%s], \"kernel_facts\": {%s},"
        "\"repeats\": {\"usual\": 3, \"long\": 1, \"long_run_s\": 20}}",
        1 + suite.grown, kj_text_string(&names), suite.grown ? ", \"maxscore\"" : "",
        kj_text_string(&facts));
}

static void add_runs(kj_text *csv, const made_up_kernel *kernel, int point, int batch, bool wrong) {
    static const char *const names[] = {"text", "zipf", "spectra"};
    static const char *const origins[] = {"svm", "gen zipf", "gen spectra"};
    double seconds = kernel->seconds[point];
    bool sampled = strcmp(kernel->name, "bf") == 0;
    for (int repeat = 1; repeat <= (sampled || seconds < 0 ? 1 : 3); repeat++) {
        kj_text_add(csv, "%d,%d,%s,%s,%d,%s,", point, repeat + 3 * (batch - 1), names[point],
                    names[point], batch, kernel->name);
        if (seconds < 0) {
            kj_text_add(csv, "%s,,,,,,,,,,,,its reason\n", seconds == LIED ? "lied" : "declined");
            continue;
        }
        double time = seconds * (1 + 0.1 * (2 - repeat));
        kj_text_add(csv, "ok,1,5,%g,%g,%s,%s,%s,%d,%s,%s%d,%s,\n", time, time,
                    sampled ? "0.01" : "1", origins[point], origins[point], point == 2,
                    kernel->recall[0] > 0 ? kj_arena_format(csv->arena, "%g", kernel->recall[point])
                                          : "",
                    wrong                   ? "bad"
                    : kernel->recall[0] > 0 ? kernel->name
                                            : "abc",
                    point, kernel->outside ? "" : "0.5");
    }
}

void write_suite(const char *path, made_up_suite suite) {
    kj_error error;
    kj_arena arena = {.error = &error};
    kj_text csv = {.arena = &arena};
    kj_text_add(&csv, "point,repeat,axis_dataset,dataset,batch,kernel,status,threads,k,cpu_s,"
                      "kernel_wall_s,sampled,r_origin,s_origin,stand_in,recall,sample_hash,"
                      "io_modelled_s,message\n");
    for (int point = 0; point < DATASETS; point++) {
        for (size_t i = 0; i < KJ_COUNT_OF(KERNELS); i++)
            add_runs(&csv, &KERNELS[i], point, 1,
                     (suite.wrong && i == 1 && point == 1) ||
                         (suite.other_guesses && KERNELS[i].recall[0] > 0));
        for (size_t i = 0; suite.grown && i < KJ_COUNT_OF(SECOND_BATCH); i++)
            add_runs(&csv, &SECOND_BATCH[i], point, 2, false);
    }
    write_text(kj_arena_format(&arena, "%s/provenance.json", path), provenance(&arena, suite));
    write_text(kj_arena_format(&arena, "%s/runs.csv", path), kj_text_string(&csv));
    kj_arena_free(&arena);
}
