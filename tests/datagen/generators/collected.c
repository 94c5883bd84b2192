#include "tests/datagen/generators/collected.h"

#include <math.h>
#include <string.h>

static bool keep_row(void *self, const kj_row *row, const kj_row_tag *tag, kj_error *error) {
    collected *set = self;
    assert_int_equal(row->id, set->count);
    for (uint32_t i = 0; i < row->nnz; i++)
        if (!isfinite(row->weights[i]) ||
            (set->is_signed ? fabsf(row->weights[i]) : row->weights[i]) <= 0 ||
            (i > 0 && row->dims[i - 1] >= row->dims[i]))
            return kj_fail(error, "row %u is not canonical at entry %u", row->id, i);
    size_t wanted = set->nonzeros + row->nnz;
    if (!kj_reserve(&set->dims, &set->dims_capacity, wanted, sizeof *set->dims, error) ||
        !kj_reserve(&set->weights, &set->weights_capacity, wanted, sizeof *set->weights, error))
        return false;
    memcpy(set->dims + set->nonzeros, row->dims, row->nnz * sizeof *set->dims);
    memcpy(set->weights + set->nonzeros, row->weights, row->nnz * sizeof *set->weights);
    set->nonzeros = wanted;
    set->names[set->count] = tag->name ? strdup(tag->name) : NULL;
    set->rows[set->count++] = *row;
    return true;
}

kj_generator configured(const char *kind, const char *const *settings) {
    kj_error error;
    kj_generator generator;
    assert_ok(kj_generator_choose(kind, &generator, &error), &error);
    for (; *settings; settings += 2)
        assert_ok(kj_generator_set(&generator, settings[0], settings[1], &error), &error);
    return generator;
}

collected collect(const char *kind, const char *const *settings) {
    kj_error error;
    kj_generator generator = configured(kind, settings);
    collected set = {
        .is_signed = generator.weights == KJ_WEIGHTS_SIGNED,
        .rows = kj_allocate(generator.rows, sizeof(kj_row), &error),
        .names = kj_allocate(generator.rows, sizeof(char *), &error),
    };
    assert_ok(set.rows && set.names, &error);
    assert_ok(kj_generate(&generator, (kj_sink){keep_row, &set}, &error), &error);
    assert_int_equal(set.count, generator.rows);
    for (size_t i = 0, start = 0; i < set.count; start += set.rows[i++].nnz) {
        set.rows[i].dims = set.dims + start;
        set.rows[i].weights = set.weights + start;
        assert_in_range(set.rows[i].dims[set.rows[i].nnz - 1], 0, generator.dims - 1);
    }
    return set;
}

void collected_free(collected *set) {
    for (size_t i = 0; i < set->count; i++)
        free(set->names[i]);
    free(set->names);
    free(set->rows);
    free(set->dims);
    free(set->weights);
}
