/* Figures through gnuplot. Errors go to the arena's. */
#ifndef KJ_REPORT_RENDER_H
#define KJ_REPORT_RENDER_H

#include "harness/bench/report/script.h"

typedef struct {
    const char *bytes;
    size_t size;
    bool lacks_terminal; /* after a failure: this gnuplot was built without the format */
} kj_picture;

/* `format` is "pdf", "svg" or "png". Touches no file. */
bool kj_render(kj_arena *arena, const kj_script *script, const char *format, kj_picture *picture);

typedef struct {
    const char *set_aside; /* the new path of an earlier script that someone had edited, or NULL */
    bool only_svg;         /* gnuplot lacks cairo, which draws the other two */
} kj_saved_figure;

/* Writes STEM.gp, .dat, .svg, .pdf and .png in `folder`. */
bool kj_save_figure(kj_arena *arena, const kj_figure *figure, kj_page page, const char *folder,
                    kj_saved_figure *saved);

#endif
