#include "experiments/tools/costs/workload.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "datagen/generators/generator.h"
#include "datagen/preparation.h"

const kj_workload kj_workloads[] = {
    {"very sparse", "uniform", "nnz=15 dims=15000", 8000, 40000, 5, false, false},
    {"sparse", "uniform", "nnz=80 dims=10000", 1500, 16000, 5, false, false},
    {"sparse, k = 300", "uniform", "nnz=80 dims=10000", 600, 16000, 300, false, false},
    {"sparse, k = 1000", "uniform", "nnz=60 dims=6000", 400, 30000, 1000, false, false},
    {"half dense", "uniform", "nnz=200 dims=4000", 1000, 6000, 5, false, false},
    {"short text", "zipf", "nnz=20 dims=20000", 4000, 20000, 10, false, false},
    {"long text", "zipf", "nnz=120 dims=50000", 1500, 12000, 5, false, false},
    {"text, k = 100", "zipf", "nnz=60 dims=20000", 1000, 16000, 100, false, false},
    {"text, self-join", "zipf", "nnz=30 dims=30000", 0, 8000, 5, false, false},
    {"sparse self-join", "uniform", "nnz=50 dims=8000", 0, 8000, 5, false, false},
    {"signed", "zipf", "nnz=60 dims=4096 weights=signed", 1000, 10000, 5, false, false},
    {"spectra", "spectra", "", 1024, 6000, 5, true, false},
    {"spectra, few queries", "spectra", "", 100, 10000, 5, true, false},
    {"spectra, small S", "spectra", "", 5000, 500, 5, true, false},
    {"small", "uniform", "nnz=100 dims=10000", 1200, 1200, 10, false, false},

    {"ones", "uniform", "nnz=30 dims=15000 weights=ones", 5000, 25000, 5, false, true},
    {"integers", "zipf", "nnz=70 dims=30000 weights=integers", 1500, 15000, 10, false, true},
    {"dense", "uniform", "nnz=100 dims=500", 1000, 10000, 5, false, true},
    {"huge dimensions", "zipf", "nnz=50 dims=2000000", 2000, 15000, 20, false, true},
    {"spectra, k = 50", "spectra", "", 600, 8000, 50, true, true},
    {"text, few queries", "zipf", "nnz=80 dims=30000", 60, 30000, 5, false, true},
};
const size_t kj_workload_count = KJ_COUNT_OF(kj_workloads);

static bool put(void *self, const kj_row *row, const kj_row_tag *tag, kj_error *error) {
    (void)tag;
    kj_side *side = self;
    size_t used = side->word_count;
    side->word_count += 2 * (size_t)row->nnz;
    if (!kj_reserve(&side->rows, &side->row_capacity, side->count + 1, sizeof *row, error) ||
        !kj_reserve(&side->words, &side->word_capacity, side->word_count + 1, sizeof(uint32_t),
                    error))
        return false;
    memcpy(side->words + used, row->dims, row->nnz * sizeof *row->dims);
    memcpy(side->words + used + row->nnz, row->weights, row->nnz * sizeof *row->weights);
    side->rows[side->count] = (kj_row){.nnz = row->nnz, .id = (uint32_t)side->count};
    side->count++;
    return true;
}

static bool choose_generator(const kj_workload *workload, kj_generator *generator,
                             kj_error *error) {
    if (!kj_generator_choose(workload->generator, generator, error))
        return false;
    char key[16];
    char value[16];
    int length;
    for (const char *at = workload->keys; sscanf(at, " %15[^=]=%15s%n", key, value, &length) == 2;
         at += length)
        if (!kj_generator_set(generator, key, value, error))
            return false;
    return true;
}

static bool make_side(const kj_workload *workload, uint32_t rows, uint64_t seed, kj_side *side,
                      kj_error *error) {
    kj_generator generator;
    if (!choose_generator(workload, &generator, error))
        return false;
    generator.rows = rows;
    generator.seed = seed;
    kj_row_filter filter = {.preparation = {.sqrt = workload->cosine, .cosine = workload->cosine},
                            .next = {put, side}};
    bool made = kj_generate(&generator, kj_row_filter_sink(&filter), error);
    kj_row_filter_release(&filter);
    const uint32_t *word = side->words;
    for (kj_row *row = side->rows; made && row < side->rows + side->count; row++) {
        row->dims = word;
        row->weights = (const void *)(word + row->nnz);
        word += 2 * (size_t)row->nnz;
    }
    return made;
}

bool kj_workload_make(const kj_workload *workload, kj_side *r, kj_side *s, kj_error *error) {
    enum { R_SEED = 101, S_SEED = 102 };
    bool self = workload->r_rows == 0;
    return make_side(workload, self ? workload->s_rows : workload->r_rows, self ? S_SEED : R_SEED,
                     r, error) &&
           make_side(workload, workload->s_rows, S_SEED, s, error);
}

void kj_side_release(kj_side *side) {
    free(side->rows);
    free(side->words);
}
