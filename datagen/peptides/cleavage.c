#include "datagen/peptides/cleavage.h"

#include <string.h>

typedef struct {
    const kj_cleavage *how;
    kj_fixed_shifts fixed;
    bool specific;
    uint32_t after, unless_before, before; /* the enzyme's residues */
    int64_t most_unmodified;               /* the mass that modifications could bring into range */
    uint32_t protein;
    const char *residues;
    size_t length;
} protein_chain;

/* A stretch of the protein, as it grows. */
typedef struct {
    size_t first, length;
    unsigned missed_cleavages;
    unsigned sites[KJ_MOST_KINDS_OF_MODIFICATION];
    uint8_t counts[KJ_MOST_KINDS_OF_MODIFICATION];
} stretch;

kj_fixed_shifts kj_fixed_shifts_of(const kj_digestion *digestion) {
    kj_fixed_shifts shifts = {0};
    for (const kj_modification *one = digestion->fixed; one < digestion->fixed + KJ_MOST_FIXED;
         one++) {
        for (size_t letter = 0; letter < KJ_LETTERS; letter++)
            shifts.by_letter[letter] += one->sites >> letter & 1 ? one->shift : 0;
        shifts.n_terminus += one->sites == KJ_N_TERMINUS ? one->shift : 0;
        shifts.c_terminus += one->sites == KJ_C_TERMINUS ? one->shift : 0;
    }
    return shifts;
}

static uint32_t set_of(const char *letters) {
    uint32_t set = 0;
    for (; *letters; letters++)
        set |= kj_residue_bit(*letters);
    return set;
}

static bool ends_chain(const protein_chain *chain, size_t at) {
    return at == 0 || at == chain->length || chain->residues[at - 1] == '*' ||
           chain->residues[at] == '*';
}

/* Whether a peptide may end before residue `at`. */
static bool is_cut(const protein_chain *chain, size_t at) {
    if (!chain->specific || ends_chain(chain, at))
        return true;
    uint32_t left = kj_residue_bit(chain->residues[at - 1]);
    uint32_t right = kj_residue_bit(chain->residues[at]);
    return ((left & chain->after) && !(right & chain->unless_before)) || (right & chain->before);
}

static bool add_piece(const protein_chain *chain, const stretch *part, int64_t mass,
                      kj_error *error) {
    const kj_cleavage *how = chain->how;
    double daltons = (double)mass / KJ_DALTON;
    if (daltons < how->digestion->least_mass || daltons > how->digestion->most_mass ||
        (how->sink.wants && !how->sink.wants(how->sink.self, daltons)))
        return true;
    kj_piece *piece =
        kj_record_sorter_add(how->pieces, (double)mass, sizeof *piece + part->length, error);
    if (!piece)
        return false;
    size_t end = part->first + part->length;
    *piece = (kj_piece){.protein = chain->protein,
                        .before = '-',
                        .after = '-',
                        .missed_cleavages = (uint8_t)part->missed_cleavages,
                        .length = (uint8_t)part->length};
    if (!ends_chain(chain, part->first))
        piece->before = chain->residues[part->first - 1];
    if (!ends_chain(chain, end))
        piece->after = chain->residues[end];
    memcpy(piece->counts, part->counts, sizeof piece->counts);
    memcpy(piece->residues, chain->residues + part->first, part->length);
    return true;
}

/* Adds a piece for every way to take up to `left` modifications, of `kind` and the later kinds. */
static bool add_pieces(const protein_chain *chain, stretch *part, size_t kind, unsigned left,
                       int64_t mass, kj_error *error) {
    const kj_modification *variable = chain->how->digestion->variable;
    if (kind == KJ_MOST_KINDS_OF_MODIFICATION || !variable[kind].sites)
        return add_piece(chain, part, mass, error);
    for (unsigned count = 0; count <= KJ_MIN(left, part->sites[kind]); count++) {
        part->counts[kind] = (uint8_t)count;
        if (!add_pieces(chain, part, kind + 1, left - count,
                        mass + (int64_t)count * variable[kind].shift, error))
            return false;
    }
    return true;
}

static bool cleave_from(const protein_chain *chain, size_t first, kj_error *error) {
    const kj_digestion *digestion = chain->how->digestion;
    stretch part = {.first = first};
    int64_t mass = KJ_WATER + (int64_t)chain->fixed.n_terminus + chain->fixed.c_terminus;
    size_t end = KJ_MIN(chain->length, first + KJ_MOST_PEPTIDE_RESIDUES);
    for (size_t at = first; at < end && kj_is_residue(chain->residues[at]); at++) {
        char residue = chain->residues[at];
        mass += kj_residue_mass(residue) + chain->fixed.by_letter[residue - 'A'];
        if (mass > chain->most_unmodified)
            break;
        for (size_t kind = 0; kind < KJ_MOST_KINDS_OF_MODIFICATION; kind++)
            part.sites[kind] += (digestion->variable[kind].sites & kj_residue_bit(residue)) != 0;
        part.length++;
        if (!is_cut(chain, at + 1))
            continue;
        if (part.length >= 2 && !add_pieces(chain, &part, 0, digestion->most_modified, mass, error))
            return false;
        part.missed_cleavages += chain->specific;
        if (part.missed_cleavages > digestion->missed_cleavages)
            break;
    }
    return true;
}

bool kj_cleave(const kj_cleavage *how, uint32_t protein, const char *residues, size_t length,
               kj_error *error) {
    const kj_digestion *digestion = how->digestion;
    const kj_enzyme *enzyme = kj_enzyme_of(digestion);
    int64_t lightest = 0;
    for (size_t kind = 0; kind < KJ_MOST_KINDS_OF_MODIFICATION; kind++)
        lightest = KJ_MIN(lightest, digestion->variable[kind].shift);
    protein_chain chain = {.how = how,
                           .fixed = kj_fixed_shifts_of(digestion),
                           .specific = enzyme != NULL,
                           .after = enzyme ? set_of(enzyme->after) : 0,
                           .unless_before = enzyme ? set_of(enzyme->unless_before) : 0,
                           .before = enzyme ? set_of(enzyme->before) : 0,
                           .most_unmodified = (int64_t)(digestion->most_mass * KJ_DALTON) + 1 -
                                              lightest * digestion->most_modified,
                           .protein = protein,
                           .residues = residues,
                           .length = length};
    for (size_t first = 0; first < length; first++)
        if (is_cut(&chain, first) && !cleave_from(&chain, first, error))
            return false;
    return true;
}
