/* A ranking in cells and words, which `rank` prints and the report shows. */
#include <math.h>
#include <string.h>

#include "harness/bench/report/private.h"

/* One kernel and the baseline at one point. */
typedef struct {
    const char *point, *baseline; /* names; the second is "" if there is no baseline */
    double time, baseline_time, baseline_recall;
    kj_estimate speed_up;
    bool sampled, stand_in;
    const char *flaw; /* or "" */
} kernel_duel;

enum { MOST_NAMED = 3 };

/* Some points, of which only the first are named. Starts as {ranking, {.arena = arena}}. */
typedef struct {
    const kj_ranking *ranking;
    kj_text names;
    size_t count;
} point_list;

static void list_point(point_list *list, size_t point) {
    const kj_slice *slice = &list->ranking->slice;
    if (list->count++ >= MOST_NAMED)
        return;
    kj_arena *arena = list->names.arena;
    const char *name = kj_slice_point_name(arena, slice, point);
    kj_text_add_item(&list->names, ", ",
                     strchr(name, ',') ? kj_arena_format(arena, "(%s)", name) : name);
}

static const char *listed(point_list *list) {
    if (list->count > MOST_NAMED)
        kj_text_add(&list->names, " and %zu more", list->count - MOST_NAMED);
    return kj_text_string(&list->names);
}

static bool has_flaw(const kj_ranking *ranking, size_t index, size_t kernel, const char *flaw) {
    const char *found = kj_flaw_at(ranking, ranking->points[index], kernel);
    return found && strcmp(found, flaw) == 0;
}

/* Such as "crashed at names; declined at signed, zipf", or "". */
static const char *flaws_text(const kj_ranking *ranking, size_t kernel) {
    kj_text text = {.arena = ranking->arena};
    for (size_t first = 0; first < ranking->point_count; first++) {
        const char *flaw = kj_flaw_at(ranking, ranking->points[first], kernel);
        size_t earlier = 0;
        while (flaw && !has_flaw(ranking, earlier, kernel, flaw))
            earlier++;
        if (!flaw || earlier < first)
            continue;
        point_list list = {ranking, {.arena = ranking->arena}, 0};
        for (size_t i = first; i < ranking->point_count; i++)
            if (has_flaw(ranking, i, kernel, flaw))
                list_point(&list, ranking->points[i]);
        kj_text_add(&text, "%s%s at %s", text.size ? "; " : "",
                    strcmp(flaw, KJ_FLAW_DIFFERS) == 0 ? "RESULT DIFFERS" : flaw, listed(&list));
    }
    return kj_text_string(&text);
}

/* The optional data sets whose files were missing, with commas between, or "". */
static const char *datasets_left_out(kj_arena *arena, const kj_folder *folder) {
    const json_t *names = json_object_get(folder->provenance, "datasets_left_out");
    kj_text text = {.arena = arena};
    for (size_t i = 0; i < json_array_size(names); i++)
        if (json_is_string(json_array_get(names, i)))
            kj_text_add_item(&text, ", ", json_string_value(json_array_get(names, i)));
    return kj_text_string(&text);
}

static void add_note(kj_text *notes, const char *start, const char *rest) {
    if (*rest)
        kj_text_add(notes, "%s%s.\n", kj_one_line(notes->arena, start),
                    kj_one_line(notes->arena, rest));
}

static void add_notes_on_data(const kj_ranking *ranking, kj_text *notes) {
    kj_arena *arena = ranking->arena;
    const kj_folder *folder = ranking->slice.folder;
    point_list stand_in = {ranking, {.arena = arena}, 0}, lost = stand_in;
    for (size_t i = 0; i < ranking->point_count; i++) {
        size_t point = ranking->points[i];
        if (kj_data_at(folder, point) == KJ_DATA_STAND_IN)
            list_point(&stand_in, point);
        if (ranking->baselines[point] == folder->kernel_count)
            list_point(&lost, point);
    }
    add_note(notes,
             ranking->against_peers ? "No speed-up, for lack of a peer with full recall: "
                                    : "No speed-up, for lack of a sound run of the baseline: ",
             listed(&lost));
    add_note(notes, "Stand-in data: ",
             stand_in.count && stand_in.count == ranking->point_count ? "every point"
                                                                      : listed(&stand_in));
    add_note(notes, "Data sets left out, since their files were missing: ",
             datasets_left_out(arena, folder));
    const char *drift = kj_drift_note(arena, &ranking->slice);
    if (*drift)
        kj_text_add(notes, "%s Speed-ups cancel this drift; times do not.\n", drift);
}

