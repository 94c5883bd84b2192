/* Every claim of the paper can come out either way, with the repeats of its spec and the noise of
 * the reference run. Its records are given made-up values in which the claim is true, and ones in
 * which it is false: once with each run's own deviation, and many times with drawn noise of that
 * size. */
#include <math.h>
#include <string.h>

#include "base/random.h"
#include "harness/bench/measure/placement.h"
#include "harness/bench/report/claims.h"
#include "harness/bench/report/results.h"
#include "tests/support/support.h"

/* With drawn noise a test may stay unclear now and then, but must never give the opposite verdict
 * here. */
enum { TRIALS = 40, LEAST_DECIDED = 30 };

/* A claim's value at the first and the last point of its sweep, and a power law between them. */
typedef struct {
    double first, last;
} law;

typedef struct {
    const char *id;
    law if_true, if_false;
} controls;

static const controls CONTROLS[] = {
    {"bf-steep", {1, 25}, {1, 5}}, /* the size grows fivefold */
    {"iib-below-bf", {4, 4}, {1, 1}},
    {"iiib-below-bf", {4, 4}, {1, 1}},
    {"bf-follows-size", {1, 100}, {1, 20}}, /* S grows a hundredfold */
    {"iib-follows-size", {1, 100}, {1, 20}},
    {"iiib-follows-size", {1, 100}, {1, 500}},
    {"bf-ignores-ratio", {1, 1.1}, {1, 4}},
    {"iib-ignores-ratio", {1, 1.1}, {1, 4}},
    {"iiib-ignores-ratio", {1, 1.1}, {4, 1}},
    {"iiib-beats-bf", {2, 2}, {0.5, 0.5}},
    {"iiib-beats-iib", {1.5, 1.5}, {0.7, 0.7}},
    {"iiib-16-percent", {0.84, 0.84}, {1.05, 1.05}},
    {"iib-10-times", {10, 10}, {3, 3}},
    {"iiib-10-times", {10, 10}, {35, 35}},
    {"io-ignores-k", {1, 1.05}, {1, 1.15}},
    {"bf-grows-with-k", {1, 1.4}, {1.4, 1}},
    {"iib-grows-with-k", {1, 1.4}, {1.4, 1}},
    {"iiib-grows-with-k", {1, 1.4}, {1.4, 1}},
    {"bf-moderate-in-k", {1, 1.4}, {1, 3}},
    {"iib-moderate-in-k", {1, 1.4}, {1, 3}},
    {"iiib-moderate-in-k", {1, 1.4}, {1, 3}},
    {"io-rises", {1, 1.1}, {1, 1}},
    {"iiib-leads", {1.19, 1.7}, {0.84, 0.84}},
    {"lead-widens", {1.19, 1.7}, {1.7, 1.19}},
};

static const controls *controls_of(const kj_claim *claim) {
    const char *id = claim->like ? claim->like->id : claim->id;
    for (size_t i = 0; i < KJ_COUNT_OF(CONTROLS); i++)
        if (strcmp(CONTROLS[i].id, id) == 0)
            return &CONTROLS[i];
    fail_test("the claim %s has no controls", id);
}

static double normal(kj_random *random) {
    double radius = sqrt(-2 * log(1 - kj_random_unit(random)));
    return radius * cos(2 * M_PI * kj_random_unit(random));
}

static double value_at(const kj_folder *folder, size_t point, law truth) {
    const char *const *values = folder->axes[0].values;
    double first = kj_axis_number(values[0]);
    double whole_way = log(kj_axis_number(values[folder->point_count - 1]) / first);
    return truth.first *
           pow(truth.last / truth.first, log(kj_axis_number(values[point]) / first) / whole_way);
}

/* A run whose cells are overwritten, and the claim whose turn it is. */
typedef struct {
    kj_arena *arena; /* holds the made-up cells */
    const kj_collection *run;
    const kj_ruling *real;
    size_t index;
} subject;

static bool is_of_kernel(const kj_ruling *real, size_t row) {
    const kj_folder *folder = real->basis.folder;
    return folder->runs[row].kernel == kj_find_kernel(folder, real->claim->kernel);
}

static void set_cell(const kj_folder *folder, size_t row, const char *column, const char *text) {
    const kj_csv *csv = &folder->csv;
    csv->cells[(row + 1) * csv->column_count + kj_csv_column(csv, column)] = text;
}

