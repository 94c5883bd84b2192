/* The names of a data set's dimensions. */
#ifndef KJ_DATAGEN_TERMS_H
#define KJ_DATAGEN_TERMS_H

#include "base/lexicon.h"

typedef enum {
    KJ_TERMS_NONE,    /* a matrix or spectra */
    KJ_TERMS_NUMBERS, /* keys that were all whole numbers: each is its own dimension */
    KJ_TERMS_NAMED, /* keys that we numbered, so that a dimension means nothing without its name */
    KJ_TERMS_POSITIONAL, /* a matrix whose files also name its columns */
} kj_terms_kind;

/* Starts zeroed. Release `names`. */
typedef struct {
    kj_terms_kind kind;
    /* For the last two kinds: string i names dimension i. None holds a zero byte, but one may be
     * empty or hold a line end. A number is written without sign or leading zeros. */
    kj_lexicon names;
} kj_terms;

#endif