/* What a table's marks mean, for those that it has. */
static void add_legend(kj_text *notes, const char *marks) {
    static const char *const meanings[] = {"o: an outside tool, which runs without the buffer",
                                           "s: rests on a sample of R, scaled up",
                                           "?: rests on single runs"};
    kj_text legend = {.arena = notes->arena};
    for (size_t i = 0; i < KJ_COUNT_OF(meanings); i++)
        if (strchr(marks, meanings[i][0]))
            kj_text_add_item(&legend, ".  ", meanings[i]);
    add_note(notes, "", kj_text_string(&legend));
}

static const char *marks_of(const kj_ranking *ranking, const kj_standing *standing) {
    return kj_arena_format(ranking->arena, "%s%s%s%s", standing->flawed ? "!" : "",
                           ranking->slice.folder->outside[standing->kernel] ? "o" : "",
                           standing->all.sampled ? "s" : "", standing->all.single ? "?" : "");
}

static const char *gain_word(const kj_ranking *ranking, bool capital) {
    if (kj_more_is_better(ranking->column))
        return capital ? "Gain" : "gain";
    return capital ? "Speed-up" : "speed-up";
}

static bool has_both_kinds(const kj_ranking *ranking) {
    size_t generated = 0;
    for (size_t i = 0; i < ranking->point_count; i++)
        generated += kj_data_at(ranking->slice.folder, ranking->points[i]) >= KJ_DATA_GENERATED;
    return ranking->real_count > 0 && generated > 0;
}

static void add_standing(const kj_ranking *ranking, const kj_standing *standing, kj_grid *grid) {
    kj_arena *arena = ranking->arena;
    const kj_folder *folder = ranking->slice.folder;
    const kj_speed_up *all = &standing->all;
    const char *name = folder->kernels[standing->kernel];
    bool has_worst = all->points > 0 && strcmp(name, ranking->baseline) != 0;
    kj_grid_add(grid, "#", KJ_NUMBER_CELL,
                standing->place ? kj_arena_format(arena, "%zu", standing->place) : "\u2013");
    kj_grid_add(grid, "kernel", KJ_NAME_CELL, name);
    kj_grid_add(grid, "", KJ_WORD_CELL, marks_of(ranking, standing));
    kj_grid_add(grid, gain_word(ranking, false), KJ_NUMBER_CELL, kj_in_full(arena, all->mean));
    if (has_both_kinds(ranking))
        kj_grid_add(grid, "real", KJ_NUMBER_CELL, kj_in_full(arena, standing->real.mean));
    kj_grid_add(grid, "worst", KJ_NUMBER_CELL, has_worst ? kj_in_full(arena, all->worst) : "");
    kj_grid_add(grid, "at", KJ_NAME_CELL,
                has_worst ? kj_slice_point_name(arena, &ranking->slice, all->worst_point) : "");
    kj_grid_add(grid, "wins", KJ_NUMBER_CELL, kj_arena_format(arena, "%zu", standing->wins));
    kj_grid_add(grid, "points", KJ_NUMBER_CELL,
                kj_arena_format(arena, "%zu/%zu", all->points, ranking->point_count));
    if (!memchr(folder->approximate, true, folder->kernel_count))
        return;
    bool shown = folder->approximate[standing->kernel];
    kj_grid_add(grid, "recall", KJ_NUMBER_CELL,
                shown ? kj_recall_text(arena, standing->mean_recall) : "");
    kj_grid_add(grid, "least", KJ_NUMBER_CELL,
                shown ? kj_recall_text(arena, standing->least_recall) : "");
}

