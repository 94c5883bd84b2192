#include "datagen/generators/generator.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "base/number.h"
#include "datagen/generators/private.h"

/* The `weights` setting: other weights on the dimensions that a generator drew. */

enum { LARGEST_COUNT = 100 };

static const char *const names[] = {
    [KJ_WEIGHTS_DRAWN] = "drawn",
    [KJ_WEIGHTS_ONES] = "ones",
    [KJ_WEIGHTS_INTEGERS] = "integers",
    [KJ_WEIGHTS_SIGNED] = "signed",
};

/* An unknown name is a usage error. */
static bool weights_choose(const char *name, kj_generator_weights *weights, kj_error *error) {
    for (size_t i = 0; i < KJ_COUNT_OF(names); i++) {
        if (strcasecmp(names[i], name) == 0) {
            *weights = (kj_generator_weights)i;
            return true;
        }
    }
    return kj_fail_usage(error, "weights is '%s'; use drawn, ones, integers or signed", name);
}

static const char *weights_name(kj_generator_weights weights) {
    return names[weights];
}

/* At least n with a chance of 1 / n^2. Every machine rounds a square root alike. */
static float draw_count(kj_random *random) {
    double count = floor(1 / sqrt(1 - kj_random_unit(random)));
    return (float)KJ_MIN(count, LARGEST_COUNT);
}

/* Call it after the model's `draw`, so that the dimensions are the same for every setting. */
static void weights_apply(kj_generator_weights weights, kj_draft *draft) {
    for (uint32_t i = 0; weights != KJ_WEIGHTS_DRAWN && i < draft->tally.count; i++) {
        float *weight = &draft->tally.entries[i].weight;
        if (weights == KJ_WEIGHTS_ONES)
            *weight = 1;
        else if (weights == KJ_WEIGHTS_INTEGERS)
            *weight = draw_count(&draft->random);
        else if (kj_random_below(&draft->random, 2))
            *weight = -*weight;
    }
}

enum { DEFAULT_SEED = 1, MOST_NNZ = 1 << 24 };

/* A seed's streams below this make rows. Those from here on choose which row is copied. */
static const uint64_t FIRST_CHOICE_STREAM = (uint64_t)1 << 32;

static const kj_model *const models[] = {
    [KJ_GENERATE_UNIFORM] = &kj_uniform_model,
    [KJ_GENERATE_ZIPF] = &kj_zipf_model,
    [KJ_GENERATE_SPECTRA] = &kj_spectra_model,
    [KJ_GENERATE_PEPTIDES] = &kj_peptides_model,
};

bool kj_generator_choose(const char *name, kj_generator *generator, kj_error *error) {
    for (size_t kind = 0; kind < KJ_COUNT_OF(models); kind++) {
        if (strcasecmp(models[kind]->name, name) != 0)
            continue;
        *generator = (kj_generator){
            .kind = (kj_generator_kind)kind,
            .dims = models[kind]->dims,
            .nnz = models[kind]->nnz,
            .seed = DEFAULT_SEED,
        };
        return true;
    }
    return kj_fail_usage(
        error, "no generator is named '%s'; use uniform, zipf, spectra or peptides", name);
}

const char *kj_generator_name(const kj_generator *generator) {
    return models[generator->kind]->name;
}

bool kj_generator_is_stand_in(const kj_generator *generator) {
    return models[generator->kind]->stand_in;
}

bool kj_generator_has_key(const char *key) {
    return strcmp(key, "rows") == 0 || strcmp(key, "dims") == 0 || strcmp(key, "nnz") == 0 ||
           strcmp(key, "seed") == 0 || strcmp(key, "weights") == 0 || strcmp(key, "distinct") == 0;
}

static bool read_whole(const char *key, const char *text, uint64_t least, uint64_t most,
                       uint64_t *value, kj_error *error) {
    uint64_t number;
    if (!kj_whole_read(text, &number) || number < least || number > most)
        return kj_fail_usage(error, "%s is '%s'; use a whole number from %" PRIu64 " to %" PRIu64,
                             key, text, least, most);
    *value = number;
    return true;
}

