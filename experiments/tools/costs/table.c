#include "experiments/tools/costs/table.h"

#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "base/output.h"
#include "experiments/tools/costs/regression.h"

static const struct {
    const char *start; /* of its line */
    size_t offset;
} constants[] = {
#define FITTED(name, plain, avx2, avx512) {"FITTED(" #name ",", offsetof(kj_costs, name)},
#define GIVEN(name, plain, avx2, avx512)
#include "kernels/tuned/cost_table.h"
};
const size_t kj_constant_count = KJ_COUNT_OF(constants);
_Static_assert(KJ_COUNT_OF(constants) <= KJ_MOST_CONSTANTS, "an observation has room for all");

double *kj_constant_at(kj_costs *costs, size_t index) {
    return (void *)((char *)costs + constants[index].offset);
}

static void write_line(FILE *to, const char *line, kj_costs *columns) {
    for (size_t i = 0; i < kj_constant_count; i++) {
        const char *end = strchr(line, ')');
        if (!end || strncmp(line, constants[i].start, strlen(constants[i].start)) != 0)
            continue;
        fprintf(to, "%s %.3g, %.3g, %.3g%s", constants[i].start, *kj_constant_at(&columns[0], i),
                *kj_constant_at(&columns[1], i), *kj_constant_at(&columns[2], i), end);
        return;
    }
    fputs(line, to);
}

bool kj_table_rewrite(const char *path, kj_costs columns[KJ_COST_COLUMNS], kj_error *error) {
    FILE *from = fopen(path, "re");
    if (!from)
        return kj_fail_errno(error, path, "read");
    kj_output *output = kj_output_open(path, error);
    for (char line[256]; output && fgets(line, sizeof line, from);)
        write_line(kj_output_stream(output), line, columns);
    bool read = !ferror(from) || kj_fail_errno(error, path, "read");
    fclose(from);
    return output && kj_output_finish(output, read, error);
}
