/* The stand-in for the paper's Yeast and Worm: a peptide's fragment ions, as an ion trap would
 * record them, among noise peaks. The constants are fitted to statistics of real yeast spectra,
 * which test_stand_in.c lists, and to nothing that a kernel does.
 *
 * - Each spectrum is of a made-up tryptic peptide with charge 2 or 3. Its peaks are b and y
 *   ions, their first isotopes, losses of water and ammonia, doubly charged forms and a ions,
 *   among noise peaks.
 * - A peptide keeps its pattern of fragmentation, so its spectra resemble each other; m/z
 *   errors, intensities and noise are drawn anew each time.
 * - 60% of spectra come from a library of 200,000 peptides that all seeds share, some far more
 *   often than others. The rest are of peptides seen once. */
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#include "base/memory.h"
#include "base/portable_math.h"
#include "base/random.h"
#include "datagen/generators/private.h"
#include "datagen/peptides/chemistry.h"

/* Made-up tryptic peptides, each with its own lasting pattern of fragmentation. */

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

static const double PROTON = 1.007276, NEUTRON = 1.003355;
static const double WATER = 18.010565, AMMONIA = 17.026549, CARBON_MONOXIDE = 27.994915;

/* Monoisotopic, with cysteine carbamidomethylated. */
static const double residue_masses['Z' + 1] = {
    ['A'] = 71.03711,  ['C'] = 160.03065, ['D'] = 115.02694, ['E'] = 129.04259, ['F'] = 147.06841,
    ['G'] = 57.02146,  ['H'] = 137.05891, ['I'] = 113.08406, ['K'] = 128.09496, ['L'] = 113.08406,
    ['M'] = 131.04049, ['N'] = 114.04293, ['P'] = 97.05276,  ['Q'] = 128.05858, ['R'] = 156.10111,
    ['S'] = 87.03203,  ['T'] = 101.04768, ['V'] = 99.06841,  ['W'] = 186.07931, ['Y'] = 163.06333,
};

/* Each about as often as in proteins. Trypsin cuts after K and R, so those come only last. */
static const char inner_residues[] =
    "AAAAACDDDDEEEEEFFFGGGGHHIIIILLLLLLLMNNNNPPPQQQSSSSSSTTTTVVVVWYY";
static const char last_residues[] = "KKKRR";

enum { SHORTEST_PEPTIDE = 7, LONGEST_DOUBLY_CHARGED = 18 };

/* Standard deviations of the logarithm of abundance. */
static const double BOND_DEVIATION = 0.7, ION_DEVIATION = 0.55;

/* Abundances relative to a y ion, and of an ion's companions relative to it. */
static const double B_ION = 0.55, BEFORE_PROLINE = 4, AFTER_PROLINE = 0.25;
static const double WATER_LOSS = 0.2, AMMONIA_LOSS = 0.12, A_ION = 0.1, ISOTOPE_A_DALTON = 0.0003;
static const double DOUBLY_CHARGED_FROM_2 = 0.06, DOUBLY_CHARGED_FROM_3 = 0.7;

static size_t draw_sequence(kj_random *random, char *sequence) {
    double unit = kj_random_unit(random);
    double favouring_short = unit * (1 + 2 * unit * unit) / 3;
    size_t length =
        SHORTEST_PEPTIDE + (size_t)(favouring_short * (KJ_LONGEST_PEPTIDE - SHORTEST_PEPTIDE));
    for (size_t i = 0; i + 1 < length; i++)
        sequence[i] = inner_residues[kj_random_below(random, sizeof inner_residues - 1)];
    sequence[length - 1] = last_residues[kj_random_below(random, sizeof last_residues - 1)];
    sequence[length] = '\0';
    return length;
}

static double scattered(kj_random *random, double abundance, double deviation) {
    return abundance * kj_portable_exp(deviation * kj_random_bell(random));
}

static void add_fragment(kj_peptide *peptide, double mz, double abundance) {
    peptide->fragments[peptide->fragment_count++] = (kj_fragment){mz, abundance};
}

/* The singly charged ion, its first isotope, its neutral losses and its doubly charged form. */
static void add_ion(kj_peptide *peptide, kj_random *random, double mass, double abundance,
                    bool is_b) {
    double mz = mass + PROTON;
    double doubly = peptide->charge == 2 ? DOUBLY_CHARGED_FROM_2 : DOUBLY_CHARGED_FROM_3;
    add_fragment(peptide, mz, scattered(random, abundance, ION_DEVIATION));
    add_fragment(peptide, mz + NEUTRON, abundance * ISOTOPE_A_DALTON * mass);
    add_fragment(peptide, mz - WATER, scattered(random, abundance * WATER_LOSS, ION_DEVIATION));
    add_fragment(peptide, mz - AMMONIA, scattered(random, abundance * AMMONIA_LOSS, ION_DEVIATION));
    add_fragment(peptide, mass / 2 + PROTON, scattered(random, abundance * doubly, ION_DEVIATION));
    if (is_b)
        add_fragment(peptide, mz - CARBON_MONOXIDE, abundance * A_ION);
}

