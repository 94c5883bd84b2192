#include "harness/front/cli/shared_options.h"

#include "harness/engine/storage/facts.h"

static const kj_option preparation_options[] = {
    {.name = "bin-width", .value = "MZ", .help = "m/z that one dimension spans (0.1)"},
    {.name = "bin-offset",
     .value = "X",
     .help = "a peak goes to floor(m/z / width + 1 - X) (0.5: the nearest bin)"},
    {.name = "tolerance",
     .value = "WIDTH",
     .help = "in place of bins, match peaks that are this near, such as 0.01Da or 20ppm"},
    {.name = "drop-precursor", .value = "WIDTH", .help = "drop peaks this near to the precursor"},
    {.name = "min-intensity",
     .value = "SHARE",
     .help = "then drop peaks under this share of the highest, such as 1%"},
    {.name = "xcorr", .help = "prepare spectra and proteins so that their score is XCorr"},
    {.name = "index-base", .value = "0|1", .help = "the first index in svmlight files (0)"},
    {.name = "transpose", .help = "take the columns of a matrix or a table as its rows"},
    {.name = "ms-level", .value = "N|all", .help = "read spectra of this MS level (2 and above)"},
    {.name = "top-peaks", .value = "N", .help = "keep each row's N largest weights (all)"},
    {.name = "sqrt", .help = "take the square root of each weight"},
    {.name = "metric", .value = "dot|cosine", .help = "cosine scales each row to length 1 (dot)"},
    {0},
};

const kj_option_group kj_preparation_options = {"Preparing the data", preparation_options};

static const kj_option digestion_options[] = {
    {.name = "enzyme", .value = "NAME", .help = KJ_ENZYME_NAMES " (trypsin)"},
    {.name = "missed-cleavages", .value = "N", .help = "the most in a peptide (2)"},
    {.name = "peptide-mass", .value = "MIN-MAX", .help = "neutral, in daltons (600-5000)"},
    {.name = "fixed-mods",
     .value = "LIST",
     .help = "none, or such as C+57.021464,Nterm+229.162932 (C+57.021464)"},
    {.name = "variable-mods", .value = "LIST", .help = "such as M+15.994915,STY+79.966331 (none)"},
    {.name = "max-mods", .value = "N", .help = "the most variable ones in a peptide (2)"},
    {.name = "decoys", .value = "reversed|none", .help = "add one for each peptide (reversed)"},
    {0},
};

const kj_option_group kj_digestion_options = {"Digesting proteins", digestion_options};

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
    return kj_amend_preparation(arguments, preparation, error);
}

bool kj_amend_preparation(const kj_arguments *arguments, kj_preparation *preparation,
                          kj_error *error) {
    for (size_t i = 0; i < arguments->given_count; i++) {
        const kj_given_option *given = &arguments->given[i];
        if (kj_preparation_has_key(given->option->name) &&
            !kj_preparation_set(preparation, given->option->name, given->value, error))
            return false;
    }
    return kj_preparation_check(preparation, error);
}

bool kj_read_page_size(const kj_arguments *arguments, uint32_t *page_size, kj_error *error) {
    const char *text = kj_option_text(arguments, "page-size");
    *page_size = 0;
    return !text || kj_page_size_parse(text, page_size, error) ||
           kj_option_blame("page-size", error);
}

bool kj_read_source(const kj_arguments *arguments, kj_source *source, kj_error *error) {
    *source = (kj_source){
        .paths = arguments->operands,
        .path_count = arguments->operand_count,
        .temporary_folder = kj_option_text(arguments, "temp-dir"),
    };
    return kj_read_preparation(arguments, &source->preparation, error);
}
