/* Rows whose dot product is XCorr (Eng et al., 1994 and 2008).
 *
 * One row of a peptide serves every charge of a precursor. Its dimensions are cells of neutral
 * fragment mass, and a cell ends wherever the fragment's bin ends at charge 1, 2 or 3. So a cell's
 * number is the sum of those three bins, and a spectrum's weight there is the sum over the charges
 * that its precursor allows.
 *
 * The recipe is Comet's. Take the square roots of the peaks, and keep the highest in each bin.
 * Drop those under 5% of the highest, scale each of ten equal ranges to 50, and take from each
 * bin the mean of the 75 on either side. XCorr is 0.005 times the sum at the peptide's b and y
 * ions, at charges from 1 to one below the precursor's and at most 3; a bin counts once. With
 * bins under 0.25, a bin also gets half of either neighbour. A dot product comes near it: that
 * counts a bin once for each charge, and subtracts nothing from fine bins. */
#ifndef KJ_DATAGEN_PEPTIDES_XCORR_H
#define KJ_DATAGEN_PEPTIDES_XCORR_H

#include "datagen/peptides/peptidoform.h"
#include "datagen/spectrum.h"

#define KJ_NARROWEST_XCORR_BIN 0.005

/* Also holds scratch, so one thread uses it at a time. The rows that it gives last until its next
 * call of the same function. */
typedef struct kj_xcorr kj_xcorr;

/* The width is at least KJ_NARROWEST_XCORR_BIN. */
kj_xcorr *kj_xcorr_open(double bin_width, double bin_offset, kj_error *error);
void kj_xcorr_close(kj_xcorr *xcorr); /* accepts NULL */

/* The charges that are stated; if none is, 1 where nearly all intensity lies below the precursor,
 * and else 2 and 3. Returns their number, which is 0 without a precursor. */
size_t kj_candidate_ions(const kj_spectrum *spectrum, kj_ion ions[KJ_MOST_STATED_IONS]);

/* The spectrum's peaks in bins, evened out. */
bool kj_xcorr_even_out(kj_xcorr *xcorr, const kj_spectrum *spectrum, const kj_ion *ions,
                       size_t ion_count, kj_row *even, kj_error *error);

/* About how far in m/z a peak may lie from an ion and count for it; 0 for coarse bins, which are no
 * wider than the errors of their instruments. */
double kj_xcorr_fine_reach(const kj_xcorr *xcorr);

/* Fragments are scored at the charges from 1 to this. */
unsigned kj_most_fragment_charge(unsigned precursor_charge);

/* The row of such peaks, for one reading of their precursor. */
bool kj_xcorr_spectrum_row(kj_xcorr *xcorr, const kj_row *even, kj_ion ion, kj_row *row,
                           kj_error *error);

/* XCorr itself. The product of the rows is near it, but counts a bin once for each charge at which
 * an ion falls into it, and takes no background from fine bins. */
double kj_xcorr_of(const kj_xcorr *xcorr, const kj_row *even, unsigned charge,
                   const kj_peptidoform *form);

/* Writes a peptide's dimensions, whose weights are 1. Returns their number. Threads may share this
 * and kj_xcorr_of. */
uint32_t kj_xcorr_peptide_dims(const kj_xcorr *xcorr, const kj_peptidoform *form,
                               uint32_t dims[KJ_MOST_IONS]);

#endif
