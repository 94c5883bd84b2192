/* The commands of knnjoin, as the build lists them. */
#include "harness/front/cli/private.h"

#define LISTED(name) extern const kj_command kj_command_##name;
#include "command_list.h"
#undef LISTED

static const kj_command *const commands[] = {
#define LISTED(name) &kj_command_##name,
#include "command_list.h"
#undef LISTED
    NULL,
};

const kj_cli kj_knnjoin = {
    .name = "knnjoin",
    .summary = "the exact KNN join of sparse vectors, and a harness that measures it",
    .example = "knnjoin gen spectra --rows 1000 --seed 1 -o r.kjp\n"
               "knnjoin gen spectra --rows 5000 --seed 2 -o s.kjp\n"
               "knnjoin join r.kjp s.kjp -k 5 -o neighbours.tsv",
    .commands = commands,
};
