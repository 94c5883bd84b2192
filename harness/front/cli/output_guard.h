/* The one guard on the files that commands write. A command calls it before any work.
 *
 * It refuses an output that is an input or another output, under any spelling; whose name promises
 * another format; that an input folder would give as rows; or that would replace anything but an
 * empty file or an earlier output of its kind.
 *
 * An earlier output is known by its content. Ground truth, `.csr`, `.mtx` and `.svm` have no
 * place for a mark, so a file counts as one if it is laid out and spelled as `knnjoin` would
 * write it; an `.svm` must have only the label 0. `convert -o *.csr`, with the output's name
 * forgotten, is refused unless the first file is newer than the next. A PDF, PNG or script
 * counts as a figure's only beside that figure's `.gp`, `.dat` or `.svg`. */
#ifndef KJ_CLI_OUTPUT_GUARD_H
#define KJ_CLI_OUTPUT_GUARD_H

#include <stddef.h>

#include "harness/front/cli/command.h"
#include "harness/front/cli/output_formats.h"

typedef struct {
    const char *path; /* NULL or "-" is standard output */
    kj_output_kind kind;
    const char *next_operand; /* what directly followed the path in the call, or NULL */
} kj_planned_output;

/* Files, folders, or "-" for standard input. One that is missing is left to its reader. */
typedef struct {
    const char *const *paths;
    size_t count;
} kj_input_paths;

#define KJ_NO_INPUTS ((kj_input_paths){0})

static inline kj_input_paths kj_operands_of(const kj_arguments *arguments) {
    return (kj_input_paths){arguments->operands, arguments->operand_count};
}

bool kj_guard_outputs(const kj_planned_output *outputs, size_t count, kj_input_paths inputs,
                      kj_error *error);
bool kj_guard_output(const char *path, kj_output_kind kind, kj_input_paths inputs, kj_error *error);

/* For the files that `sweep` and `merge` write in a results folder. */
bool kj_guard_results_folder(const char *folder, kj_input_paths inputs, kj_error *error);

/* For the files of a figure, which are named `base` and an ending. */
bool kj_guard_figure(const char *base, kj_error *error);

#endif
