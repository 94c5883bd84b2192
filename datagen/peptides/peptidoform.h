/* A peptide with its modifications, and its name as a row. */
#ifndef KJ_DATAGEN_PEPTIDES_PEPTIDOFORM_H
#define KJ_DATAGEN_PEPTIDES_PEPTIDOFORM_H

#include "datagen/limits.h"
#include "datagen/peptides/digestion.h"

#define KJ_DECOY_PREFIX "decoy_"

typedef struct {
    char residues[KJ_MOST_PEPTIDE_RESIDUES + 1];
    int32_t shifts[KJ_MOST_PEPTIDE_RESIDUES]; /* that of a terminus is part of its residue's */
    size_t length;                            /* at least 2 */
    int64_t mass;                             /* neutral, in microdaltons */
    char before, after;                       /* in its first protein; '-' at an end */
    unsigned missed_cleavages;                /* a decoy has those of its target */
    unsigned modified;                        /* residues with a variable modification */
    bool decoy;
    const char *proteins; /* accessions between ';', each after KJ_DECOY_PREFIX for a decoy */
} kj_peptidoform;

typedef struct {
    /* They come by rising mass. None outlives the call. */
    bool (*put)(void *self, const kj_peptidoform *form, kj_error *error);
    /* Whether any of that mass, in daltons, is of use. NULL wants them all. */
    bool (*wants)(void *self, double mass);
    void *self;
} kj_peptidoform_sink;

enum { KJ_SEQUENCE_TEXT_SIZE = KJ_MOST_PEPTIDE_RESIDUES * (KJ_SHIFT_TEXT_SIZE + 3) + 8 };

/* Such as "K.AC[+57.021464]DK.L". Returns the length. */
size_t kj_write_flanked(const kj_peptidoform *form, char text[KJ_SEQUENCE_TEXT_SIZE]);

/* Writes that, " missed=0 mods=0 " and the proteins into a text that grows, from `*used` on, and
 * moves `*used` past its terminator. */
bool kj_append_peptidoform_name(const kj_peptidoform *form, char **text, size_t *used,
                                size_t *capacity, kj_error *error);

/* False for any other text. form->proteins points into `name`. */
bool kj_peptidoform_from_name(const char *name, kj_peptidoform *form);

/* The neutral masses of its b and y ions, ascending, in daltons. Returns their number. */
enum { KJ_MOST_IONS = 2 * KJ_MOST_PEPTIDE_RESIDUES };
size_t kj_fragment_masses(const kj_peptidoform *form, double masses[KJ_MOST_IONS]);

#endif
