/* How proteins become peptides. */
#ifndef KJ_DATAGEN_PEPTIDES_DIGESTION_H
#define KJ_DATAGEN_PEPTIDES_DIGESTION_H

#include <stddef.h>

#include "base/error.h"
#include "datagen/peptides/chemistry.h"

enum { KJ_MOST_KINDS_OF_MODIFICATION = 4, KJ_MOST_MODIFIED = 5, KJ_MOST_FIXED = 8 };

/* Beside those of residues, for a fixed modification. */
enum { KJ_N_TERMINUS = 1 << KJ_LETTERS, KJ_C_TERMINUS = 2 << KJ_LETTERS };

typedef struct {
    uint32_t sites; /* kj_residue_bit of each; 0 ends a list */
    int32_t shift;  /* in microdaltons */
} kj_modification;

typedef struct {
    const char *name;
    /* It cuts after the first residues unless one of the second follows, and before the third. */
    const char *after, *unless_before, *before;
} kj_enzyme;

/* A plain value. The comments give the setter's keys. */
typedef struct {
    uint32_t enzyme;                      /* enzyme; see kj_enzyme_of */
    uint32_t missed_cleavages;            /* missed_cleavages */
    double least_mass, most_mass;         /* peptide_mass, with the modifications */
    kj_modification fixed[KJ_MOST_FIXED]; /* fixed_mods */
    kj_modification variable[KJ_MOST_KINDS_OF_MODIFICATION]; /* variable_mods */
    uint32_t most_modified; /* max_mods: variable ones in a peptide */
    bool decoys;            /* decoys */
} kj_digestion;

/* Trypsin, and cysteine that iodoacetamide has alkylated. */
#define KJ_DIGESTION_DEFAULTS                                                                      \
    {                                                                                              \
        .missed_cleavages = 2, .least_mass = 600, .most_mass = 5000,                               \
        .fixed = {{1U << ('C' - 'A'), 57021464}}, .most_modified = 2, .decoys = true               \
    }

/* NULL for `none`, which cuts everywhere and counts no missed cleavages. */
const kj_enzyme *kj_enzyme_of(const kj_digestion *digestion);

/* Each setter is false for a wrong value. */
#define KJ_ENZYME_NAMES                                                                            \
    "trypsin, trypsin/p, lys-c, lys-n, arg-c, asp-n, glu-c, chymotrypsin or none"
bool kj_set_enzyme(kj_digestion *digestion, const char *value);
bool kj_set_peptide_mass(kj_digestion *digestion, const char *value);
bool kj_set_fixed_modifications(kj_digestion *digestion, const char *value);
bool kj_set_variable_modifications(kj_digestion *digestion, const char *value);

enum { KJ_DIGESTION_TEXT_SIZE = 768, KJ_SHIFT_TEXT_SIZE = 16 };

/* As options. Settings that differ give other texts. Returns `text`. */
const char *kj_digestion_text(const kj_digestion *digestion, char text[KJ_DIGESTION_TEXT_SIZE]);

/* Such as "+57.021464". Returns the length. */
size_t kj_shift_write(int32_t shift, char text[KJ_SHIFT_TEXT_SIZE]);

/* Reads that, up to 2,000 daltons. Returns its end, or NULL. */
const char *kj_shift_scan(const char *text, int32_t *shift);

#endif
