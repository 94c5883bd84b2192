/* Seeded data sets. The same settings give the same rows on every run and every machine, and a
 * smaller set is the start of a larger one. */
#ifndef KJ_GENERATORS_GENERATOR_H
#define KJ_GENERATORS_GENERATOR_H

#include "datagen/generators/settings.h"
#include "datagen/sink.h"

/* Changes whenever any generator's rows do, so that cached data is made again. */
#define KJ_GENERATOR_VERSION 1

/* Sets the defaults of `uniform`, `zipf`, `spectra` or `peptides`, with no rows. Another name is a
 * usage error.
 */
bool kj_generator_choose(const char *name, kj_generator *generator, kj_error *error);
const char *kj_generator_name(const kj_generator *generator);

/* Whether the rows imitate real data, which whatever shows results on them must say. */
bool kj_generator_is_stand_in(const kj_generator *generator);

/* A wrong key or value is a usage error. */
bool kj_generator_has_key(const char *key);
bool kj_generator_set(kj_generator *generator, const char *key, const char *value, kj_error *error);

/* Whether the settings fit together. kj_generate checks this too. */
bool kj_generator_check(const kj_generator *generator, kj_error *error);

enum { KJ_GENERATOR_TEXT_SIZE = 128 };

/* Such as "uniform rows=10 dims=10000 nnz=100 seed=1", followed by `weights` and `distinct` unless
 * they have their defaults. Other settings always give another text. Returns `text`. */
const char *kj_generator_describe(const kj_generator *generator, char text[KJ_GENERATOR_TEXT_SIZE]);

/* Streams the rows into `sink`. A spectrum's name is "stand-in PEPTIDE/CHARGE". */
bool kj_generate(const kj_generator *generator, kj_sink sink, kj_error *error);

#endif
