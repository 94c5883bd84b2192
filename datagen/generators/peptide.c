#include "datagen/generators/peptide.h"

#include <stdbool.h>

#include "base/portable_math.h"
#include "base/random.h"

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
static const double BOND_SPREAD = 0.7, ION_SPREAD = 0.55;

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

static double scattered(kj_random *random, double abundance, double spread) {
    return abundance * kj_portable_exp(spread * kj_random_bell(random));
}

static void add_fragment(kj_peptide *peptide, double mz, double abundance) {
    peptide->fragments[peptide->fragment_count++] = (kj_fragment){mz, abundance};
}

/* The singly charged ion, its first isotope, its neutral losses and its doubly charged form. */
static void add_ion(kj_peptide *peptide, kj_random *random, double mass, double abundance,
                    bool is_b) {
    double mz = mass + PROTON;
    double doubly = peptide->charge == 2 ? DOUBLY_CHARGED_FROM_2 : DOUBLY_CHARGED_FROM_3;
    add_fragment(peptide, mz, scattered(random, abundance, ION_SPREAD));
    add_fragment(peptide, mz + NEUTRON, abundance * ISOTOPE_A_DALTON * mass);
    add_fragment(peptide, mz - WATER, scattered(random, abundance * WATER_LOSS, ION_SPREAD));
    add_fragment(peptide, mz - AMMONIA, scattered(random, abundance * AMMONIA_LOSS, ION_SPREAD));
    add_fragment(peptide, mass / 2 + PROTON, scattered(random, abundance * doubly, ION_SPREAD));
    if (is_b)
        add_fragment(peptide, mz - CARBON_MONOXIDE, abundance * A_ION);
}

/* How readily the bond before residue `at` breaks: most in the middle, and before a proline. */
static double bond_weakness(const char *sequence, size_t at, size_t length) {
    double place = (double)at / (double)length;
    return 4 * place * (1 - place) * (sequence[at] == 'P' ? BEFORE_PROLINE : 1) *
           (sequence[at - 1] == 'P' ? AFTER_PROLINE : 1);
}

void kj_peptide_make(uint64_t number, kj_peptide *peptide) {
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
            scattered(&random, bond_weakness(peptide->sequence, at, length), BOND_SPREAD);
        peptide->b_masses[at - 1] = b_mass;
        peptide->b_masses[at] = 0;
        add_ion(peptide, &random, b_mass, abundance * B_ION, true);
        add_ion(peptide, &random, peptide->mass - b_mass, abundance, false);
    }
    add_fragment(peptide, peptide->precursor_mz - WATER / peptide->charge,
                 scattered(&random, 1, 2 * ION_SPREAD));
}
