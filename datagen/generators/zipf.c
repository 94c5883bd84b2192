/* Rows like documents. Words are drawn by Zipf's law (the word of rank r with a chance near 1/r),
 * weighted (1 + ln tf) x idf, and each row is scaled to length 1. */
#include "base/memory.h"
#include "base/portable_math.h"
#include "datagen/generators/private.h"

static const double LENGTH_DEVIATION = 0.5; /* of the logarithm of a row's non-zeros */
enum { LONGEST_OVER_MEAN = 5 };

/* A prime above every number of dimensions, so that multiplying by it permutes them. */
static const uint64_t SCATTER = 2654435761u;

static uint32_t most_nnz(const kj_generator *generator) {
    return KJ_MIN(LONGEST_OVER_MEAN * generator->nnz, generator->dims);
}

static double around_one(kj_random *random) {
    double mean_shift = LENGTH_DEVIATION * LENGTH_DEVIATION / 2;
    return kj_portable_exp(LENGTH_DEVIATION * kj_random_bell(random) - mean_shift);
}

static uint32_t draw_length(const kj_generator *generator, kj_random *random) {
    uint32_t length = (uint32_t)(generator->nnz * around_one(random) + 0.5);
    return KJ_MAX(1, KJ_MIN(length, most_nnz(generator)));
}

/* 1 + ln(1 / df), from the share of rows expected to hold a word with this count in a mean row. */
static double inverse_document_frequency(double expected_count) {
    return 1 + kj_portable_log(1 + 1 / expected_count);
}

static void draw(const kj_generator *generator, kj_draft *draft) {
    kj_tally *tally = &draft->tally;
    double log_words = kj_portable_log(generator->dims + 1.0);
    uint32_t length = draw_length(generator, &draft->random);
    while (tally->count < length) {
        uint32_t rank = (uint32_t)kj_portable_exp(kj_random_unit(&draft->random) * log_words);
        *kj_tally_at(tally, KJ_MAX(1, KJ_MIN(rank, generator->dims))) += 1;
    }
    /* Counts by rank become weights by dimension. As in a real vocabulary, the order of the
     * dimensions says nothing about frequency. */
    for (kj_tally_entry *word = tally->entries; word < tally->entries + length; word++) {
        double idf = inverse_document_frequency(generator->nnz / ((word->dim + 0.5) * log_words));
        word->weight = (float)((1 + kj_portable_log(word->weight)) * idf);
        word->dim = (uint32_t)(word->dim * SCATTER % generator->dims);
    }
    kj_tally_scale_to_norm(tally, 1);
}

const kj_model kj_zipf_model = {
    .name = "zipf",
    .dims = 100000,
    .nnz = 100,
    .most_nnz = most_nnz,
    .draw = draw,
};
