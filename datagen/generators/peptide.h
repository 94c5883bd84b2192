/* Made-up tryptic peptides, each with its own lasting pattern of fragmentation. */
#ifndef KJ_GENERATORS_PEPTIDE_H
#define KJ_GENERATORS_PEPTIDE_H

#include <stddef.h>
#include <stdint.h>

enum {
    KJ_LONGEST_PEPTIDE = 28,
    KJ_MOST_FRAGMENTS = 12 * KJ_LONGEST_PEPTIDE, /* a b and a y series of six ions each */
};

typedef struct {
    double mz;
    double abundance; /* relative; about 1 for a usual y ion */
} kj_fragment;

typedef struct {
    char sequence[KJ_LONGEST_PEPTIDE + 1];
    int charge;
    double mass; /* neutral and monoisotopic, in daltons */
    double precursor_mz;
    double b_masses[KJ_LONGEST_PEPTIDE]; /* neutral, one for each bond, and then 0 */
    kj_fragment fragments[KJ_MOST_FRAGMENTS];
    size_t fragment_count;
} kj_peptide;

/* A number always gives the same peptide. */
void kj_peptide_make(uint64_t number, kj_peptide *peptide);

#endif