/* How readily the bond before residue `at` breaks: most in the middle, and before a proline. */
static double bond_weakness(const char *sequence, size_t at, size_t length) {
    double place = (double)at / (double)length;
    return 4 * place * (1 - place) * (sequence[at] == 'P' ? BEFORE_PROLINE : 1) *
           (sequence[at - 1] == 'P' ? AFTER_PROLINE : 1);
}

/* A number always gives the same peptide. */
static void peptide_make(uint64_t number, kj_peptide *peptide) {
    kj_random random = kj_random_seeded(number);
    size_t length = draw_sequence(&random, peptide->sequence);
    peptide->mass = WATER;
    for (size_t i = 0; i < length; i++)
        peptide->mass += residue_masses[(size_t)peptide->sequence[i]];
    peptide->charge = length > LONGEST_DOUBLY_CHARGED ? 3 : 2;
    peptide->precursor_mz = peptide->mass / peptide->charge + PROTON;

    peptide->fragment_count = 0;
    double b_mass = 0;
    for (size_t at = 1; at < length; at++) {
        b_mass += residue_masses[(size_t)peptide->sequence[at - 1]];
        double abundance =
            scattered(&random, bond_weakness(peptide->sequence, at, length), BOND_DEVIATION);
        peptide->b_masses[at - 1] = b_mass;
        peptide->b_masses[at] = 0;
        add_ion(peptide, &random, b_mass, abundance * B_ION, true);
        add_ion(peptide, &random, peptide->mass - b_mass, abundance, false);
    }
    add_fragment(peptide, peptide->precursor_mz - WATER / peptide->charge,
                 scattered(&random, 1, 2 * ION_DEVIATION));
}

enum { BINS_A_DALTON = 10, HIGHEST_MZ = 2000, MOST_PEAKS = 600 };

/* All seeds draw from one library, in which peptide n has a chance near 1 / (n + LIBRARY_HEAD).
 * The other spectra are of peptides that are seen once. */
static const double LIBRARY_SHARE = 0.6, LIBRARY_SIZE = 200000, LIBRARY_HEAD = 200;

static const double LOWEST_MZ_OF_PRECURSOR = 0.3; /* an ion trap loses lighter fragments */
static const double NOMINAL_MASS_STEP = 1.0005;   /* peptide masses cluster at its multiples */
static const double FRAGMENT_MZ_ERROR = 0.1, NOISE_MZ_ERROR = 0.22;

/* The median noise peak beside a usual y ion, and standard deviations of logarithms. */
static const double NOISE_LEVEL = 0.07, NOISE_DEVIATION = 1.1, REPEAT_DEVIATION = 0.35;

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
                        double deviation) {
    kj_draft *draft = self->draft;
    mz += mz_error * kj_random_bell(&draft->random);
    if (mz < self->lowest_mz || mz >= self->highest_mz)
        return;
    intensity *= kj_portable_exp(deviation * kj_random_bell(&draft->random));
    *kj_tally_at(&draft->tally, (uint32_t)(mz * BINS_A_DALTON + 0.5)) += (float)intensity;
}

/* The fewer peaks a spectrum has, the more of the faint fragments it misses. */
static void record_fragments(const scan *self, const kj_peptide *peptide) {
    double faintest = NOISE_LEVEL * (double)peptide->fragment_count / self->peaks;
    for (size_t i = 0; i < peptide->fragment_count; i++) {
        kj_fragment fragment = peptide->fragments[i];
        if (fragment.abundance > faintest)
            record_peak(self, fragment.mz, FRAGMENT_MZ_ERROR, fragment.abundance, REPEAT_DEVIATION);
    }
}

/* Noise thins out towards both ends of the range, and more slowly towards the top. */
static void record_noise(const scan *self) {
    kj_random *random = &self->draft->random;
    while (self->draft->tally.count < self->peaks) {
        double unit = kj_random_unit(random);
        double place = 0.3 * kj_random_unit(random) + unit * (0.5 + 0.2 * unit * unit);
        int nominal = (int)(self->lowest_mz + place * (self->highest_mz - self->lowest_mz));
        record_peak(self, nominal * NOMINAL_MASS_STEP, NOISE_MZ_ERROR, NOISE_LEVEL,
                    NOISE_DEVIATION);
    }
}

static void draw(const kj_generator *generator, kj_draft *draft) {
    (void)generator;
    kj_random *random = &draft->random;
    kj_peptide peptide;
    peptide_make(draw_peptide_number(random), &peptide);
    snprintf(draft->name, sizeof draft->name, "stand-in %s/%d", peptide.sequence, peptide.charge);
    draft->precursor = (kj_precursor){.key = peptide.precursor_mz, .charges = 1U << peptide.charge};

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
    peptide_make(draft->number % 2 ? unseen : (uint64_t)LIBRARY_HEAD + draft->number / 2, &peptide);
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
