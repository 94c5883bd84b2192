/* Reads a file into canonical rows and only adds them up, so that its time is the reader's. As a
 * whole command in a sweep it gets further arguments, which it ignores. */
#include <inttypes.h>
#include <stdio.h>

#include "datagen/source.h"

static bool add_row(void *self, const kj_row *row, const kj_row_tag *tag, kj_error *error) {
    (void)tag, (void)error;
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (uint32_t i = 0; i < row->nnz; i++)
        sum += row->weights[i];
    *(double *)self += sum;
    return true;
}

int main(int argc, char **argv) {
    kj_source source = {.paths = (const char *const *)argv + 1,
                        .path_count = argc > 1,
                        .preparation = KJ_PREPARATION_DEFAULT};
    kj_source_summary summary;
    kj_error error;
    double sum = 0;
    if (!kj_source_read(&source, (kj_sink){add_row, &sum}, &summary, &error)) {
        fprintf(stderr, "%s\n", error.message);
        return 1;
    }
    printf("{\"rows\": %" PRIu64 ", \"weight_sum\": %.17g}\n", summary.rows, sum);
    return fflush(stdout) != 0;
}
