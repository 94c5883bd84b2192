/* An explanation as a page of text, and as JSON.
 *
 * The keys of the JSON, whose values are keyed by their columns:
 * - `runs`, `simulated_share`, `not_simulated`: The timed runs of each kernel; the share of R
 *   that was simulated, or why none was.
 * - `differences`: For each sentence: `measure`, `phase`, `a`, `b` and `sentence`.
 * - `floor`: `postings`, `postings_that_matter`, `sampled` (the share of R behind that),
 *   `scatter_add_s` and `seconds`.
 * - `kernels`: For each: `kernel`, `cpu_s`, `all`, `phases`, `per_posting`, `per_multiply_add`,
 *   `sim_isa`, `sample_is_unlike`, `funnel`, `thresholds`, `over_floor`, and the record of the
 *   untimed `counting_run`.
 *
 * A phase gets a sentence if one time is over 1.2 times the other, and the difference is a
 * twentieth of the whole. A count gets one from 1.1 times. Events are ordered by a rule of
 * thumb: an L1 miss or a branch miss weighs 10 instructions, and a last-level miss 100. One
 * whose difference weighs under a twentieth of the whole is left out. */
#include <math.h>
#include <string.h>

#include "harness/bench/explain/explain.h"

enum { WIDTH = 100, STEPS = 6 };

static const struct {
    const char *key, *label;
} funnel_steps[STEPS] = {{"pairs", "all"},         {"sharing", "share a term"},
                         {"touched", "touched"},   {"finished", "finished"},
                         {"accepted", "accepted"}, {"neighbours", "neighbours"}};

static double column_of(const kj_record *record, const char *name) {
    const kj_record_column *column = kj_record_column_named(name);
    return column->why_empty(record) ? NAN : (double)kj_record_whole(record, column);
}

static double funnel_at(const kj_explanation *explanation, size_t side, size_t step) {
    const kj_record *record = &explanation->kernels[side].counted;
    const double counts[STEPS] = {record->windowed
                                      ? (double)record->eligible_pairs
                                      : (double)record->r.rows * (double)record->s.rows,
                                  explanation->demand.sharing_pairs,
                                  column_of(record, "pairs_touched"),
                                  column_of(record, "pairs_finished"),
                                  column_of(record, "pairs_accepted"),
                                  (double)record->neighbours};
    return counts[step];
}

/* The page. */

typedef struct {
    const kj_explanation *explanation;
    kj_arena *arena;
    FILE *stream;
} page;

static const char *letter_of(size_t side) {
    return side ? "B" : "A";
}

static void print_wrapped(const page *to, const char *first_indent, const char *text) {
    for (const char *indent = first_indent; *text; indent = *indent ? "  " : "")
        fprintf(to->stream, "%s%s\n", indent,
                kj_take_line(to->arena, &text, WIDTH - strlen(indent)));
}

#define SAY(to, ...) print_wrapped(to, "", kj_arena_format((to)->arena, __VA_ARGS__))

static const char *whole_number(const page *to, uint64_t number) {
    return kj_with_commas(to->arena,
                          kj_arena_format(to->arena, "%llu", (unsigned long long)number));
}

static void print_setting(const page *to) {
    const kj_record *record = NULL;
    for (size_t side = 0; side < to->explanation->kernel_count; side++) {
        record = &to->explanation->kernels[side].counted;
        fprintf(to->stream, "%s: %s (%s, %d thread%s", letter_of(side),
                kj_one_line(to->arena, record->kernel), record->isa, record->threads,
                record->threads == 1 ? "" : "s");
        if (!record->own_memory)
            fprintf(to->stream, ", %.1f MiB", (double)record->index_bytes / (1 << 20));
        if (record->approximate)
            fprintf(to->stream, ", recall %.3f", floor(1e3 * record->recall) / 1e3);
        fputs(")\n", to->stream);
    }
    if (record)
        SAY(to, "%s x %s rows%s in %s x %s blocks, k = %u. Times are medians of %zu run%s.",
            whole_number(to, record->r.rows), whole_number(to, record->s.rows),
            record->stand_in ? " of stand-in data" : "", whole_number(to, record->r.blocks),
            whole_number(to, record->s.blocks), record->k, to->explanation->runs,
            to->explanation->runs == 1 ? "" : "s");
}