static const char *heading_above(const kj_ranking *ranking, const kj_standing *standing,
                                 const kj_standing *before) {
    bool first_inexact = standing->inexact && !(before && before->inexact);
    bool unmeasured = false;
    for (size_t i = 0; i < ranking->slice.folder->kernel_count; i++)
        unmeasured |= ranking->standings[i].inexact && isnan(ranking->standings[i].mean_recall);
    const char *recall = unmeasured ? "Recall under 0.999 or unknown" : "Recall under 0.999";
    if (!standing->complete && (first_inexact || !before || before->complete))
        return kj_arena_format(ranking->arena, "%s%s placed, since points are missing:",
                               standing->inexact ? recall : "",
                               standing->inexact ? ", and not" : "Not");
    return first_inexact ? kj_arena_format(ranking->arena, "%s:", recall) : NULL;
}

/* Such as "over iib in kernel_wall_s at k=5". */
static const char *terms_of(const kj_ranking *ranking) {
    const kj_folder *folder = ranking->slice.folder;
    kj_text terms = {.arena = ranking->arena};
    kj_text_add(&terms, "over %s in %s",
                ranking->against_peers ? "the fastest peer with full recall" : ranking->baseline,
                ranking->column);
    for (size_t i = 0; i < folder->axis_count; i++)
        if (ranking->slice.pinned[i] != KJ_NOT_PINNED)
            kj_text_add(&terms, ", %s=%s", folder->axes[i].name,
                        folder->axes[i].values[ranking->slice.pinned[i]]);
    return kj_one_line(ranking->arena, kj_text_string(&terms));
}

kj_ranking_table kj_standings_table(const kj_ranking *ranking) {
    kj_arena *arena = ranking->arena;
    const kj_folder *folder = ranking->slice.folder;
    kj_text caption = {.arena = arena}, notes = caption, marks = caption;
    kj_grid grid = {.arena = arena};
    for (size_t i = 0; i < folder->kernel_count; i++) {
        const kj_standing *standing = &ranking->standings[i];
        kj_grid_add_row(&grid, heading_above(ranking, standing, i ? standing - 1 : NULL));
        add_standing(ranking, standing, &grid);
        kj_text_add(&marks, "%s", marks_of(ranking, standing));
        add_note(&notes, kj_arena_format(arena, "! %s: ", folder->kernels[standing->kernel]),
                 flaws_text(ranking, standing->kernel));
    }
    add_legend(&notes, kj_text_string(&marks));
    add_notes_on_data(ranking, &notes);
    kj_text_add(&caption, "%s %s: the geometric mean of %zu point%s", gain_word(ranking, true),
                terms_of(ranking), ranking->point_count, ranking->point_count == 1 ? "" : "s");
    if (has_both_kinds(ranking))
        kj_text_add(&caption, ", and of the %zu with real data", ranking->real_count);
    kj_text_add(&caption, ".\n");
    return (kj_ranking_table){kj_text_string(&caption), grid, kj_text_string(&notes)};
}

static kernel_duel duel_at(const kj_ranking *ranking, size_t point, size_t kernel) {
    kj_arena *arena = ranking->arena;
    const kj_folder *folder = ranking->slice.folder;
    kj_series ours = {folder, point, kernel}, theirs = {folder, point, ranking->baselines[point]};
    const char *flaw = kj_flaw_at(ranking, point, kernel);
    kernel_duel duel = {.point = kj_slice_point_name(arena, &ranking->slice, point),
                        .baseline = "",
                        .time = kj_series_estimate(arena, ours, ranking->column).median,
                        .baseline_time = NAN,
                        .baseline_recall = NAN,
                        .speed_up = kj_speed_up_at(ranking, point, kernel),
                        .sampled = kj_series_share(ours) < 1,
                        .stand_in = kj_data_at(folder, point) == KJ_DATA_STAND_IN,
                        .flaw = flaw ? flaw : ""};
    if (theirs.kernel < folder->kernel_count) {
        duel.baseline = folder->kernels[theirs.kernel];
        duel.baseline_time = kj_series_estimate(arena, theirs, ranking->column).median;
        duel.baseline_recall = kj_series_estimate(arena, theirs, KJ_RECALL).minimum;
        duel.sampled |= kj_series_share(theirs) < 1;
    }
    return duel;
}

