#include "harness/front/cli/shared_options.h"

#include "harness/engine/storage/dataset.h"
#include "harness/engine/storage/history.h"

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

static bool any_option_given(const kj_arguments *arguments, const kj_option_group *group) {
    for (const kj_option *option = group->options; option->name; option++)
        if (kj_option_given(arguments, option->name))
            return true;
    return false;
}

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

static bool read_history(const char *path, kj_dataset_history *history, kj_error *error) {
    kj_source source = {.paths = &path, .path_count = 1, .preparation = KJ_PREPARATION_DEFAULT};
    kj_dataset *dataset = kj_dataset_open(&source, 0, error);
    if (!dataset)
        return false;
    *history = kj_dataset_facts_of(dataset)->history;
    kj_dataset_close(dataset);
    return true;
}

bool kj_check_digestion(const kj_arguments *arguments, const char *path, const kj_digestion *wanted,
                        kj_error *error) {
    kj_dataset_history history;
    return !kj_is_page_file(path) || !any_option_given(arguments, &kj_digestion_options) ||
           (read_history(path, &history, error) &&
            kj_history_require_digestion(&history, wanted, path, error));
}

/* Storage cannot tell a default from an option that spells the default out, but a user who spells
 * it out means it. */
bool kj_check_page_file(const kj_arguments *arguments, const char *path, bool quiet,
                        const kj_preparation *wanted, kj_error *error) {
    if (!kj_is_page_file(path))
        return true;
    kj_dataset_history history;
    if (!read_history(path, &history, error) ||
        !kj_check_digestion(arguments, path, &wanted->digestion, error))
        return false;
    if (kj_option_given(arguments, "bin-width") || kj_option_given(arguments, "bin-offset"))
        if (!kj_history_require_bins(&history, wanted, path, error))
            return false;
    char steps[KJ_STEPS_TEXT_SIZE];
    bool asked = kj_preparation_changes_rows(wanted) || kj_option_given(arguments, "metric");
    if (!quiet && asked && kj_preparation_changes_rows(&history.preparation))
        kj_note("%s was converted with %s; that is neither repeated nor undone", path,
                kj_row_steps_text(&history.preparation, steps));
    return true;
}

bool kj_read_source(const kj_arguments *arguments, kj_source *source, kj_error *error) {
    *source = (kj_source){
        .paths = arguments->operands,
        .path_count = arguments->operand_count,
        .temporary_folder = kj_option_text(arguments, "temp-dir"),
    };
    bool ok = kj_read_preparation(arguments, &source->preparation, error);
    for (size_t i = 0; ok && i < source->path_count; i++)
        ok = kj_check_page_file(arguments, source->paths[i], false, &source->preparation, error);
    return ok;
}
