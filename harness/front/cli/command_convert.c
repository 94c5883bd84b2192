/* knnjoin convert: any inputs, prepared, as one file. */
#include <string.h>

#include "base/resources.h"
#include "datagen/formats/format.h"
#include "harness/engine/storage/dataset.h"
#include "harness/engine/storage/row_order.h"
#include "harness/front/cli/output_guard.h"
#include "harness/front/cli/private.h"

typedef struct {
    kj_source source;
    kj_dataset *staged; /* its rows, if they had to be read before the output was opened */
} inputs;

static bool read_inputs(const void *self, kj_sink sink, kj_dataset_history *history,
                        kj_error *error) {
    const inputs *from = self;
    if (!from->staged)
        return kj_dataset_read(&from->source, sink, history, error);
    *history = kj_dataset_facts_of(from->staged)->history;
    return kj_dataset_terms(from->staged, from->source.terms, error) &&
           kj_dataset_scan(from->staged, sink, error);
}

static bool read_by_precursor(const void *self, kj_sink sink, kj_dataset_history *history,
                              kj_error *error) {
    const inputs *from = self;
    kj_row_sorter sorter = {.records = kj_record_sorter_make(kj_sorting_bytes(kj_memory_limit()),
                                                             from->source.temporary_folder),
                            .next = sink};
    bool ok = read_inputs(from, kj_row_sorter_sink(&sorter), history, error) &&
              kj_row_sorter_finish(&sorter, error);
    kj_record_sorter_release(&sorter.records);
    return ok;
}

static bool check_outputs(const kj_arguments *arguments, kj_error *error) {
    kj_planned_output output = {.kind = KJ_OUTPUT_ROWS};
    for (size_t i = 0; i < arguments->given_count; i++) {
        const kj_given_option *given = &arguments->given[i];
        if (strcmp(given->option->name, "output") != 0)
            continue;
        output.path = given->value;
        output.next_operand = given->operands_before < arguments->operand_count
                                  ? arguments->operands[given->operands_before]
                                  : NULL;
    }
    return kj_guard_outputs(&output, 1, kj_operands_of(arguments), error);
}

/* --index-base is about the output if no input is svmlight, which only reading them shows. */
static bool choose_output_base(const kj_arguments *arguments, inputs *from, uint32_t *base,
                               kj_error *error) {
    bool svmlight = kj_has_extension(kj_option_text(arguments, "output"), ".svm");
    if (kj_option_given(arguments, "output-base")) {
        uint64_t given = 0;
        bool ok = kj_option_whole(arguments, "output-base", 0, 1, &given, error);
        *base = (uint32_t)given;
        return ok &&
               (svmlight || kj_fail_usage(error, "--output-base applies only to a .svm file"));
    }
    if (!svmlight || from->source.preparation.index_base == 0)
        return true;
    from->staged = kj_dataset_open(&from->source, 0, error);
    if (!from->staged)
        return false;
    const kj_dataset_history *history = &kj_dataset_facts_of(from->staged)->history;
    *base = !kj_may_have_parsed_svmlight(arguments, history);
    return *base == 1 || strcmp(history->origin, kj_format_svmlight.name) == 0 ||
           kj_fail_usage(error, "with inputs of several formats, --index-base 1 may be meant for "
                                "them or for the output; add --output-base 0 or 1");
}

static bool run(const kj_arguments *arguments, kj_error *error) {
    inputs from = {0};
    if (!check_outputs(arguments, error) || !kj_read_source(arguments, &from.source, error))
        return false;
    kj_terms terms = {0};
    from.source.terms = &terms;
    kj_row_producer producer = {
        .produce = kj_option_given(arguments, "by-precursor") ? read_by_precursor : read_inputs,
        .self = &from,
        .terms = &terms.names};
    bool ok = choose_output_base(arguments, &from, &producer.index_base, error) &&
              kj_write_row_file(arguments, producer, error);
    kj_dataset_close(from.staged);
    kj_lexicon_release(&terms.names);
    return ok;
}

static const kj_option options[] = {
    KJ_ROW_FILE_OPTION,
    {.name = "by-precursor",
     .help = "number the rows by rising precursor, so that a join with a window reads only the "
             "pages that it needs"},
    {.name = "output-base",
     .value = "0|1",
     .help = "the first index in a .svm output; LIBLINEAR needs 1 (0, or --index-base if no input "
             "is svmlight)"},
    {0},
};

const kj_command kj_command_convert = {
    .name = "convert",
    .summary = "write spectra or matrices as one file of another format",
    .usage = "INPUT... [OPTION]... -o FILE",
    .details =
        KJ_INPUT_HELP " A .kjp file is ready to join, and is the only output that keeps the "
                      "rows' names, their precursors, their terms and how they were prepared.",
    .example = "knnjoin convert run1.mgf run2.mzML.gz --top-peaks 50 -o runs.kjp\n"
               "knnjoin convert runs.kjp -o runs.mtx\n"
               "knnjoin convert yeast.fasta --variable-mods M+15.994915 -o yeast.kjp",
    .least_operands = 1,
    .most_operands = KJ_ANY_NUMBER,
    .options = options,
    .groups = {&kj_preparation_options, &kj_digestion_options, &kj_page_options},
    .run = run,
};
