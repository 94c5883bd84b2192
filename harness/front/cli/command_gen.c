/* knnjoin gen: a seeded data set. */
#include "datagen/generators/generator.h"
#include "harness/engine/storage/history.h"
#include "harness/front/cli/output_guard.h"
#include "harness/front/cli/private.h"

static bool generate(const void *self, kj_sink sink, kj_dataset_history *history, kj_error *error) {
    const kj_generator *generator = self;
    *history = kj_history_of_generated(generator, &KJ_PREPARATION_DEFAULT);
    return kj_generate(generator, sink, error);
}

static bool run(const kj_arguments *arguments, kj_error *error) {
    kj_generator generator;
    if (!kj_generator_choose(arguments->operands[0], &generator, error))
        return false;
    for (size_t i = 0; i < arguments->given_count; i++) {
        const kj_given_option *given = &arguments->given[i];
        if (kj_generator_has_key(given->option->name) &&
            !kj_generator_set(&generator, given->option->name, given->value, error))
            return false;
    }
    kj_row_producer producer = {
        .produce = generate, .self = &generator, .expected_rows = generator.rows};
    return kj_generator_check(&generator, error) &&
           kj_guard_output(kj_option_text(arguments, "output"), KJ_OUTPUT_ROWS, KJ_NO_INPUTS,
                           error) &&
           kj_write_row_file(arguments, producer, error);
}

static const kj_option options[] = {
    {.name = "rows", .value = "N", .help = "how many vectors", .required = true},
    {.name = "dims", .value = "D", .help = "dimensions (uniform: 10000, zipf: 100000)"},
    {.name = "nnz", .value = "Z", .help = "non-zeros in a row; their mean for zipf (100)"},
    {.name = "weights", .value = "KIND", .help = "drawn, ones, integers or signed (drawn)"},
    {.name = "distinct",
     .value = "N",
     .help = "draw the rows from only N different ones (0: no copies)"},
    {.name = "seed", .value = "S", .help = "give R and S different seeds (1)"},
    KJ_ROW_FILE_OPTION,
    {0},
};

const kj_command kj_command_gen = {
    .name = "gen",
    .summary = "generate a seeded data set",
    .usage = "uniform|zipf|spectra|peptides --rows N [OPTION]... -o FILE",
    .details = "The same call gives the same bytes on every machine.\n"
               "  uniform   equally likely dimensions, with weights in (0, 1]\n"
               "  zipf      like documents: Zipf's law, tf-idf weights, rows of length 1\n"
               "  spectra   a stand-in for the paper's Yeast and Worm: fragment ions of made-up\n"
               "            peptides, among noise; it takes no --dims, --nnz or --weights\n"
               "  peptides  the b and y ions of those peptides and of others, with weight 1",
    .example = "knnjoin gen uniform --rows 10000 --nnz 20 --seed 2 -o s.csr\n"
               "knnjoin gen spectra --rows 35236 -o stand-in.kjp",
    .least_operands = 1,
    .most_operands = 1,
    .options = options,
    .groups = {&kj_page_options},
    .run = run,
};