static const char *remarks_on(const kj_ranking *ranking, const kernel_duel *duel, kj_series ours) {
    kj_arena *arena = ranking->arena;
    double recall = kj_series_estimate(arena, ours, KJ_RECALL).minimum;
    kj_text remarks = {.arena = arena};
    kj_text_add(&remarks, "%s", duel->flaw);
    if (recall < KJ_FULL_RECALL)
        kj_text_add_item(&remarks, ", ",
                         kj_arena_format(arena, "recall %s", kj_recall_text(arena, recall)));
    if (duel->sampled)
        kj_text_add_item(&remarks, ", ", "sampled");
    if (duel->stand_in)
        kj_text_add_item(&remarks, ", ", "stand-in");
    return kj_text_string(&remarks);
}

kj_ranking_table kj_points_table(const kj_ranking *ranking, size_t kernel) {
    kj_arena *arena = ranking->arena;
    const kj_folder *folder = ranking->slice.folder;
    kj_grid grid = {.arena = arena};
    for (size_t i = 0; i < ranking->point_count; i++) {
        kernel_duel duel = duel_at(ranking, ranking->points[i], kernel);
        const char *range = duel.speed_up.count == 1 ? "one run" : "";
        if (duel.speed_up.count > 1)
            range = kj_arena_format(arena, "%s\u2013%s", kj_in_full(arena, duel.speed_up.minimum),
                                    kj_in_full(arena, duel.speed_up.maximum));
        kj_grid_add_row(&grid, NULL);
        kj_grid_add(&grid, "point", KJ_NAME_CELL, duel.point);
        kj_grid_add(&grid, ranking->against_peers ? "peer" : "baseline", KJ_NAME_CELL,
                    *duel.baseline ? duel.baseline : "none");
        kj_grid_add(&grid, "theirs", KJ_NUMBER_CELL, kj_in_full(arena, duel.baseline_time));
        kj_grid_add(&grid, "ours", KJ_NUMBER_CELL, kj_in_full(arena, duel.time));
        kj_grid_add(&grid, gain_word(ranking, false), KJ_NUMBER_CELL,
                    kj_in_full(arena, duel.speed_up.median));
        kj_grid_add(&grid, "range", KJ_NUMBER_CELL, range);
        kj_grid_add(&grid, "", KJ_WORD_CELL,
                    remarks_on(ranking, &duel, (kj_series){folder, ranking->points[i], kernel}));
    }
    kj_text notes = {.arena = arena};
    add_notes_on_data(ranking, &notes);
    const char *caption = kj_arena_format(
        arena, "%s of %s (ours) %s: medians of paired runs.\n", gain_word(ranking, true),
        kj_one_line(arena, folder->kernels[kernel]), terms_of(ranking));
    return (kj_ranking_table){caption, grid, kj_text_string(&notes)};
}

static void add_text(kj_grid *grid, const char *column, const char *text) {
    kj_grid_add(grid, column, KJ_WORD_CELL, text);
}

/* Nine digits hold all that a clock gives, and none of the rounding of a logarithm. */
static void add_real(kj_grid *grid, const char *column, double value) {
    add_text(grid, column, isnan(value) ? "" : kj_arena_format(grid->arena, "%.9g", value));
}

static void add_count(kj_grid *grid, const char *column, size_t count) {
    add_real(grid, column, (double)count);
}

static size_t count_stand_ins(const kj_ranking *ranking, size_t kernel) {
    size_t count = 0;
    for (size_t i = 0; i < ranking->point_count; i++)
        count += kj_data_at(ranking->slice.folder, ranking->points[i]) == KJ_DATA_STAND_IN &&
                 kj_speed_up_at(ranking, ranking->points[i], kernel).count > 0;
    return count;
}