static void print_differences(const page *to) {
    kj_difference_found found[KJ_MOST_DIFFERENCES];
    size_t count = kj_find_differences(to->explanation, to->arena, found);
    fputs(count ? "\nThe largest differences\n" : "", to->stream);
    for (size_t i = 0; i < count; i++)
        print_wrapped(to, "- ", found[i].sentence);
}

static void add_costs(const page *to, kj_grid *grid, const char *heading, const char *name,
                      const double *values, bool of_a_unit) {
    kj_grid_add_row(grid, heading);
    kj_grid_add(grid, "By phase", KJ_WORD_CELL, kj_arena_format(to->arena, "  %s", name));
    kj_grid_add(grid, "time", KJ_NUMBER_CELL,
                isnan(values[KJ_TIME]) ? kj_rounded(to->arena, NAN)
                : of_a_unit            ? kj_arena_format(to->arena, "%s ns",
                                                         kj_in_full(to->arena, 1e9 * values[KJ_TIME]))
                                       : kj_arena_format(to->arena, "%.4f s ", values[KJ_TIME]));
    for (size_t at = KJ_TIME + 1; at < to->explanation->measure_count; at++) {
        const kj_measure *measure = &to->explanation->measures[at];
        kj_grid_add(grid,
                    kj_arena_format(to->arena, "%s%s",
                                    measure->label ? measure->label : measure->name,
                                    measure->simulated ? "*" : ""),
                    KJ_NUMBER_CELL,
                    of_a_unit && values[at] < 1 ? kj_arena_format(to->arena, "%.4f", values[at])
                                                : kj_rounded(to->arena, values[at]));
    }
}

static void print_simulation(const page *to) {
    const kj_explanation *explanation = to->explanation;
    const char *a = explanation->kernels[0].simulated_isa,
               *b = explanation->kernels[explanation->kernel_count - 1].simulated_isa;
    if (*explanation->not_simulated)
        SAY(to, "Instructions and misses were not simulated: %s.", explanation->not_simulated);
    else if (explanation->simulated > 0)
        SAY(to, "*: simulated under Valgrind (%s%s%s, one thread)%s.", a,
            strcmp(a, b) ? " and " : "", strcmp(a, b) ? b : "",
            explanation->simulated < 1
                ? kj_arena_format(to->arena,
                                  ", and scaled up from %.2g%% of R; a larger --budget takes more",
                                  100 * explanation->simulated)
                : "");
    for (size_t side = 0; explanation->simulated > 0 && side < explanation->kernel_count; side++)
        if (explanation->kernels[side].sample_is_unlike)
            SAY(to,
                "%s does other work on that sample than on all of R, so its simulated counts hold "
                "only for such blocks, and no sentence rests on them.",
                letter_of(side));
}

static void print_phases(const page *to) {
    kj_grid grid = {.arena = to->arena};
    bool sampled = false;
    for (size_t side = 0; side < to->explanation->kernel_count; side++) {
        const kj_explained_kernel *kernel = &to->explanation->kernels[side];
        add_costs(to, &grid, letter_of(side), "all", kernel->whole.values, false);
        for (const kj_explained_phase *phase = kernel->phases;
             phase < kernel->phases + kernel->phase_count; phase++) {
            add_costs(to, &grid, NULL,
                      kj_arena_format(to->arena, "%s%s", phase->name, phase->sampled ? " ~" : ""),
                      phase->values, false);
            sampled |= phase->sampled;
        }
        double per_posting[KJ_MOST_MEASURES], per_multiply_add[KJ_MOST_MEASURES];
        kj_costs_of_units(to->explanation, side, per_posting, per_multiply_add);
        add_costs(to, &grid, NULL, "build / posting", per_posting, true);
        add_costs(to, &grid, NULL, "rest / multiply-add", per_multiply_add, true);
    }
    fprintf(to->stream, "\n%s", kj_grid_text(&grid, SIZE_MAX));
    if (sampled)
        SAY(to, "~: entered too often to be read every time, and so sampled.");
    print_simulation(to);
}