/* The claim's kernel follows `truth`, and any other is 1. Each run is then off by its factor. The
 * claim's mechanism is never idle. */
static kj_verdict verdict_on(const subject *test, law truth, const double *factors) {
    const kj_folder *folder = test->real->basis.folder;
    const kj_claim *claim = test->real->claim;
    for (size_t row = 0; row < folder->csv.row_count; row++) {
        double value = value_at(folder, folder->runs[row].point, truth) *
                       (claim->per ? kj_folder_number(folder, row, claim->per) : 1);
        set_cell(folder, row, claim->column,
                 kj_arena_format(test->arena, "%.9g",
                                 factors[row] * (is_of_kernel(test->real, row) ? value : 1)));
        if (claim->mechanism)
            set_cell(folder, row, claim->idle, "0");
    }
    kj_error error;
    kj_arena arena = {.error = &error};
    kj_rulings made_up;
    assert_ok(kj_judge_claims(&arena, NULL, test->run, &made_up), &error);
    kj_verdict verdict = made_up.items[test->index].verdict;
    kj_arena_free(&arena);
    return verdict;
}

/* How far each run lies from the geometric mean of its kernel's runs at its point. */
static double *measured_factors(kj_arena *arena, const kj_ruling *real) {
    const kj_folder *folder = real->basis.folder;
    double *factors = kj_arena_allocate(arena, folder->csv.row_count, sizeof *factors);
    assert_non_null(factors);
    for (size_t row = 0; row < folder->csv.row_count; row++) {
        double sum = 0, count = 0;
        for (size_t other = 0; other < folder->csv.row_count; other++)
            if (folder->runs[other].point == folder->runs[row].point &&
                folder->runs[other].kernel == folder->runs[row].kernel) {
                sum += log(kj_folder_number(folder, other, real->claim->column));
                count++;
            }
        factors[row] = kj_folder_number(folder, row, real->claim->column) / exp(sum / count);
    }
    return factors;
}

/* The noise of a ratio was measured as a whole, so its divisor gets none. */
static void draw_factors(const kj_ruling *real, kj_random *random, double *factors) {
    for (size_t row = 0; row < real->basis.folder->csv.row_count; row++) {
        double factor = exp(real->noise * normal(random));
        factors[row] = is_of_kernel(real, row) ? factor : 1;
    }
}

static bool passes_control(const subject *test, const double *measured, kj_verdict wanted) {
    const kj_ruling *real = test->real;
    const controls *own = controls_of(real->claim);
    law truth = wanted == KJ_HOLDS ? own->if_true : own->if_false;
    kj_verdict as_measured = verdict_on(test, truth, measured);

    double *drawn =
        kj_arena_allocate(test->arena, real->basis.folder->csv.row_count, sizeof *drawn);
    assert_non_null(drawn);
    kj_random random = kj_random_stream(test->index, wanted);
    size_t counts[KJ_VERDICTS] = {0};
    for (int trial = 0; trial < TRIALS; trial++) {
        draw_factors(real, &random, drawn);
        counts[verdict_on(test, truth, drawn)]++;
    }
    bool passes = as_measured == wanted && counts[wanted] >= LEAST_DECIDED &&
                  counts[wanted] + counts[KJ_UNCLEAR] == TRIALS;
    if (!passes)
        print_error("%s: '%s' with the measured noise; with drawn noise of %.3f, '%s' in %zu of %d "
                    "trials, and unclear in %zu\n",
                    real->claim->id, kj_verdict_name(as_measured), real->noise,
                    kj_verdict_name(wanted), counts[wanted], TRIALS, counts[KJ_UNCLEAR]);
    return passes;
}

static void write_run(FILE *stream, const kj_folder *folder, size_t row, size_t repeat) {
    char number[32];
    snprintf(number, sizeof number, "%zu", repeat);
    for (size_t i = 0; i < folder->csv.column_count; i++) {
        const char *name = folder->csv.cells[i];
        if (strcmp(name, "placement") == 0)
            continue;
        kj_csv_write_cell(stream,
                          strcmp(name, "repeat") ? kj_csv_cell(&folder->csv, row, i) : number);
        fputc(',', stream);
    }
    fprintf(stream, "%zu\n", (folder->runs[row].point + repeat) % KJ_PLACEMENTS + 1);
}

