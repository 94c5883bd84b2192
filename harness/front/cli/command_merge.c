/* knnjoin merge: the shards of a sweep as one results folder. */
#include "harness/bench/sweep/merge.h"
#include "harness/front/cli/output_guard.h"

static void print_note(void *self, const char *text) {
    (void)self;
    kj_note("%s", text);
}

static bool run(const kj_arguments *arguments, kj_error *error) {
    const char *target = kj_option_text(arguments, "output");
    kj_observer observer = {.note = print_note};
    if (!kj_guard_results_folder(target, KJ_NO_INPUTS, error) ||
        !kj_merge_shards(arguments->operands, arguments->operand_count, target, &observer, error))
        return false;
    kj_note("merged %zu shards into %s", arguments->operand_count, target);
    return true;
}

static const kj_option options[] = {
    {.name = "output", .letter = 'o', .value = "DIR", .help = "the new folder", .required = true},
    {0},
};

const kj_command kj_command_merge = {
    .name = "merge",
    .summary = "join the shards of a sweep into one results folder",
    .usage = "SHARD_DIR... -o DIR",
    .details = "Takes all N folders of `sweep --shard I/N`, in any order. They must be finished, "
               "and made from one spec, program and set of inputs. Result hashes are compared "
               "across them.",
    .example = "knnjoin merge shard-1 shard-2 shard-3 -o merged",
    .least_operands = 1,
    .most_operands = KJ_ANY_NUMBER,
    .options = options,
    .run = run,
};