bool kj_generator_set(kj_generator *generator, const char *key, const char *value,
                      kj_error *error) {
    if (!kj_generator_has_key(key))
        return kj_fail_usage(
            error, "a generator has no '%s'; it has rows, dims, nnz, seed, weights and distinct",
            key);
    if (strcmp(key, "rows") == 0)
        return read_whole(key, value, 1, INT32_MAX, &generator->rows, error);
    if (strcmp(key, "seed") == 0)
        return read_whole(key, value, 0, UINT64_MAX, &generator->seed, error);
    if (strcmp(key, "distinct") == 0)
        return read_whole(key, value, 0, INT32_MAX, &generator->distinct, error);
    if (kj_generator_is_stand_in(generator))
        return kj_fail_usage(error, "%s cannot be set for %s, whose shape follows real data", key,
                             kj_generator_name(generator));
    if (strcmp(key, "weights") == 0)
        return weights_choose(value, &generator->weights, error);
    bool is_dims = strcmp(key, "dims") == 0;
    uint64_t number;
    if (!read_whole(key, value, 1, is_dims ? KJ_MAX_DIMENSION + 1 : MOST_NNZ, &number, error))
        return false;
    *(is_dims ? &generator->dims : &generator->nnz) = (uint32_t)number;
    return true;
}

bool kj_generator_check(const kj_generator *generator, kj_error *error) {
    if (generator->rows == 0)
        return kj_fail_usage(error, "%s needs a number of rows", kj_generator_name(generator));
    if (generator->nnz > generator->dims)
        return kj_fail_usage(error, "%u non-zeros a row (nnz) do not fit in %u dimensions (dims)",
                             generator->nnz, generator->dims);
    return true;
}

const char *kj_generator_describe(const kj_generator *generator,
                                  char text[KJ_GENERATOR_TEXT_SIZE]) {
    char shape[KJ_GENERATOR_TEXT_SIZE / 4] = "";
    if (!kj_generator_is_stand_in(generator))
        snprintf(shape, sizeof shape, " dims=%u nnz=%u", generator->dims, generator->nnz);
    char weights[sizeof " weights=integers"] = "";
    if (generator->weights != KJ_WEIGHTS_DRAWN)
        snprintf(weights, sizeof weights, " weights=%s", weights_name(generator->weights));
    char distinct[KJ_GENERATOR_TEXT_SIZE / 4] = "";
    if (generator->distinct > 0)
        snprintf(distinct, sizeof distinct, " distinct=%" PRIu64, generator->distinct);
    snprintf(text, KJ_GENERATOR_TEXT_SIZE, "%s rows=%" PRIu64 "%s seed=%" PRIu64 "%s%s",
             kj_generator_name(generator), generator->rows, shape, generator->seed, weights,
             distinct);
    return text;
}

/* The row that `id` repeats, in the set without copies. */
static uint64_t original_of(const kj_generator *generator, uint32_t id) {
    if (generator->distinct == 0)
        return id;
    kj_random choice = kj_random_stream(generator->seed, FIRST_CHOICE_STREAM + id);
    return kj_random_below(&choice, generator->distinct);
}

bool kj_generate(const kj_generator *generator, kj_sink sink, kj_error *error) {
    if (!kj_generator_check(generator, error))
        return false;
    const kj_model *model = models[generator->kind];
    kj_draft draft = {0};
    bool ok = kj_tally_create(&draft.tally, model->most_nnz(generator), error);
    for (uint32_t id = 0; ok && id < generator->rows; id++) {
        draft.number = original_of(generator, id);
        draft.random = kj_random_stream(generator->seed, draft.number);
        model->draw(generator, &draft);
        weights_apply(generator->weights, &draft);
        kj_row row = kj_tally_finish(&draft.tally, id);
        kj_row_tag tag = {draft.name[0] ? draft.name : NULL, draft.precursor};
        ok = sink.put(sink.self, &row, &tag, error);
    }
    kj_tally_release(&draft.tally);
    return ok;
}
