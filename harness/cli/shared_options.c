#include "harness/cli/shared_options.h"

#include "harness/storage/facts.h"

static const kj_option preparation_options[] = {
    {.name = "bin-width", .value = "MZ", .help = "m/z that one dimension spans (0.1)"},
    {.name = "bin-offset",
     .value = "X",
     .help = "a peak goes to floor(m/z / width + 1 - X) (0.5: the nearest bin)"},
    {.name = "index-base", .value = "0|1", .help = "the first index in svmlight files (0)"},
    {.name = "top-peaks", .value = "N", .help = "keep each row's N largest weights (all)"},
    {.name = "sqrt", .help = "take the square root of each weight"},
    {.name = "metric", .value = "dot|cosine", .help = "cosine scales each row to length 1 (dot)"},
    {0},
};

const kj_option_group kj_preparation_options = {"Preparing the data", preparation_options};

static const kj_option page_options[] = {
    {.name = "page-size", .value = "SIZE", .help = "bytes in a page (8192)"},
    {.name = "temp-dir",
     .value = "DIR",
     .help = "for temporary files ($KNNJOIN_TMPDIR, $TMPDIR or /var/tmp)"},
    {0},
};

const kj_option_group kj_page_options = {"Storage", page_options};

bool kj_read_preparation(const kj_arguments *arguments, kj_preparation *preparation,
                         kj_error *error) {
    *preparation = KJ_PREPARATION_DEFAULT;
    for (size_t i = 0; i < arguments->given_count; i++) {
        const kj_given_option *given = &arguments->given[i];
        if (kj_preparation_has_key(given->option->name) &&
            !kj_preparation_set(preparation, given->option->name, given->value, error))
            return false;
    }
    return true;
}

bool kj_read_page_size(const kj_arguments *arguments, uint32_t *page_size, kj_error *error) {
    const char *text = kj_option_text(arguments, "page-size");
    *page_size = 0;
    return !text || kj_page_size_parse(text, page_size, error);
}

bool kj_read_source(const kj_arguments *arguments, kj_source *source, kj_error *error) {
    *source = (kj_source){
        .paths = arguments->operands,
        .path_count = arguments->operand_count,
        .temporary_folder = kj_option_text(arguments, "temp-dir"),
    };
    return kj_read_preparation(arguments, &source->preparation, error);
}
