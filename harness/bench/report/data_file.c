#include "harness/bench/report/data_file.h"

#include <math.h>

#include "harness/bench/report/escape.h"

const char *kj_gnuplot_number(kj_arena *arena, double value) {
    return isnan(value) ? "NaN" : kj_arena_format(arena, "%.12g", value);
}

static void add_numbers(kj_text *data, size_t line, double x, const kj_mark *mark) {
    kj_arena *arena = data->arena;
    kj_text_add(data, "%zu %s %s %s %s %d", line, kj_gnuplot_number(arena, x),
                kj_gnuplot_number(arena, mark->value), kj_gnuplot_number(arena, mark->low),
                kj_gnuplot_number(arena, mark->high), mark->sampled);
}

static void add_cell_text(kj_text *data, const kj_layout *layout, bool is_ratio,
                          const kj_scale *scale, const kj_mark *mark) {
    double share = kj_scale_share(scale, mark->value);
    bool dark = is_ratio ? fabs(share - 0.5) > 0.37 : share > 0.62;
    const char *number = layout->cell_points <= 0 ? ""
                         : mark->infinite         ? "inf"
                                                  : kj_rounded(data->arena, mark->value);
    kj_text_add(data, " \"%s%s%s\" %d", mark->sampled ? "~" : "", number,
                mark->single && *number ? "?" : "", dark);
}

static void add_bar_text(kj_text *data, const kj_mark *mark, const char *group) {
    kj_arena *arena = data->arena;
    const char *remark =
        kj_arena_format(arena, "%s%s", mark->sampled ? "~" : "", mark->remark ? mark->remark : "");
    kj_text_add(data, " %s # %s", kj_gnuplot_string(arena, remark),
                kj_shortened(arena, group, 200));
}

static void add_plot(kj_text *data, const kj_figure *figure, const kj_layout *layout,
                     const kj_panel *panel, size_t first) {
    kj_scale scale = kj_panel_scale(figure, panel);
    for (size_t row = 0; row < (panel->one_line ? 1 : figure->rows.count); row++) {
        const char *name = panel->one_line ? "every kernel" : figure->rows.names[row];
        kj_text_add(data, "# %s\n", kj_shortened(data->arena, name, 200));
        for (size_t x = first; x < KJ_MIN(first + layout->per_strip, figure->x.count); x++) {
            const kj_mark *mark = &panel->marks[row * figure->x.count + x];
            add_numbers(data, panel->one_line ? 0 : row + 1,
                        figure->kind == KJ_SCATTER ? mark->x : layout->places[x - first], mark);
            if (figure->kind == KJ_HEAT_MAP)
                add_cell_text(data, layout, panel->values.is_ratio, &scale, mark);
            else
                kj_text_add(data, " %d", mark->single);
            if (figure->kind == KJ_BARS)
                add_bar_text(data, mark, figure->x.names[x]);
            kj_text_add(data, "\n");
        }
    }
    if (panel->front_count > 0)
        kj_text_add(data, "# the Pareto front\n");
    for (size_t i = 0; i < panel->front_count; i++) {
        add_numbers(data, 0, panel->front[i].x, &panel->front[i]);
        kj_text_add(data, " %d\n", panel->front[i].single);
    }
}

const char *kj_data_file(kj_arena *arena, const kj_figure *figure, const kj_layout *layout) {
    bool cells = figure->kind == KJ_HEAT_MAP;
    kj_text data = {.arena = arena};
    kj_text_add(&data, "# Columns: %s, x, value, low, high, sampled (0 or 1), %s%s\n",
                cells ? "y" : "line", cells ? "text, white text (0 or 1)" : "single run (0 or 1)",
                figure->kind == KJ_BARS ? ", remark" : "");
    for (size_t i = 0; i < figure->panel_count * layout->strips; i++) {
        const kj_panel *panel = &figure->panels[i / layout->strips];
        const char *about =
            kj_arena_format(arena, "%s (%s) %s", panel->title, panel->values.unit, panel->detail);
        kj_text_add(&data, "%s# Panel %zu: %s\n", i ? "\n\n" : "", i + 1,
                    kj_shortened(arena, about, 200));
        add_plot(&data, figure, layout, panel, i % layout->strips * layout->per_strip);
    }
    return kj_text_string(&data);
}