/* The specs ask for a run at each of the four placements. Where a stored sweep has only three
 * repeats, each point's last counts twice here. */
static void write_as_the_specs_run(const kj_folder *folder, const char *path) {
    FILE *stream = fopen(path, "w");
    assert_non_null(stream);
    for (size_t i = 0; i < folder->csv.column_count; i++)
        if (strcmp(folder->csv.cells[i], "placement") != 0)
            fprintf(stream, "%s,", folder->csv.cells[i]);
    fputs("placement\n", stream);
    for (size_t row = 0; row < folder->csv.row_count; row++) {
        const kj_folder_run *run = &folder->runs[row];
        bool is_last = true;
        for (size_t other = 0; other < folder->csv.row_count; other++)
            is_last &= folder->runs[other].point != run->point ||
                       folder->runs[other].repeat <= run->repeat;
        write_run(stream, folder, row, run->repeat);
        if (is_last && run->repeat % KJ_PLACEMENTS != 0)
            write_run(stream, folder, row, run->repeat + 1);
    }
    assert_int_equal(fclose(stream), 0);
}

static void open_as_the_specs_run(kj_arena *arena, const kj_collection *stored,
                                  kj_collection *copy) {
    for (size_t i = 0; i < stored->count; i++) {
        const kj_stored_sweep *sweep = &stored->sweeps[i];
        char *text = json_dumps(sweep->folder.provenance, 0);
        write_text(kj_arena_format(arena, "run/%s/" KJ_PROVENANCE_FILE, sweep->entry), text);
        free(text);
        write_as_the_specs_run(&sweep->folder,
                               kj_arena_format(arena, "run/%s/" KJ_RUNS_FILE, sweep->entry));
    }
    assert_ok(kj_collection_open(arena, WORDS("run"), 1, copy), arena->error);
}

/* `untestable` is the claim, if any, that the manual lists as beyond this run's repeats. It must
 * fail a control, so that it leaves the list as soon as it can. */
static void check_controls(const char *relative, bool has_every_sweep, const char *untestable) {
    kj_error error;
    kj_arena arena = {.error = &error};
    char *path = project_path(relative);
    kj_collection stored, unedited, edited;
    kj_rulings as_stored, untouched, real;
    assert_ok(kj_collection_open(&arena, WORDS(path), 1, &stored), &error);
    open_as_the_specs_run(&arena, &stored, &unedited);
    open_as_the_specs_run(&arena, &stored, &edited);
    assert_ok(kj_judge_claims(&arena, NULL, &stored, &as_stored), &error);
    assert_ok(kj_judge_claims(&arena, NULL, &unedited, &untouched), &error);
    assert_ok(kj_judge_claims(&arena, NULL, &edited, &real), &error);
    assert_true(has_every_sweep ? real.tested == real.count : real.tested > 0);
    size_t failures = 0;
    for (size_t i = 0; i < real.count; i++) {
        if (!real.items[i].basis.folder)
            continue;
        real.items[i].noise = as_stored.items[i].noise;
        subject test = {&arena, &edited, &real.items[i], i};
        const double *measured = measured_factors(&arena, &untouched.items[i]);
        bool passes = passes_control(&test, measured, KJ_HOLDS) &&
                      passes_control(&test, measured, KJ_DOES_NOT_HOLD);
        failures += passes == (strcmp(real.items[i].claim->id, untestable) == 0);
    }
    assert_int_equal(failures, 0);
    kj_collection_close(&stored);
    kj_collection_close(&unedited);
    kj_collection_close(&edited);
    free(path);
    kj_arena_free(&arena);
}

static void each_claim_can_go_either_way_at_the_papers_sizes(void **state) {
    (void)state;
    check_controls("results/reference", true, "lead-widens-lookup");
}

static void each_claim_can_go_either_way_on_real_data(void **state) {
    (void)state;
    check_controls("results/reference/real/massbank", false, "");
    check_controls("results/reference/real/dictionary", false, "");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        scratch_test(each_claim_can_go_either_way_at_the_papers_sizes),
        scratch_test(each_claim_can_go_either_way_on_real_data),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