static void print_funnel(const page *to) {
    kj_grid grid = {.arena = to->arena};
    for (size_t side = 0; side < to->explanation->kernel_count; side++) {
        const kj_record *record = &to->explanation->kernels[side].counted;
        kj_grid_add_row(&grid, NULL);
        kj_grid_add(&grid, "Pairs", KJ_WORD_CELL, letter_of(side));
        for (size_t step = 0; step < STEPS; step++)
            kj_grid_add(
                &grid, step == 0 && record->windowed ? "in the window" : funnel_steps[step].label,
                KJ_NUMBER_CELL, kj_rounded(to->arena, funnel_at(to->explanation, side, step)));
        kj_grid_add(&grid, "  multiply-adds", KJ_NUMBER_CELL,
                    kj_rounded(to->arena, (double)record->multiply_adds));
        kj_grid_add(&grid, "postings indexed", KJ_NUMBER_CELL,
                    kj_rounded(to->arena, (double)record->postings_indexed));
    }
    fprintf(to->stream, "\n%s", kj_grid_text(&grid, SIZE_MAX));
}

static void add_thresholds(const page *to, kj_grid *grid, const char *whose,
                           const kj_threshold_rise *rise) {
    for (int lowest = 0; lowest < 2; lowest++) {
        kj_grid_add_row(grid, NULL);
        kj_grid_add(grid, "Thresholds after block of S", KJ_WORD_CELL,
                    kj_arena_format(to->arena, "%s%s", whose,
                                    lowest ? "lowest in a block of R" : "median row"));
        for (const kj_threshold_stage *stage = rise->stages; stage < rise->stages + rise->count;
             stage++)
            kj_grid_add(grid, whole_number(to, stage->blocks_done), KJ_NUMBER_CELL,
                        kj_rounded(to->arena, lowest ? stage->lowest : stage->median));
    }
}

static bool rise_alike(const kj_threshold_rise *a, const kj_threshold_rise *b) {
    bool alike = true;
    for (size_t i = 0; i < a->count; i++)
        alike &= a->stages[i].median == b->stages[i].median &&
                 a->stages[i].lowest == b->stages[i].lowest;
    return alike;
}

static void print_thresholds(const page *to) {
    const kj_threshold_rise *a = &to->explanation->kernels[0].thresholds;
    const kj_threshold_rise *b =
        &to->explanation->kernels[to->explanation->kernel_count - 1].thresholds;
    kj_grid grid = {.arena = to->arena};
    add_thresholds(to, &grid, rise_alike(a, b) ? "" : "A, ", a);
    if (!rise_alike(a, b))
        add_thresholds(to, &grid, "B, ", b);
    if (a->count > 0)
        fprintf(to->stream, "\n%s", kj_grid_text(&grid, SIZE_MAX));
}

static void print_floor(const page *to) {
    const kj_explanation *explanation = to->explanation;
    const kj_demand *demand = &explanation->demand;
    fputc('\n', to->stream);
    if (isnan(demand->postings)) {
        SAY(to, "With a window, the pairs that share a term, the thresholds and the floor are not "
                "found.");
        return;
    }
    double floor_s = kj_floor_seconds(explanation);
    kj_text times = {.arena = to->arena};
    for (size_t side = 0; floor_s > 0 && side < explanation->kernel_count; side++)
        kj_text_add(&times, side ? " B's is %s times." : " A's CPU time is %s times that.",
                    kj_in_full(to->arena, explanation->kernels[side].cpu_s / floor_s));
    SAY(to,
        "The floor (modelled): given the true thresholds, %s of %s postings can matter. At this "
        "machine's %s ns a scatter-add, they take %s s.%s",
        kj_rounded(to->arena, demand->postings_that_matter),
        kj_rounded(to->arena, demand->postings),
        kj_in_full(to->arena, 1e9 * explanation->scatter_add_s), kj_in_full(to->arena, floor_s),
        kj_text_string(&times));
    if (demand->sampled < 1)
        SAY(to,
            "Those that can matter, and the pairs that share a term, are scaled up from %.2g%% of "
            "R.",
            100 * demand->sampled);
}

bool kj_explanation_print(FILE *stream, const kj_explanation *explanation, kj_error *error) {
    kj_arena arena = {.error = error};
    const page to = {explanation, &arena, stream};
    print_setting(&to);
    print_differences(&to);
    print_phases(&to);
    print_funnel(&to);
    print_thresholds(&to);
    print_floor(&to);
    bool ok = !arena.failed;
    kj_arena_free(&arena);
    return ok;
}

/* JSON. Each of these passes on a NULL, which stands for a lack of memory. */

