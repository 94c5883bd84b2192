/* A whole program made of commands: dispatch, help, messages and the exit status. */
#ifndef KJ_CLI_PROGRAM_H
#define KJ_CLI_PROGRAM_H

#include "harness/cli/command.h"

enum { KJ_EXIT_SUCCESS, KJ_EXIT_FAILURE, KJ_EXIT_USAGE };

typedef struct {
    const char *name;
    const char *summary;
    const char *example;               /* whole command lines, with '\n' between them */
    const kj_command *const *commands; /* ends with NULL */
} kj_cli;

/* Every command of harness/cli/. */
extern const kj_cli kj_knnjoin;

/* Runs the call and returns the exit status. */
int kj_cli_main(const kj_cli *cli, int argc, char **argv);

#endif
