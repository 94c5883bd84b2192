/* From argv to kj_arguments, by a command's tables.
 * Not getopt_long, which takes abbreviations that a later option would break, takes a following
 * option for a missing value, and reads `-output` as a file named "utput". */
#include <ctype.h>
#include <inttypes.h>
#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "base/number.h"
#include "harness/front/cli/private.h"

enum { LONGEST_WORD = 32, SHORTEST_PREFIX = 3, PREFIX_DISTANCE = 2 };

static bool same_letter(char a, char b) {
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* The fewest insertions, deletions, changes and swaps of neighbours that turn `a` into `b`. */
static size_t edit_distance(const char *a, size_t a_length, const char *b, size_t b_length) {
    size_t cost[LONGEST_WORD + 1][LONGEST_WORD + 1] = {{0}};
    for (size_t i = 0; i <= a_length; i++)
        cost[i][0] = i;
    for (size_t j = 0; j <= b_length; j++)
        cost[0][j] = j;
    for (size_t i = 1; i <= a_length; i++) {
        for (size_t j = 1; j <= b_length; j++) {
            size_t best = KJ_MIN(cost[i - 1][j], cost[i][j - 1]) + 1;
            best = KJ_MIN(best, cost[i - 1][j - 1] + !same_letter(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) &&
                same_letter(a[i - 2], b[j - 1]))
                best = KJ_MIN(best, cost[i - 2][j - 2] + 1);
            cost[i][j] = best;
        }
    }
    return cost[a_length][b_length];
}

void kj_suggestion_offer(kj_suggestion *suggestion, const char *candidate) {
    size_t length = strlen(candidate);
    if (length > LONGEST_WORD || suggestion->length > LONGEST_WORD)
        return;
    size_t distance = edit_distance(suggestion->typed, suggestion->length, candidate, length);
    size_t shorter = KJ_MIN(length, suggestion->length);
    if (shorter >= SHORTEST_PREFIX && strncasecmp(suggestion->typed, candidate, shorter) == 0)
        distance = KJ_MIN(distance, (size_t)PREFIX_DISTANCE);
    else if (distance > (shorter + 1) / 3)
        return;
    if (!suggestion->best || distance < suggestion->distance) {
        suggestion->best = candidate;
        suggestion->distance = distance;
    }
}

/* The values of a parsed call. */

const char *kj_option_next(const kj_arguments *arguments, const char *name, size_t *position) {
    while (*position < arguments->given_count) {
        const kj_given_option *given = &arguments->given[(*position)++];
        if (strcmp(given->option->name, name) == 0)
            return given->value;
    }
    return NULL;
}

const char *kj_option_text(const kj_arguments *arguments, const char *name) {
    const char *last = NULL;
    size_t position = 0;
    for (const char *value; (value = kj_option_next(arguments, name, &position));)
        last = value;
    return last;
}

bool kj_option_given(const kj_arguments *arguments, const char *name) {
    return kj_option_text(arguments, name) != NULL;
}

bool kj_option_blame(const char *name, kj_error *error) {
    if (error->kind != KJ_ERROR_USAGE)
        return false;
    return kj_fail_usage(error, "%s%s: %s", name[1] ? "--" : "-", name, error->message);
}

bool kj_option_whole(const kj_arguments *arguments, const char *name, uint64_t least, uint64_t most,
                     uint64_t *value, kj_error *error) {
    const char *text = kj_option_text(arguments, name);
    if (!text || (kj_whole_read(text, value) && *value >= least && *value <= most))
        return true;
    kj_fail_usage(error, "'%s' is not a whole number from %" PRIu64 " to %" PRIu64, text, least,
                  most);
    return kj_option_blame(name, error);
}

bool kj_option_number(const kj_arguments *arguments, const char *name, double least, double most,
                      double *value, kj_error *error) {
    const char *text = kj_option_text(arguments, name);
    if (!text || (kj_number_read(text, value) && *value >= least && *value <= most))
        return true;
    kj_fail_usage(error, "'%s' is not a number from %g to %g", text, least, most);
    return kj_option_blame(name, error);
}

const kj_option *kj_group_option(const kj_option_group *group, size_t *index) {
    for (const kj_setting *row = kj_setting_table; row->option.name; row++)
        if (row->group == group->settings && (*index)-- == 0)
            return &row->option;
    for (const kj_option *option = group->options; option && option->name; option++)
        if ((*index)-- == 0)
            return option;
    return NULL;
}

const kj_option *kj_command_option(const kj_command *command, size_t index) {
    const kj_option *option =
        kj_group_option(&(kj_option_group){.options = command->options}, &index);
    for (size_t i = 0; !option && i < KJ_MAX_OPTION_GROUPS && command->groups[i]; i++)
        option = kj_group_option(command->groups[i], &index);
    return option;
}

bool kj_asks_for_help(char *const *words, size_t count) {
    for (size_t i = 0; i < count && strcmp(words[i], "--") != 0; i++)
        if (strcmp(words[i], "-h") == 0 || strcmp(words[i], "--help") == 0)
            return true;
    return false;
}

static const kj_option *find_by_name(const kj_command *command, const char *name, size_t length) {
    const kj_option *option;
    for (size_t i = 0; (option = kj_command_option(command, i)); i++)
        if (strlen(option->name) == length && strncmp(option->name, name, length) == 0)
            break;
    return option;
}

static const kj_option *find_by_letter(const kj_command *command, char letter) {
    const kj_option *option;
    for (size_t i = 0; (option = kj_command_option(command, i)); i++)
        if (option->letter == letter)
            break;
    return option;
}

/* The option that `word` names, or NULL. `*attached` is a value within the word, or NULL. */
static const kj_option *find_option(const kj_command *command, const char *word,
                                    const char **attached) {
    size_t length = strcspn(word, "=");
    *attached = word[length] ? word + length + 1 : NULL;
    if (word[1] == '-')
        return find_by_name(command, word + 2, length - 2);
    if (length > 2) {
        /* `-output` lacks a dash; it does not ask for a file named "utput". */
        if (find_by_name(command, word + 1, length - 1))
            return NULL;
        *attached = word + 2;
    }
    return find_by_letter(command, word[1]);
}

static bool refuse_option(const kj_command *command, const char *word, kj_error *error) {
    size_t length = strcspn(word, "=");
    size_t dashes = strspn(word, "-");
    kj_suggestion suggestion = {.typed = word + dashes, .length = length - dashes};
    const kj_option *option;
    for (size_t i = 0; (option = kj_command_option(command, i)); i++)
        kj_suggestion_offer(&suggestion, option->name);
    kj_suggestion_offer(&suggestion, "help");
    if (!suggestion.best)
        return kj_fail_usage(error, "%s has no option %.*s", command->name, (int)length, word);
    return kj_fail_usage(error, "%s has no option %.*s; did you mean --%s?", command->name,
                         (int)length, word, suggestion.best);
}

/* Takes the option at words[*at], and moves on to its value if that is the next word. */
static bool take_option(const kj_command *command, char *const *words, size_t count, size_t *at,
                        kj_given_option *given, kj_error *error) {
    const char *word = words[*at];
    const char *value;
    const kj_option *option = find_option(command, word, &value);
    if (!option)
        return refuse_option(command, word, error);
    given->option = option;
    if (!option->value) {
        given->value = "true";
        return !value || kj_fail_usage(error, "--%s takes no value", option->name);
    }
    if (!value && *at + 1 < count && strncmp(words[*at + 1], "--", 2) != 0)
        value = words[++*at];
    if (!value || !*value)
        return kj_fail_usage(error, "%.*s needs a value (%s)", (int)strcspn(word, "="), word,
                             option->value);
    given->value = value;
    return true;
}

static bool check_complete(const kj_command *command, const kj_arguments *arguments,
                           kj_error *error) {
    if (arguments->operand_count < command->least_operands)
        return kj_fail_usage(error, "too few arguments for %s", command->name);
    if (arguments->operand_count > command->most_operands)
        return kj_fail_usage(error, "too many arguments for %s, from '%s' on", command->name,
                             arguments->operands[command->most_operands]);
    const kj_option *option;
    for (size_t i = 0; (option = kj_command_option(command, i)); i++)
        if (option->required && !kj_option_given(arguments, option->name))
            return kj_fail_usage(error, "%s needs --%s %s", command->name, option->name,
                                 option->value);
    return true;
}

bool kj_arguments_parse(const kj_command *command, char *const *words, size_t count,
                        kj_arguments *arguments, kj_error *error) {
    *arguments = (kj_arguments){
        .operands = kj_allocate(count, sizeof(const char *), error),
        .given = kj_allocate(count, sizeof(kj_given_option), error),
    };
    if (!arguments->operands || !arguments->given)
        return false;
    bool only_operands = false;
    for (size_t at = 0; at < count; at++) {
        const char *word = words[at];
        if (!*word)
            return kj_fail_usage(error, "argument %zu of %s is empty", at + 1, command->name);
        arguments->given[arguments->given_count].operands_before = arguments->operand_count;
        if (only_operands || word[0] != '-' || !word[1])
            arguments->operands[arguments->operand_count++] = word;
        else if (strcmp(word, "--") == 0)
            only_operands = true;
        else if (!take_option(command, words, count, &at,
                              &arguments->given[arguments->given_count++], error))
            return false;
    }
    return check_complete(command, arguments, error);
}

void kj_arguments_release(kj_arguments *arguments) {
    free(arguments->operands);
    free(arguments->given);
}