static json_t *with_key(json_t *object, const char *key, json_t *value) {
    if (json_object_set_new(object, key, value) == 0)
        return object;
    json_decref(object);
    return NULL;
}

static json_t *with_item(json_t *array, json_t *item) {
    if (json_array_append_new(array, item) == 0)
        return array;
    json_decref(array);
    return NULL;
}

static json_t *values_of(const kj_explanation *explanation, const double *values) {
    json_t *object = json_object();
    for (size_t at = 0; at < explanation->measure_count; at++)
        object = with_key(object, explanation->measures[at].name, kj_json_number(values[at]));
    return object;
}

static json_t *kernel_of(const kj_explanation *explanation, size_t side) {
    const kj_explained_kernel *kernel = &explanation->kernels[side];
    json_t *phases = json_object(), *funnel = json_object(), *thresholds = json_array();
    for (const kj_explained_phase *phase = kernel->phases;
         phase < kernel->phases + kernel->phase_count; phase++)
        phases = with_key(phases, phase->name,
                          with_key(values_of(explanation, phase->values), "sampled",
                                   json_boolean(phase->sampled)));
    for (size_t step = 0; step < STEPS; step++)
        funnel = with_key(funnel, funnel_steps[step].key,
                          kj_json_number(funnel_at(explanation, side, step)));
    for (size_t i = 0; i < kernel->thresholds.count; i++) {
        const kj_threshold_stage *stage = &kernel->thresholds.stages[i];
        thresholds = with_item(thresholds,
                               json_pack("{sI so so}", "s_blocks", (json_int_t)stage->blocks_done,
                                         "median", kj_json_number(stage->median), "lowest",
                                         kj_json_number(stage->lowest)));
    }
    double per_posting[KJ_MOST_MEASURES], per_multiply_add[KJ_MOST_MEASURES];
    kj_costs_of_units(explanation, side, per_posting, per_multiply_add);
    return json_pack("{so so so so so so so sb so so so so}", "kernel",
                     kj_json_string(kernel->counted.kernel), "cpu_s", kj_json_number(kernel->cpu_s),
                     "all", values_of(explanation, kernel->whole.values), "phases", phases,
                     "per_posting", values_of(explanation, per_posting), "per_multiply_add",
                     values_of(explanation, per_multiply_add), "sim_isa",
                     kj_json_text_or_null(kernel->simulated_isa), "sample_is_unlike",
                     kernel->sample_is_unlike, "funnel", funnel, "thresholds", thresholds,
                     "over_floor", kj_json_number(kernel->cpu_s / kj_floor_seconds(explanation)),
                     "counting_run", kj_record_object(&kernel->counted));
}

static json_t *differences_of(const kj_explanation *explanation, kj_arena *arena) {
    kj_difference_found found[KJ_MOST_DIFFERENCES];
    size_t count = kj_find_differences(explanation, arena, found);
    json_t *list = arena->failed ? NULL : json_array();
    for (const kj_difference_found *each = found; each < found + count; each++)
        list = with_item(list,
                         json_pack("{ss so so so ss}", "measure", each->measure, "phase",
                                   kj_json_text_or_null(each->phase), "a", kj_json_number(each->a),
                                   "b", kj_json_number(each->b), "sentence", each->sentence));
    return list;
}

char *kj_explanation_json(const kj_explanation *explanation, kj_error *error) {
    const kj_demand *demand = &explanation->demand;
    kj_arena arena = {.error = error};
    json_t *kernels = json_array();
    for (size_t side = 0; side < explanation->kernel_count; side++)
        kernels = with_item(kernels, kernel_of(explanation, side));
    json_t *floor = json_pack("{so so so so so}", "postings", kj_json_number(demand->postings),
                              "postings_that_matter", kj_json_number(demand->postings_that_matter),
                              "sampled", kj_json_number(demand->sampled), "scatter_add_s",
                              kj_json_number(explanation->scatter_add_s), "seconds",
                              kj_json_number(kj_floor_seconds(explanation)));
    json_t *all = json_pack(
        "{sI sf so so so so}", "runs", (json_int_t)explanation->runs, "simulated_share",
        explanation->simulated, "not_simulated", kj_json_text_or_null(explanation->not_simulated),
        "differences", differences_of(explanation, &arena), "floor", floor, "kernels", kernels);
    kj_arena_free(&arena);
    return kj_json_text(all, error);
}
