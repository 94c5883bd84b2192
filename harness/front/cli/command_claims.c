#include <string.h>
#include <strings.h>

#include "base/output.h"
#include "harness/bench/report/claims.h"
#include "harness/front/cli/output_guard.h"

typedef struct {
    const char *name, *extensions[2];
    void (*write)(FILE *stream, kj_arena *arena, const kj_rulings *rulings);
} table_format;

static const table_format formats[] = {
    {"text", {NULL}, kj_write_claims_text},
    {"csv", {".csv"}, kj_write_claims_csv},
    {"markdown", {".md", ".markdown"}, kj_write_claims_markdown},
};

/* NULL if the path promises none. */
static const table_format *format_promised_by(const char *path) {
    const char *extension = path ? strrchr(path, '.') : NULL;
    for (size_t i = 0; extension && i < KJ_COUNT_OF(formats); i++)
        for (size_t e = 0; e < KJ_COUNT_OF(formats[i].extensions); e++)
            if (formats[i].extensions[e] && strcasecmp(extension, formats[i].extensions[e]) == 0)
                return &formats[i];
    return NULL;
}

static bool choose_format(const char *name, const char *path, const table_format **format,
                          kj_error *error) {
    const table_format *promised = format_promised_by(path);
    *format = promised ? promised : &formats[0];
    if (!name)
        return true;
    for (*format = formats; *format < formats + KJ_COUNT_OF(formats); ++*format)
        if (strcmp(name, (*format)->name) == 0)
            return !promised || promised == *format ||
                   kj_fail_usage(error, "%s would not hold what its name says with --format %s",
                                 path, name);
    return kj_fail_usage(error, "--format is text, csv or markdown, not '%s'", name);
}

static bool write_table(kj_arena *arena, const kj_rulings *rulings, const table_format *format,
                        const char *path) {
    kj_output *output = kj_output_open(path, arena->error);
    if (!output)
        return false;
    format->write(kj_output_stream(output), arena, rulings);
    return kj_output_finish(output, !arena->failed, arena->error);
}

static bool run(const kj_arguments *arguments, kj_error *error) {
    const char *path = kj_option_text(arguments, "output");
    const char *claims = kj_option_text(arguments, "claims");
    const table_format *format;
    if (!choose_format(kj_option_text(arguments, "format"), path, &format, error) ||
        !kj_guard_output(path, KJ_OUTPUT_CLAIMS, (kj_input_paths){&claims, claims != NULL}, error))
        return false;
    kj_arena arena = {.error = error};
    kj_collection collection;
    kj_rulings rulings;
    bool ok =
        kj_collection_open(&arena, arguments->operands, arguments->operand_count, &collection) &&
        kj_judge_claims(&arena, claims, &collection, &rulings) &&
        write_table(&arena, &rulings, format, path);
    kj_collection_close(&collection);
    kj_arena_free(&arena);
    return ok;
}

static const kj_option options[] = {
    {.name = "output", .letter = 'o', .value = "FILE", .help = "the table (standard output)"},
    {.name = "format",
     .value = "NAME",
     .help = "text, csv or markdown (by the extension of -o, else text)"},
    {.name = "claims", .value = "FILE", .help = "test these claims (the paper's, built in)"},
    {0},
};

const kj_command kj_command_claims = {
    .name = "claims",
    .summary = "test the paper's claims against stored sweeps",
    .usage = "DIR... [OPTION]...",
    .details = "Each DIR is a sweep's results folder, or a folder of them, as 'make figures' "
               "writes. A claim holds, does not hold, or is unclear; the table gives its test, the "
               "measured value with its interval, and whether the run was scaled down or on "
               "stand-in data. No verdict changes the exit status.",
    .example = "knnjoin claims results/local/quick\n"
               "knnjoin claims results/local/paper -o claims.md",
    .least_operands = 1,
    .most_operands = KJ_ANY_NUMBER,
    .options = options,
    .run = run,
};
