/* A ranking for a paper: LaTeX's table of it, and its numbers for sentences to cite. The commands
 * are those of plots/ranking.tex.
 *
 * The arguments of \knnjoin{RANKING}{ROW}{COLUMN}:
 * - `RANKING`: The file's name without `.tex`; for a folder of sweeps, `NAME/SWEEP`.
 * - `ROW`: A kernel, or a point with `--by-point`. Write `\%` and `\#`; a byte that TeX cannot
 *   take is `+` and its hex code.
 * - `COLUMN`: Named as in the CSV, or `memory`. The file's `\knnjoindefine` lines list them all.
 *
 * LaTeX stops at a number that has no value, or on which two files of one name disagree. A wide
 * table shrinks to fit, and a long one goes on in further floats. A character that LaTeX's own
 * fonts lack is printed like `[U+4E2D]`. */
#include <ctype.h>
#include <math.h>
#include <string.h>

#include "harness/bench/report/private.h"

/* A float cannot break across pages, and LaTeX holds only so many back. */
enum { MOST_ROWS = 40, MOST_FLOATS = 12 };

/* A name as an argument of \knnjoin or \label. No two names get one spelling. */
static const char *key_for(kj_arena *arena, const char *name, bool for_label) {
    kj_text key = {.arena = arena};
    for (const unsigned char *c = (const unsigned char *)name; *c; c++) {
        bool lone_space = *c == ' ' && c[1] != ' ';
        if (*c < 0x80 && (isalnum(*c) || strchr("_-./", *c)))
            kj_text_add(&key, "%c", *c);
        else if (!for_label && (lone_space || strchr(":=,%#", *c)))
            kj_text_add(&key, "%s%c", strchr("%#", *c) ? "\\" : "", *c);
        else
            kj_text_add(&key, "+%02X", *c);
    }
    return kj_text_string(&key);
}

/* A number or a range, with infinity and powers of ten set as mathematics. */
static const char *number_text(kj_arena *arena, const char *text) {
    kj_text set = {.arena = arena};
    for (text = kj_tex(arena, text); *text;) {
        char *rest = NULL;
        if (text[0] == 'e' && (text[1] == '-' || text[1] == '+') &&
            isdigit((unsigned char)text[2])) {
            kj_text_add(&set, "$\\times10^{%ld}$", strtol(text + 1, &rest, 10));
            text = rest;
        } else if (strncmp(text, "inf", strlen("inf")) == 0) {
            kj_text_add(&set, "$\\infty$");
            text += strlen("inf");
        } else {
            kj_text_add_bytes(&set, text++, 1);
        }
    }
    return kj_text_string(&set);
}

/* The numbers. One that has no value is not defined, so that citing it is an error. */

typedef struct {
    kj_text *file;
    const char *ranking, *row; /* keys */
} cited_row;

static void define(const cited_row *row, const char *column, const char *tex) {
    if (*tex)
        kj_text_add(row->file, "\\knnjoindefine{%s}{%s}{%s}{%s}%%\n", row->ranking, row->row,
                    column, tex);
}

static void define_real(const cited_row *row, const char *column, double value) {
    kj_arena *arena = row->file->arena;
    define(row, column, isnan(value) ? "" : number_text(arena, kj_in_full(arena, value)));
}

static void define_count(const cited_row *row, const char *column, size_t count) {
    define(row, column, kj_arena_format(row->file->arena, "%zu", count));
}

static void define_recall(const cited_row *row, const char *column, double recall) {
    define(row, column, isnan(recall) ? "" : kj_recall_text(row->file->arena, recall));
}

static void define_standing(cited_row row, const kj_ranking *ranking, const kj_standing *standing) {
    kj_arena *arena = ranking->arena;
    const kj_speed_up *all = &standing->all;
    row.row = key_for(arena, ranking->slice.folder->kernels[standing->kernel], false);
    if (standing->place)
        define_count(&row, "place", standing->place);
    define_real(&row, "speed_up", all->mean);
    define_real(&row, "speed_up_low", all->low);
    define_real(&row, "speed_up_high", all->high);
    define_real(&row, "real_speed_up", standing->real.mean);
    define_real(&row, "real_speed_up_low", standing->real.low);
    define_real(&row, "real_speed_up_high", standing->real.high);
    define_real(&row, "worst", all->worst);
    if (all->points > 0)
        define(&row, "worst_at",
               kj_tex(arena, kj_slice_point_name(arena, &ranking->slice, all->worst_point)));
    define_count(&row, "wins", standing->wins);
    define_count(&row, "points", all->points);
    define_count(&row, "all_points", ranking->distinct_count);
    define_count(&row, "real_points", standing->real.points);
    define_recall(&row, "mean_recall", standing->mean_recall);
    define_recall(&row, "least_recall", standing->least_recall);
    kj_footprint footprint = kj_footprint_in(arena, &ranking->slice, &standing->kernel, 1);
    if (!isnan(footprint.memory.most))
        define(&row, "memory", kj_tex(arena, kj_memory_text(arena, &footprint)));
}