kj_grid kj_standings_csv(const kj_ranking *ranking, const char *sweep) {
    kj_arena *arena = ranking->arena;
    const kj_folder *folder = ranking->slice.folder;
    kj_grid grid = {.arena = arena};
    for (size_t i = 0; i < folder->kernel_count; i++) {
        const kj_standing *standing = &ranking->standings[i];
        const kj_speed_up *all = &standing->all;
        kj_grid_add_row(&grid, NULL);
        add_text(&grid, "sweep", sweep);
        add_text(&grid, "group", standing->inexact ? "inexact" : "exact");
        add_real(&grid, "place", standing->place ? (double)standing->place : NAN);
        add_text(&grid, "kernel", folder->kernels[standing->kernel]);
        add_text(&grid, "baseline", ranking->baseline);
        add_text(&grid, "column", ranking->column);
        add_real(&grid, "speed_up", all->mean);
        add_count(&grid, "points", all->points);
        add_count(&grid, "all_points", ranking->point_count);
        add_real(&grid, "real_speed_up", standing->real.mean);
        add_count(&grid, "real_points", standing->real.points);
        add_real(&grid, "worst", all->worst);
        add_text(&grid, "worst_at",
                 all->points ? kj_slice_point_name(arena, &ranking->slice, all->worst_point) : "");
        add_count(&grid, "wins", standing->wins);
        add_real(&grid, "mean_recall", standing->mean_recall);
        add_real(&grid, "least_recall", standing->least_recall);
        add_count(&grid, "outside", folder->outside[standing->kernel]);
        add_count(&grid, "sampled", all->sampled);
        add_count(&grid, "single_runs", all->single);
        add_count(&grid, "stand_in_points", count_stand_ins(ranking, standing->kernel));
        add_text(&grid, "flaws", flaws_text(ranking, standing->kernel));
        add_text(&grid, "datasets_left_out", datasets_left_out(arena, folder));
    }
    return grid;
}

static const char *clear_verdict(const kj_estimate *speed_up) {
    if (!kj_estimate_excludes(speed_up, 1, KJ_USUAL_CONFIDENCE))
        return "";
    return speed_up->median > 1 ? "better" : "worse";
}

static void add_point(const kj_ranking *ranking, const char *sweep, kj_series ours, kj_grid *grid) {
    kj_arena *arena = ranking->arena;
    const kj_folder *folder = ours.folder;
    const kj_folder_axis *datasets = kj_dataset_axis(folder);
    kernel_duel duel = duel_at(ranking, ours.point, ours.kernel);
    kj_drift drift = kj_drift_at(arena, folder, ours.point, ranking->column);
    kj_grid_add_row(grid, NULL);
    add_text(grid, "sweep", sweep);
    add_text(grid, "point", duel.point);
    add_text(grid, "dataset",
             datasets ? datasets->values[kj_axis_index(datasets, ours.point)] : "");
    add_text(grid, "kernel", folder->kernels[ours.kernel]);
    add_text(grid, "baseline", duel.baseline);
    add_text(grid, "column", ranking->column);
    add_real(grid, "time", duel.time);
    add_real(grid, "baseline_time", duel.baseline_time);
    add_real(grid, "speed_up", duel.speed_up.median);
    add_real(grid, "speed_up_least", duel.speed_up.minimum);
    add_real(grid, "speed_up_most", duel.speed_up.maximum);
    add_count(grid, "pairs", duel.speed_up.count);
    add_real(grid, "recall", kj_series_estimate(arena, ours, KJ_RECALL).minimum);
    add_real(grid, "baseline_recall", duel.baseline_recall);
    add_count(grid, "outside", folder->outside[ours.kernel]);
    add_count(grid, "sampled", duel.sampled);
    add_count(grid, "stand_in", duel.stand_in);
    add_count(grid, "real", kj_data_at(folder, ours.point) == KJ_DATA_REAL);
    add_real(grid, "drift", drift.least * drift.most < 1 ? drift.least : drift.most);
    add_text(grid, "flaw", duel.flaw);
    add_count(grid, "point_number", kj_folder_point_number(folder, ours.point));
    kj_estimate time = kj_series_estimate(arena, ours, ranking->column);
    add_real(grid, "time_least", time.minimum);
    add_real(grid, "time_most", time.maximum);
    add_text(grid, "clearly", clear_verdict(&duel.speed_up));
}

kj_grid kj_points_csv(const kj_ranking *ranking, const char *sweep, size_t only) {
    const kj_folder *folder = ranking->slice.folder;
    kj_grid grid = {.arena = ranking->arena};
    for (size_t i = 0; i < ranking->point_count; i++)
        for (size_t kernel = 0; kernel < folder->kernel_count; kernel++)
            if (kernel == only || only == folder->kernel_count)
                add_point(ranking, sweep, (kj_series){folder, ranking->points[i], kernel}, &grid);
    return grid;
}
