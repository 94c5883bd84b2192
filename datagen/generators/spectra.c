/* The stand-in for the paper's Yeast and Worm: a peptide's fragment ions, as an ion trap would
 * record them, among noise peaks. The constants are fitted to statistics of real yeast spectra,
 * which docs/data.md lists, and to nothing that a kernel does. */
#include <stdio.h>

#include "base/memory.h"
#include "base/portable_math.h"
#include "datagen/generators/model.h"
#include "datagen/generators/peptide.h"
#include "datagen/peptides/chemistry.h"

enum { BINS_A_DALTON = 10, HIGHEST_MZ = 2000, MOST_PEAKS = 600 };

/* All seeds draw from one library, in which peptide n has a chance near 1 / (n + LIBRARY_HEAD).
 * The other spectra are of peptides that are seen once. */
static const double LIBRARY_SHARE = 0.6, LIBRARY_SIZE = 200000, LIBRARY_HEAD = 200;

static const double LOWEST_MZ_OF_PRECURSOR = 0.3; /* an ion trap loses lighter fragments */
static const double NOMINAL_MASS_STEP = 1.0005;   /* peptide masses cluster at its multiples */
static const double FRAGMENT_MZ_ERROR = 0.1, NOISE_MZ_ERROR = 0.22;

/* The median noise peak beside a usual y ion, and standard deviations of logarithms. */
static const double NOISE_LEVEL = 0.07, NOISE_SPREAD = 1.1, REPEAT_SPREAD = 0.35;

/* Distributions, as their values at these shares of all spectra. */
static const double shares[] = {0, 0.05, 0.25, 0.5, 0.75, 0.95, 1};
static const double peak_counts[] = {40, 128, 245, 322, 390, 482, MOST_PEAKS};
static const double log_norms[] = {4, 5.49, 7.77, 9.01, 10.11, 11.8, 13.5};

/* How often a spectrum ranks alike in both: weak spectra tend to have few peaks. */
static const double RANKED_ALIKE = 0.5;

/* What one spectrum can record. */
typedef struct {
    kj_draft *draft;
    double lowest_mz, highest_mz;
    uint32_t peaks;
} scan;

static double quantile(const double *values, double share) {
    size_t i = 1;
    while (i + 1 < KJ_COUNT_OF(shares) && shares[i] < share)
        i++;
    double part = (share - shares[i - 1]) / (shares[i] - shares[i - 1]);
    return values[i - 1] + part * (values[i] - values[i - 1]);
}

static uint64_t draw_peptide_number(kj_random *random) {
    if (kj_random_unit(random) >= LIBRARY_SHARE)
        return kj_random_next(random);
    double log_range = kj_portable_log(1 + LIBRARY_SIZE / LIBRARY_HEAD);
    return (uint64_t)(LIBRARY_HEAD * kj_portable_exp(kj_random_unit(random) * log_range));
}

static void record_peak(const scan *self, double mz, double mz_error, double intensity,
                        double spread) {
    kj_draft *draft = self->draft;
    mz += mz_error * kj_random_bell(&draft->random);
    if (mz < self->lowest_mz || mz >= self->highest_mz)
        return;
    intensity *= kj_portable_exp(spread * kj_random_bell(&draft->random));
    *kj_tally_at(&draft->tally, (uint32_t)(mz * BINS_A_DALTON + 0.5)) += (float)intensity;
}

/* The fewer peaks a spectrum has, the more of the faint fragments it misses. */
static void record_fragments(const scan *self, const kj_peptide *peptide) {
    double faintest = NOISE_LEVEL * (double)peptide->fragment_count / self->peaks;
    for (size_t i = 0; i < peptide->fragment_count; i++) {
        kj_fragment fragment = peptide->fragments[i];
        if (fragment.abundance > faintest)
            record_peak(self, fragment.mz, FRAGMENT_MZ_ERROR, fragment.abundance, REPEAT_SPREAD);
    }
}

/* Noise thins out towards both ends of the range, and more slowly towards the top. */
static void record_noise(const scan *self) {
    kj_random *random = &self->draft->random;
    while (self->draft->tally.count < self->peaks) {
        double unit = kj_random_unit(random);
        double place = 0.3 * kj_random_unit(random) + unit * (0.5 + 0.2 * unit * unit);
        int nominal = (int)(self->lowest_mz + place * (self->highest_mz - self->lowest_mz));
        record_peak(self, nominal * NOMINAL_MASS_STEP, NOISE_MZ_ERROR, NOISE_LEVEL, NOISE_SPREAD);
    }
}

static void draw(const kj_generator *generator, kj_draft *draft) {
    (void)generator;
    kj_random *random = &draft->random;
    kj_peptide peptide;
    kj_peptide_make(draw_peptide_number(random), &peptide);
    snprintf(draft->name, sizeof draft->name, "stand-in %s/%d", peptide.sequence, peptide.charge);
    draft->precursor = (kj_precursor){peptide.precursor_mz, 1U << peptide.charge};

    double strength = kj_random_unit(random);
    double richness = kj_random_unit(random) < RANKED_ALIKE ? strength : kj_random_unit(random);
    scan self = {
        .draft = draft,
        .lowest_mz = LOWEST_MZ_OF_PRECURSOR * peptide.precursor_mz,
        .highest_mz = KJ_MIN(peptide.mass, HIGHEST_MZ - 1),
        .peaks = (uint32_t)quantile(peak_counts, richness),
    };
    record_fragments(&self, &peptide);
    record_noise(&self);
    kj_tally_scale_to_norm(&draft->tally, kj_portable_exp(quantile(log_norms, strength)));
}

/* Every other row is the next peptide of the library, and the rest are in no spectrum. */
static void draw_theoretical(const kj_generator *generator, kj_draft *draft) {
    (void)generator;
    uint64_t unseen = kj_random_next(&draft->random);
    kj_peptide peptide;
    kj_peptide_make(draft->number % 2 ? unseen : (uint64_t)LIBRARY_HEAD + draft->number / 2,
                    &peptide);
    snprintf(draft->name, sizeof draft->name, "stand-in %s", peptide.sequence);
    draft->precursor = (kj_precursor){.key = peptide.mass};
    for (const double *b = peptide.b_masses; *b > 0; b++) {
        const double ions[] = {*b + KJ_PROTON / KJ_DALTON,
                               peptide.mass - *b + KJ_PROTON / KJ_DALTON};
        for (size_t i = 0; i < KJ_COUNT_OF(ions); i++)
            if (ions[i] < HIGHEST_MZ - 1)
                *kj_tally_at(&draft->tally, (uint32_t)(ions[i] * BINS_A_DALTON + 0.5)) = 1;
    }
}

static uint32_t most_nnz(const kj_generator *generator) {
    (void)generator;
    return KJ_MAX((uint32_t)MOST_PEAKS, (uint32_t)KJ_MOST_FRAGMENTS);
}

const kj_model kj_spectra_model = {
    .name = "spectra",
    .dims = HIGHEST_MZ * BINS_A_DALTON,
    .stand_in = true,
    .most_nnz = most_nnz,
    .draw = draw,
};

const kj_model kj_peptides_model = {
    .name = "peptides",
    .dims = HIGHEST_MZ * BINS_A_DALTON,
    .stand_in = true,
    .most_nnz = most_nnz,
    .draw = draw_theoretical,
};
