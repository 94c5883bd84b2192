/* A generator's rows, kept in memory. */
#ifndef KJ_TESTS_GENERATORS_COLLECTED_H
#define KJ_TESTS_GENERATORS_COLLECTED_H

#include "datagen/generators/generator.h"
#include "tests/support/support.h"

typedef struct {
    kj_row *rows;
    char **names;
    size_t count;
    uint32_t *dims; /* of all rows, one after another */
    float *weights;
    size_t nonzeros, dims_capacity, weights_capacity;
    bool is_signed; /* whether weights may be negative */
} collected;

/* `settings` holds keys and values in turn. */
kj_generator configured(const char *kind, const char *const *settings);

/* Fails the test unless every row is canonical. */
collected collect(const char *kind, const char *const *settings);
void collected_free(collected *set);

#endif
