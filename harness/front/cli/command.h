/* A command of the program. The file harness/front/cli/command_NAME.c defines one table,
 *
 *     const kj_command kj_command_NAME = {...};
 *
 * and the build lists it. Parsing, --help, error messages and the exit status follow from that. */
#ifndef KJ_CLI_COMMAND_H
#define KJ_CLI_COMMAND_H

#include <stdio.h>

#include "harness/engine/join/settings.h"

enum { KJ_MAX_OPTION_GROUPS = 6 };
#define KJ_ANY_NUMBER SIZE_MAX

typedef struct {
    const char *title;         /* a heading in the help */
    kj_setting_group settings; /* its rows in the table of settings, or 0 */
    const kj_option *options;  /* further ones, or NULL */
} kj_option_group;

/* The group's option of that number. Past the last it is NULL, and `*index` is less by their
 * count. */
const kj_option *kj_group_option(const kj_option_group *group, size_t *index);

typedef struct {
    const kj_option *option;
    const char *value; /* "true" for a switch */
    size_t operands_before;
} kj_given_option;

/* A parsed call. The texts are argv's. */
typedef struct {
    const char **operands;
    size_t operand_count;
    kj_given_option *given; /* in the order of the call, repeats included */
    size_t given_count;
} kj_arguments;

typedef struct {
    const char *name;
    const char *summary; /* one short line in lower case, for the list of commands */
    const char *usage;   /* what follows the name, such as "R S [OPTION]..." */
    const char *details; /* wrapped when printed, but for lines that start with a space; or NULL */
    const char *example; /* whole command lines, with '\n' between them */
    void (*print_more_details)(FILE *stream); /* or NULL */
    size_t least_operands, most_operands;
    const kj_option *options;                            /* the command's own, or NULL */
    const kj_option_group *groups[KJ_MAX_OPTION_GROUPS]; /* shared ones, up to the first NULL */

    /* On false, the error is printed and the status is 2 for KJ_ERROR_USAGE and otherwise 1.
     * Standard output is flushed and checked afterwards, so printf needs no check. */
    bool (*run)(const kj_arguments *arguments, kj_error *error);
} kj_command;

/* The option's last value, or NULL if it was not given. */
const char *kj_option_text(const kj_arguments *arguments, const char *name);
bool kj_option_given(const kj_arguments *arguments, const char *name);

/* Walks every value of a repeatable option, from `*position` 0 until it returns NULL. */
const char *kj_option_next(const kj_arguments *arguments, const char *name, size_t *position);

/* Both leave `*value` alone if the option was not given. The range includes its ends. */
bool kj_option_whole(const kj_arguments *arguments, const char *name, uint64_t least, uint64_t most,
                     uint64_t *value, kj_error *error);
bool kj_option_number(const kj_arguments *arguments, const char *name, double least, double most,
                      double *value, kj_error *error);

/* Puts the option's name before the message of an error about its value. Returns false. */
bool kj_option_blame(const char *name, kj_error *error);

/* Prints "knnjoin: TEXT" and a newline to standard error. */
void kj_note(const char *format, ...) KJ_PRINTF(1);

/* A program, as its commands and what its help says of it. */
typedef struct {
    const char *name;
    const char *summary;
    const char *example;               /* whole command lines, with '\n' between them */
    const kj_command *const *commands; /* ends with NULL */
} kj_cli;

#endif
