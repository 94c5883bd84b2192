/* A whole program made of commands: dispatch, help, messages and the exit status. */
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/resources.h"
#include "harness/front/cli/private.h"

/* What a shell shows for a process that SIGPIPE ended, for when the caller has that ignored. */
enum { EXIT_CLOSED_PIPE = 128 + SIGPIPE };

/* What this section lists runs before any library starts up, and so before OpenMP. */
__attribute__((section(".preinit_array"),
               used)) static void (*const at_start)(void) = kj_note_starting_cores;

void kj_note(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    fputs("knnjoin: ", stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
}

/* A closed standard descriptor would be given to the next file opened, and messages would land in
 * that file. The placeholder is opened the wrong way round, so that using it still fails. */
static bool hold_standard_descriptors(kj_error *error) {
    for (int descriptor = STDIN_FILENO; descriptor <= STDERR_FILENO; descriptor++)
        if (fcntl(descriptor, F_GETFD) < 0 &&
            open("/dev/null", descriptor == STDIN_FILENO ? O_WRONLY : O_RDONLY) < 0)
            return kj_fail_errno(error, "/dev/null", "open");
    return true;
}

static bool flush_standard_output(kj_error *error) {
    if (fflush(stdout) != 0)
        return kj_fail_errno(error, "standard output", "write");
    return !ferror(stdout) || kj_fail_at(error, "standard output", 0, "cannot write");
}

static const kj_command *find_command(const kj_cli *cli, const char *name, kj_error *error) {
    kj_suggestion suggestion = {.typed = name, .length = strlen(name)};
    for (const kj_command *const *command = cli->commands; *command; command++) {
        if (strcmp((*command)->name, name) == 0)
            return *command;
        kj_suggestion_offer(&suggestion, (*command)->name);
    }
    kj_suggestion_offer(&suggestion, "--help");
    kj_suggestion_offer(&suggestion, "--version");
    if (suggestion.best)
        kj_fail_usage(error, "no command is named '%s'; did you mean %s?", name, suggestion.best);
    else if (name[0] == '-')
        kj_fail_usage(error, "the command comes first, before options such as %s", name);
    else
        kj_fail_usage(error, "no command is named '%s'", name);
    return NULL;
}

static bool run_command(const kj_cli *cli, const kj_command *command, char *const *words,
                        size_t count, kj_error *error) {
    if (kj_asks_for_help(words, count)) {
        kj_print_command_help(stdout, cli, command);
        return true;
    }
    kj_arguments arguments;
    bool ok = kj_arguments_parse(command, words, count, &arguments, error) &&
              command->run(&arguments, error);
    kj_arguments_release(&arguments);
    return ok;
}

/* Sets `*command` as soon as it is known, for the hint after a wrong call. */
static bool dispatch(const kj_cli *cli, char *const *words, size_t count,
                     const kj_command **command, kj_error *error) {
    if (strcmp(words[0], "--version") == 0 || strcmp(words[0], "-V") == 0) {
        kj_print_version(stdout, cli);
        return true;
    }
    if (strcmp(words[0], "help") != 0 && !kj_asks_for_help(words, 1)) {
        *command = find_command(cli, words[0], error);
        return *command && run_command(cli, *command, words + 1, count - 1, error);
    }
    if (count == 1 || kj_asks_for_help(words + 1, 1)) {
        kj_print_overview(stdout, cli);
        return true;
    }
    *command = find_command(cli, words[1], error);
    if (*command)
        kj_print_command_help(stdout, cli, *command);
    return *command != NULL;
}

static int report_failure(const kj_cli *cli, const kj_command *command, const kj_error *error) {
    if (error->kind == KJ_ERROR_SYSTEM && error->system_code == EPIPE)
        return EXIT_CLOSED_PIPE;
    fflush(stdout); /* so that the message comes last where both streams go to one place */
    kj_note("%s", error->message);
    if (error->kind != KJ_ERROR_USAGE)
        return KJ_EXIT_FAILURE;
    kj_print_hint(stderr, cli, command);
    return KJ_EXIT_USAGE;
}

int kj_cli_main(const kj_cli *cli, int argc, char **argv) {
    if (argc < 2) {
        kj_print_overview(stderr, cli);
        return KJ_EXIT_USAGE;
    }
    signal(SIGXFSZ, SIG_IGN); /* a limit on file size becomes a failed write, like a full disk */
    kj_error error = {0};
    const kj_command *command = NULL;
    bool ok = hold_standard_descriptors(&error) &&
              dispatch(cli, argv + 1, (size_t)argc - 1, &command, &error) &&
              flush_standard_output(&error);
    return ok ? KJ_EXIT_SUCCESS : report_failure(cli, command, &error);
}
