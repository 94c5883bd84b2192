/* Cuts proteins into pieces, and puts those in order of mass. */
#ifndef KJ_DATAGEN_PEPTIDES_CLEAVAGE_H
#define KJ_DATAGEN_PEPTIDES_CLEAVAGE_H

#include "datagen/peptides/peptidoform.h"
#include "datagen/sorting/records.h"

/* One occurrence of a peptide, with so many of each variable modification at no sites yet. It is a
 * record of the sorter, whose key is its mass in microdaltons. */
typedef struct {
    uint32_t protein;
    uint8_t counts[KJ_MOST_KINDS_OF_MODIFICATION];
    char before, after;
    uint8_t missed_cleavages;
    uint8_t length;
    char residues[]; /* with no terminator */
} kj_piece;

/* What the fixed modifications add. */
typedef struct {
    int32_t by_letter[KJ_LETTERS];
    int32_t n_terminus, c_terminus;
} kj_fixed_shifts;

kj_fixed_shifts kj_fixed_shifts_of(const kj_digestion *digestion);

typedef struct {
    const kj_digestion *digestion;
    kj_peptidoform_sink sink; /* only its `wants` is used here */
    kj_record_sorter *pieces;
} kj_cleavage;

/* `residues` holds upper-case letters, and '*' where a chain ends. No piece holds B, X or Z. */
bool kj_cleave(const kj_cleavage *how, uint32_t protein, const char *residues, size_t length,
               kj_error *error);

#endif
