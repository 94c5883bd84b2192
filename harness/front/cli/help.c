/* Help texts, made from the commands' tables. The caller checks the stream. */
#include <string.h>

#include "build_facts.h"
#include "harness/front/cli/private.h"

enum { WIDTH = 80, COMMAND_INDENT = 12, OPTION_INDENT = 26, LABEL_GAP = 2 };

/* Prints words up to the end of the line in `text`, and returns where that is. The cursor stands at
 * `indent` already. */
static const char *print_wrapped(FILE *stream, const char *text, int indent) {
    int column = indent;
    while (*text && *text != '\n') {
        int length = (int)strcspn(text, " \n");
        if (column > indent && column + 1 + length > WIDTH)
            column = fprintf(stream, "\n%*s", indent, "") - 1;
        column += fprintf(stream, "%s%.*s", column > indent ? " " : "", length, text);
        text += length;
        text += strspn(text, " ");
    }
    return text;
}

static void print_lines(FILE *stream, const char *text, const char *margin, bool wrap) {
    while (*text) {
        const char *end = strchrnul(text, '\n');
        if (wrap && *text != ' ')
            print_wrapped(stream, text, 0);
        else
            fprintf(stream, "%s%.*s", margin, (int)(end - text), text);
        fputc('\n', stream);
        text = *end ? end + 1 : end;
    }
}

void kj_print_entry(FILE *stream, const char *label, int indent, const char *text) {
    if ((int)strlen(label) + LABEL_GAP > indent)
        fprintf(stream, "%s\n%*s", label, indent, "");
    else
        fprintf(stream, "%-*s", indent, label);
    while (text && *(text = print_wrapped(stream, text, indent)) && *++text)
        fprintf(stream, "\n%*s", indent, "");
    fputc('\n', stream);
}

static void print_option(FILE *stream, const kj_option *option) {
    char label[2 * WIDTH];
    int used;
    if (!option->letter)
        used = snprintf(label, WIDTH, "      --%.40s", option->name);
    else if (!option->name[1])
        used = snprintf(label, WIDTH, "  -%c", option->letter);
    else
        used = snprintf(label, WIDTH, "  -%c, --%.40s", option->letter, option->name);
    if (option->value)
        snprintf(label + used, WIDTH, " %s", option->value);
    char help[8 * WIDTH];
    snprintf(help, sizeof help, "%s (%s)", option->help, option->usual ? option->usual : "");
    kj_print_entry(stream, label, OPTION_INDENT, option->usual ? help : option->help);
}

static void print_group(FILE *stream, const kj_option_group *group) {
    fprintf(stream, "\n%s:\n", group->title);
    const kj_option *option;
    for (size_t i = 0; (option = kj_group_option(group, &(size_t){i})); i++)
        print_option(stream, option);
}

static void print_example(FILE *stream, const char *example) {
    fputs("\nExample:\n", stream);
    print_lines(stream, example, "  ", false);
}

static void print_usage(FILE *stream, const kj_cli *cli, const kj_command *command) {
    fprintf(stream, "Usage: %s %s%s%s\n", cli->name, command->name, *command->usage ? " " : "",
            command->usage);
}

void kj_print_command_help(FILE *stream, const kj_cli *cli, const kj_command *command) {
    fprintf(stream, "%s %s: %s\n\n", cli->name, command->name, command->summary);
    print_usage(stream, cli, command);
    if (command->details) {
        fputc('\n', stream);
        print_lines(stream, command->details, "", true);
    }
    if (command->print_more_details)
        command->print_more_details(stream);
    print_group(stream, &(kj_option_group){"Options", .options = command->options});
    print_option(stream, &(kj_option){.name = "help", .letter = 'h', .help = "show this text"});
    for (size_t i = 0; i < KJ_MAX_OPTION_GROUPS && command->groups[i]; i++)
        print_group(stream, command->groups[i]);
    print_example(stream, command->example);
}

void kj_print_overview(FILE *stream, const kj_cli *cli) {
    fprintf(stream, "%s: %s\n\nUsage: %s COMMAND [ARGUMENT]...\n\nCommands:\n", cli->name,
            cli->summary, cli->name);
    for (const kj_command *const *command = cli->commands; *command; command++) {
        char label[WIDTH];
        snprintf(label, sizeof label, "  %s", (*command)->name);
        kj_print_entry(stream, label, COMMAND_INDENT, (*command)->summary);
    }
    print_example(stream, cli->example);
    fprintf(stream, "\n'%s COMMAND --help' explains a command; '%s --version' names this build.\n",
            cli->name, cli->name);
}

void kj_print_version(FILE *stream, const kj_cli *cli) {
    fprintf(stream, "%s %s\n", cli->name, KJ_BUILD_VERSION);
}

void kj_print_hint(FILE *stream, const kj_cli *cli, const kj_command *command) {
    if (!command) {
        fprintf(stream, "'%s --help' lists the commands.\n", cli->name);
        return;
    }
    print_usage(stream, cli, command);
    fprintf(stream, "'%s %s --help' gives the options and an example.\n", cli->name, command->name);
}
