/* knnjoin convert: any inputs, prepared, as one file. */
#include <string.h>

#include "base/resources.h"
#include "harness/engine/storage/dataset.h"
#include "harness/engine/storage/row_order.h"
#include "harness/front/cli/output_guard.h"
#include "harness/front/cli/row_file.h"
#include "harness/front/cli/shared_options.h"

static bool read_inputs(const void *source, kj_sink sink, kj_dataset_history *history,
                        kj_error *error) {
    return kj_dataset_read(source, sink, history, error);
}

static bool read_by_precursor(const void *self, kj_sink sink, kj_dataset_history *history,
                              kj_error *error) {
    const kj_source *source = self;
    kj_row_sorter sorter = {.records = kj_record_sorter_make(kj_sorting_bytes(kj_memory_limit()),
                                                             source->temporary_folder),
                            .next = sink};
    bool ok = kj_dataset_read(source, kj_row_sorter_sink(&sorter), history, error) &&
              kj_row_sorter_finish(&sorter, error);
    kj_record_sorter_release(&sorter.records);
    return ok;
}

static bool check_output(const kj_arguments *arguments, kj_error *error) {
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

static bool run(const kj_arguments *arguments, kj_error *error) {
    kj_source source;
    kj_row_producer producer = {
        kj_option_given(arguments, "by-precursor") ? read_by_precursor : read_inputs, &source, 0};
    return check_output(arguments, error) && kj_read_source(arguments, &source, error) &&
           kj_write_row_file(arguments, producer, error);
}

static const kj_option options[] = {
    KJ_ROW_FILE_OPTION,
    {.name = "by-precursor",
     .help = "number the rows by rising precursor, so that a join with a window reads only the "
             "pages that it needs"},
    {0},
};

const kj_command kj_command_convert = {
    .name = "convert",
    .summary = "write spectra or matrices as one file of another format",
    .usage = "INPUT... [OPTION]... -o FILE",
    .details = KJ_INPUT_HELP " A .kjp file is ready to join, and is the only output that keeps the "
                             "rows' names, their precursors and how they were prepared.",
    .example = "knnjoin convert run1.mgf run2.mzML.gz --top-peaks 50 -o runs.kjp\n"
               "knnjoin convert runs.kjp -o runs.mtx\n"
               "knnjoin convert yeast.fasta --variable-mods M+15.994915 -o yeast.kjp",
    .least_operands = 1,
    .most_operands = KJ_ANY_NUMBER,
    .options = options,
    .groups = {&kj_preparation_options, &kj_digestion_options, &kj_page_options},
    .run = run,
};
