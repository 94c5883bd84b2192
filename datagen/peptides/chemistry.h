/* Monoisotopic masses, in whole microdaltons, so that a sum does not depend on its order. */
#ifndef KJ_DATAGEN_PEPTIDES_CHEMISTRY_H
#define KJ_DATAGEN_PEPTIDES_CHEMISTRY_H

#include <stdbool.h>
#include <stdint.h>

#define KJ_DALTON 1e6
enum { KJ_WATER = 18010565, KJ_PROTON = 1007276, KJ_ISOTOPE_STEP = 1003355, KJ_LETTERS = 26 };

/* By upper-case letter; 0 for B, X and Z, which stand for several residues. */
static inline int64_t kj_residue_mass(char letter) {
    static const int32_t masses[KJ_LETTERS] = {
        71037114,  0,         103009185, 115026943, 129042593, 147068414, 57021464,
        137058912, 113084064, 113084064, 128094963, 113084064, 131040485, 114042927,
        237147727, 97052764,  128058578, 156101111, 87032028,  101047678, 150953635,
        99068414,  186079313, 0,         163063329, 0};
    return masses[letter - 'A'];
}

static inline bool kj_is_residue(char c) {
    return c >= 'A' && c <= 'Z' && kj_residue_mass(c) > 0;
}

/* A set of residues has one of these for each. */
static inline uint32_t kj_residue_bit(char letter) {
    return 1U << (letter - 'A');
}

/* Of an ion that got its charge from protons. */
static inline double kj_neutral_mass(double mz, unsigned charge) {
    return (mz - KJ_PROTON / KJ_DALTON) * charge;
}

#endif
