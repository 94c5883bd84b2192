/* The text `exec:PROGRAM:key=value,...`, which names an outside tool. */
#ifndef KJ_MEASURE_OUTSIDE_COMMAND_H
#define KJ_MEASURE_OUTSIDE_COMMAND_H

#include "harness/engine/join/settings.h"

typedef struct {
    char program[KJ_KERNEL_TEXT_SIZE];
    char settings[KJ_KERNEL_TEXT_SIZE]; /* key=value,... or empty */
    bool whole;                         /* they hold input=files: it is a whole command */
} kj_outside_command;

/* The program's own path may hold colons. */
kj_outside_command kj_outside_command_of(const char *text);

/* With `name=NAME` among the settings, "NAME" and then the others but `input=files`; else empty.
 * Returns `label`. */
const char *kj_outside_label(const kj_outside_command *command, char *label, size_t size);

#endif
