/* One line on standard error that is redrawn in place. It shows only on a terminal. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/clocks.h"
#include "harness/front/cli/private.h"

enum { USUAL_WIDTH = 80, LONGEST_TEXT = 256, ROWS_BETWEEN_UPDATES = 256 };
static const double REDRAW_S = 0.1;

kj_progress kj_progress_start(void) {
    const char *terminal = getenv("TERM");
    double now = kj_wall_seconds();
    return (kj_progress){
        .enabled = isatty(STDERR_FILENO) && !(terminal && strcmp(terminal, "dumb") == 0),
        .started_s = now,
        .drawn_s = now,
    };
}

static size_t terminal_width(void) {
    struct winsize size;
    return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col ? size.ws_col : USUAL_WIDTH;
}

static void write_estimate(char *text, size_t size, double share_done, double elapsed_s) {
    double left_s = elapsed_s * (1 - share_done) / share_done;
    if (left_s < 90)
        snprintf(text, size, "  %.0f%%, %.0f s left", 100 * share_done, left_s);
    else if (left_s < 90 * 60)
        snprintf(text, size, "  %.0f%%, %.0f min left", 100 * share_done, left_s / 60);
    else
        snprintf(text, size, "  %.0f%%, %.1f h left", 100 * share_done, left_s / 3600);
}

/* Cuts the text at a whole character, and keeps a file's name from steering the terminal. */
static void make_printable(char *text, size_t room) {
    if (strlen(text) > room) {
        while (room > 0 && (text[room] & 0xC0) == 0x80)
            room--;
        text[room] = '\0';
    }
    for (; *text; text++)
        if ((unsigned char)*text < ' ' || *text == 0x7F)
            *text = '?';
}

__attribute__((format(printf, 3, 0))) static void draw(kj_progress *progress, double share_done,
                                                       const char *format, va_list arguments) {
    progress->drawn_s = kj_wall_seconds();
    progress->drawn = true;
    char estimate[USUAL_WIDTH] = "";
    if (share_done > 0 && share_done <= 1)
        write_estimate(estimate, sizeof estimate, share_done,
                       progress->drawn_s - progress->started_s);
    char text[LONGEST_TEXT];
    vsnprintf(text, sizeof text, format, arguments);
    size_t room = terminal_width() - 1; /* a line that wraps cannot be redrawn */
    if (strlen(estimate) > room)
        estimate[0] = '\0';
    make_printable(text, room - strlen(estimate));
    fprintf(stderr, "\r%s%s\033[K", text, estimate);
}

void kj_progress_update(kj_progress *progress, double share_done, const char *format, ...) {
    if (!progress->enabled || kj_wall_seconds() - progress->drawn_s < REDRAW_S)
        return;
    va_list arguments;
    va_start(arguments, format);
    draw(progress, share_done, format, arguments);
    va_end(arguments);
}

void kj_progress_show(kj_progress *progress, double share_done, const char *format, ...) {
    if (!progress->enabled)
        return;
    va_list arguments;
    va_start(arguments, format);
    draw(progress, share_done, format, arguments);
    va_end(arguments);
}

void kj_progress_clear(kj_progress *progress) {
    if (progress->drawn)
        fputs("\r\033[K", stderr);
    progress->drawn = false;
}

static bool count_row(void *self, const kj_row *row, const kj_row_tag *tag, kj_error *error) {
    kj_row_progress *rows = self;
    if (row->id % ROWS_BETWEEN_UPDATES == 0) {
        double share_done = rows->expected_rows ? row->id / (double)rows->expected_rows : 0;
        kj_progress_update(&rows->progress, share_done, "%s: %u rows", rows->label, row->id);
    }
    rows->rows++;
    return rows->next.put(rows->next.self, row, tag, error);
}

kj_sink kj_row_progress_sink(kj_row_progress *rows) {
    return (kj_sink){count_row, rows};
}
