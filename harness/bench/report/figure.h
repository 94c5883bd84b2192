/* A figure, ready to draw: panels that share an x axis and a set of rows. The rows are the entries
 * of the key, or the y values of a heat map. Everything lives in an arena. */
#ifndef KJ_REPORT_FIGURE_H
#define KJ_REPORT_FIGURE_H

#include "harness/bench/report/arena.h"

typedef enum { KJ_LINES, KJ_HEAT_MAP, KJ_BARS, KJ_SCATTER } kj_figure_kind;

typedef struct {
    double value;       /* NaN where there is none */
    double low, high;   /* the range of the repeats */
    double x;           /* in a scatter plot */
    bool sampled;       /* scaled up from a sample of R */
    bool single;        /* from one run, so its range is unknown */
    bool infinite;      /* a ratio over 0, which has no value to draw */
    const char *remark; /* such as "crashed", for a bar; may be NULL */
} kj_mark;

/* What an axis of measured values shows. */
typedef struct {
    const char *unit; /* labels it */
    bool logarithmic;
    bool is_ratio;  /* its range holds 1 */
    bool is_recall; /* its range ends at 1 */
} kj_quantity;

typedef struct {
    const char *title;  /* may be empty; lines or bars with the same title share a range */
    const char *detail; /* a second line of the title; may be empty */
    kj_quantity values;
    bool one_line;  /* all rows are equal, so only the first is drawn, in no row's colour */
    kj_mark *marks; /* row after row, one for each x */
    kj_mark *front; /* the marks of a Pareto front, and between them corners that have no range */
    size_t front_count;
} kj_panel;

typedef enum { KJ_SCALE_AUTOMATIC, KJ_SCALE_LINEAR, KJ_SCALE_LOG } kj_scale_choice;

typedef struct {
    kj_scale_choice scale;
    const char *label;
    size_t count;
    const char **names;
    const double *numbers; /* what the names stand for; NULL unless all are numbers */
} kj_figure_axis;

/* How a figure is put on the page. */
typedef struct {
    bool bare;            /* no title, subtitle or notes */
    bool narrow;          /* its panels one below another, for a telephone */
    double width, height; /* in inches; 0 for as much as it takes */
} kj_page;

typedef struct {
    kj_figure_kind kind;
    const char *stem;                     /* of its files */
    const char *title, *subtitle, *notes; /* a line end starts a paragraph */
    kj_figure_axis x;                     /* of a scatter plot, only the count of marks in a row */
    kj_quantity across;                   /* the x axis of a scatter plot */
    bool has_front;                       /* and whether it is one of recall */
    kj_figure_axis rows;
    const int *styles; /* of each entry of the key, as plots/style.gp numbers them */
    kj_panel *panels;
    size_t panel_count;
    size_t columns; /* of panels, where there is room */
} kj_figure;

#endif