static void define_point(cited_row row, const kj_ranking *ranking, size_t point, size_t kernel) {
    kj_duel duel = kj_duel_at(ranking, point, kernel);
    row.row = key_for(ranking->arena, duel.point, false);
    define(&row, "baseline", kj_tex(ranking->arena, duel.baseline));
    define_real(&row, "time", duel.time);
    define_real(&row, "baseline_time", duel.baseline_time);
    define_real(&row, "speed_up", duel.speed_up.median);
    define_real(&row, "speed_up_least", duel.speed_up.minimum);
    define_real(&row, "speed_up_most", duel.speed_up.maximum);
    define_count(&row, "pairs", duel.speed_up.count);
}

/* The table. */

/* Marks are raised beside the cell before them, and a column without any text is left out. */
static bool has_own_column(const kj_grid *grid, size_t column) {
    bool filled = false;
    for (const kj_grid_row *row = grid->first; row; row = row->next)
        filled |= *row->cells[column] != '\0';
    return filled && grid->kinds[column] != KJ_MARKS_CELL;
}

static void add_row(kj_text *file, const kj_grid *grid, const bool *own, const char *const *cells) {
    kj_arena *arena = file->arena;
    for (size_t i = 0; i < grid->column_count; i++) {
        if (own[i])
            kj_text_add(file, "%s%s", i ? " & " : "",
                        grid->kinds[i] == KJ_NUMBER_CELL ? number_text(arena, cells[i])
                                                         : kj_tex(arena, cells[i]));
        else if (grid->kinds[i] == KJ_MARKS_CELL && *cells[i])
            kj_text_add(file, "\\textsuperscript{%s}", kj_tex(arena, cells[i]));
    }
    kj_text_add(file, " \\\\\n");
}

/* Returns the row after the last that it took. */
static const kj_grid_row *add_tabular(kj_text *file, const kj_grid *grid, const kj_grid_row *row,
                                      size_t most) {
    bool own[KJ_MOST_GRID_COLUMNS] = {false};
    kj_text columns = {.arena = file->arena};
    for (size_t i = 0; i < grid->column_count; i++) {
        own[i] = i == 0 || has_own_column(grid, i);
        if (own[i])
            kj_text_add(&columns, "%c", grid->kinds[i] == KJ_NUMBER_CELL ? 'r' : 'l');
    }
    kj_text_add(file, "\\begin{tabular}{@{}%s@{}}\n\\toprule\n", kj_text_string(&columns));
    add_row(file, grid, own, grid->names);
    kj_text_add(file, "\\midrule\n");
    for (; row && most-- > 0; row = row->next) {
        if (row->heading)
            kj_text_add(file, "\\addlinespace\n\\multicolumn{%zu}{@{}l}{\\emph{%s}} \\\\\n",
                        columns.size, kj_tex(file->arena, row->heading));
        add_row(file, grid, own, row->cells);
    }
    kj_text_add(file, "\\bottomrule\n\\end{tabular}");
    return row;
}

static const char *paragraphs(kj_arena *arena, const char *lines) {
    kj_text text = {.arena = arena};
    for (size_t length; *lines; lines += length + (lines[length] == '\n')) {
        length = strcspn(lines, "\n");
        kj_text_add_item(&text, "\\par\n",
                         kj_tex(arena, kj_arena_format(arena, "%.*s", (int)length, lines)));
    }
    return kj_text_string(&text);
}

static void add_floats(kj_text *file, const char *title, const kj_ranking_table *table,
                       const char *name) {
    kj_arena *arena = file->arena;
    const char *caption =
        kj_tex(arena, kj_arena_format(arena, "%s%s %.*s", title,
                                      *title && strchr(".?!", title[strlen(title) - 1]) ? "" : ".",
                                      (int)strcspn(table->caption, "\n"), table->caption));
    const char *notes =
        paragraphs(arena, kj_arena_format(arena, "%s%s", table->headings, table->notes));
    size_t rows = table->grid.row_count, floats = (rows + MOST_ROWS - 1) / MOST_ROWS;
    const kj_grid_row *row = table->grid.first;
    for (size_t i = 0; row; i++) {
        if (i == 0)
            kj_text_add(file, "\\knnjointable{%s\\label{tab:%s}}{%%\n", caption,
                        key_for(arena, name, true));
        else
            kj_text_add(file, "\\knnjointable{%s Continued.}{%%\n", caption);
        row = add_tabular(file, &table->grid, row, (rows + floats - 1) / floats);
        kj_text_add(file, "}{%%\n%s}%%\n", row ? "" : notes);
        if (row && (i + 1) % MOST_FLOATS == 0)
            kj_text_add(file, "\\clearpage\n");
    }
}

void kj_add_tex_ranking(kj_text *file, const kj_ranking *ranking, size_t only, const char *name) {
    const kj_folder *folder = ranking->slice.folder;
    bool by_point = only < folder->kernel_count;
    if (file->size == 0)
        kj_text_add(file, "%s", kj_embedded.ranking_tex);
    cited_row row = {.file = file, .ranking = key_for(ranking->arena, name, false)};
    for (size_t i = 0; by_point && i < ranking->point_count; i++)
        define_point(row, ranking, ranking->points[i], only);
    for (size_t i = 0; !by_point && i < folder->kernel_count; i++)
        define_standing(row, ranking, &ranking->standings[i]);
    kj_ranking in_words = kj_ranking_in_words(ranking);
    kj_ranking_table table =
        by_point ? kj_points_table(&in_words, only) : kj_standings_table(&in_words);
    add_floats(file, folder->title, &table, name);
}
