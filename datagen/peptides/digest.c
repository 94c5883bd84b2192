#include "datagen/peptides/digest.h"

#include <string.h>

#include "datagen/sorting/records.h"

/* Cuts proteins into pieces, and puts those in order of mass. */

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

typedef struct {
    const kj_digestion *digestion;
    kj_peptidoform_sink sink; /* only its `wants` is used here */
    kj_record_sorter *pieces;
} kj_cleavage;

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

static kj_fixed_shifts fixed_shifts_of(const kj_digestion *digestion) {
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

/* `residues` holds upper-case letters, and '*' where a chain ends. No piece holds B, X or Z. */
static bool cleave(const kj_cleavage *how, uint32_t protein, const char *residues, size_t length,
                   kj_error *error) {
    const kj_digestion *digestion = how->digestion;
    const kj_enzyme *enzyme = kj_enzyme_of(digestion);
    int64_t lightest = 0;
    for (size_t kind = 0; kind < KJ_MOST_KINDS_OF_MODIFICATION; kind++)
        lightest = KJ_MIN(lightest, digestion->variable[kind].shift);
    protein_chain chain = {.how = how,
                           .fixed = fixed_shifts_of(digestion),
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

/* A decoy has its target's residues, so all that bears on a peptide has one mass. */
typedef struct {
    double mass;
    kj_bytes records;
    const kj_piece **pieces; /* into those, once they are complete */
    size_t count, capacity;
} isobars;

struct kj_digest {
    kj_digestion digestion;
    kj_fixed_shifts fixed;
    kj_peptidoform_sink sink;
    kj_record_sorter pieces;
    kj_bytes accessions;
    size_t *accession_starts;
    size_t protein_count, protein_capacity;
    isobars group;
    kj_bytes proteins; /* of the form at hand */
    kj_peptidoform form;
};

kj_digest *kj_digest_open(const kj_digestion *digestion, kj_peptidoform_sink sink,
                          size_t most_bytes, const char *temporary_folder, kj_error *error) {
    kj_digest *digest = kj_allocate(1, sizeof *digest, error);
    if (digest) {
        digest->digestion = *digestion;
        digest->fixed = fixed_shifts_of(digestion);
        digest->sink = sink;
        digest->pieces = kj_record_sorter_make(most_bytes, temporary_folder);
    }
    return digest;
}

void kj_digest_close(kj_digest *digest) {
    if (!digest)
        return;
    kj_record_sorter_release(&digest->pieces);
    free(digest->accessions.items);
    free(digest->accession_starts);
    free(digest->group.records.items);
    free(digest->group.pieces);
    free(digest->proteins.items);
    free(digest);
}

bool kj_digest_add(kj_digest *digest, const char *accession, const char *residues, size_t length,
                   kj_error *error) {
    size_t protein = digest->protein_count;
    if (protein == UINT32_MAX)
        return kj_fail(error, "a database holds at most %u proteins", UINT32_MAX);
    if (!kj_reserve(&digest->accession_starts, &digest->protein_capacity, protein + 1,
                    sizeof(size_t), error))
        return false;
    digest->accession_starts[digest->protein_count++] = digest->accessions.count;
    kj_cleavage how = {&digest->digestion, digest->sink, &digest->pieces};
    return kj_bytes_append(&digest->accessions, accession, strlen(accession) + 1, error) &&
           cleave(&how, (uint32_t)protein, residues, length, error);
}

static int as_weighed(char residue) {
    return residue == 'I' || residue == 'J' ? 'L' : residue;
}

/* `residues` stands in for those of `a`. */
static int compare_peptides(const kj_piece *a, const char *residues, const kj_piece *b) {
    if (a->length != b->length)
        return a->length - b->length;
    for (size_t i = 0; i < a->length; i++)
        if (as_weighed(residues[i]) != as_weighed(b->residues[i]))
            return as_weighed(residues[i]) - as_weighed(b->residues[i]);
    return memcmp(a->counts, b->counts, sizeof a->counts);
}

/* Records lie in the order of the proteins. */
static int by_peptide_then_protein(const void *first, const void *second) {
    const kj_piece *a = *(const kj_piece *const *)first;
    const kj_piece *b = *(const kj_piece *const *)second;
    int order = compare_peptides(a, a->residues, b);
    return order != 0 ? order : (a > b) - (a < b);
}

static bool is_target(const isobars *group, const kj_piece *like, const char *residues) {
    for (size_t low = 0, high = group->count; low < high;) {
        size_t middle = low + (high - low) / 2;
        int order = compare_peptides(like, residues, group->pieces[middle]);
        if (order == 0)
            return true;
        if (order < 0)
            high = middle;
        else
            low = middle + 1;
    }
    return false;
}

static bool list_proteins(kj_digest *digest, const kj_piece **pieces, size_t count,
                          kj_error *error) {
    kj_bytes *list = &digest->proteins;
    size_t prefix_bytes = digest->form.decoy ? strlen(KJ_DECOY_PREFIX) : 0;
    list->count = 0;
    for (size_t i = 0; i < count; i++) {
        if (i > 0 && pieces[i]->protein == pieces[i - 1]->protein)
            continue;
        const char *name =
            (const char *)digest->accessions.items + digest->accession_starts[pieces[i]->protein];
        if (!kj_bytes_append(list, KJ_DECOY_PREFIX, prefix_bytes, error) ||
            !kj_bytes_append(list, name, strlen(name) + 1, error))
            return false;
        list->items[list->count - 1] = ';';
    }
    list->items[list->count - 1] = '\0';
    digest->form.proteins = (const char *)list->items;
    return true;
}

/* Puts the form once for every way to place the `left` modifications from residue `first` on. */
static bool put_placements(kj_digest *digest, uint8_t left[KJ_MOST_KINDS_OF_MODIFICATION],
                           unsigned count, size_t first, kj_error *error) {
    kj_peptidoform *form = &digest->form;
    if (count == 0)
        return digest->sink.put(digest->sink.self, form, error);
    for (size_t at = first; at < form->length; at++) {
        for (size_t kind = 0; kind < KJ_MOST_KINDS_OF_MODIFICATION; kind++) {
            kj_modification one = digest->digestion.variable[kind];
            if (left[kind] == 0 || !(one.sites & kj_residue_bit(form->residues[at])))
                continue;
            left[kind]--;
            form->shifts[at] += one.shift;
            bool ok = put_placements(digest, left, count - 1, at + 1, error);
            form->shifts[at] -= one.shift;
            left[kind]++;
            if (!ok)
                return false;
        }
    }
    return true;
}

/* The form has its residues. */
static bool put_sequence(kj_digest *digest, const kj_piece **pieces, size_t count,
                         kj_error *error) {
    kj_peptidoform *form = &digest->form;
    for (size_t i = 0; i < form->length; i++)
        form->shifts[i] = digest->fixed.by_letter[form->residues[i] - 'A'];
    form->shifts[0] += digest->fixed.n_terminus;
    form->shifts[form->length - 1] += digest->fixed.c_terminus;
    uint8_t left[KJ_MOST_KINDS_OF_MODIFICATION];
    form->modified = 0;
    for (size_t kind = 0; kind < KJ_MOST_KINDS_OF_MODIFICATION; kind++)
        form->modified += left[kind] = pieces[0]->counts[kind];
    return list_proteins(digest, pieces, count, error) &&
           put_placements(digest, left, form->modified, 0, error);
}

/* `pieces` are the occurrences of one peptide. */
static bool put_peptide(kj_digest *digest, const kj_piece **pieces, size_t count, kj_error *error) {
    const kj_piece *piece = pieces[0];
    kj_peptidoform *form = &digest->form;
    size_t length = form->length = piece->length;
    memcpy(form->residues, piece->residues, length);
    form->residues[length] = '\0';
    form->mass = (int64_t)digest->group.mass;
    form->before = piece->before;
    form->after = piece->after;
    form->missed_cleavages = piece->missed_cleavages;
    form->decoy = false;
    if (!put_sequence(digest, pieces, count, error))
        return false;
    if (!digest->digestion.decoys)
        return true;
    const kj_enzyme *enzyme = kj_enzyme_of(&digest->digestion);
    size_t first = enzyme && *enzyme->before;
    for (size_t i = 0; i + 1 < length; i++)
        form->residues[first + i] = piece->residues[first + length - 2 - i];
    form->decoy = true;
    return is_target(&digest->group, piece, form->residues) ||
           put_sequence(digest, pieces, count, error);
}

static bool put_group(kj_digest *digest, kj_error *error) {
    isobars *group = &digest->group;
    if (group->count == 0)
        return true;
    if (!kj_reserve(&group->pieces, &group->capacity, group->count, sizeof(kj_piece *), error))
        return false;
    const kj_piece **pieces = group->pieces;
    for (size_t i = 0, at = 0; i < group->count; i++) {
        pieces[i] = (const void *)(group->records.items + at);
        at += kj_padded_record_size(sizeof(kj_piece) + pieces[i]->length);
    }
    qsort(pieces, group->count, sizeof(kj_piece *), by_peptide_then_protein);
    for (size_t first = 0, end = 1; first < group->count; first = end++) {
        while (end < group->count &&
               compare_peptides(pieces[first], pieces[first]->residues, pieces[end]) == 0)
            end++;
        if (!put_peptide(digest, pieces + first, end - first, error))
            return false;
    }
    group->count = group->records.count = 0;
    return true;
}

static bool take_piece(void *self, double mass, const void *bytes, size_t size, kj_error *error) {
    kj_digest *digest = self;
    isobars *group = &digest->group;
    if (mass != group->mass && !put_group(digest, error))
        return false;
    group->mass = mass;
    group->count++;
    group->records.count = kj_padded_record_size(group->records.count);
    return kj_bytes_append(&group->records, bytes, size, error);
}

bool kj_digest_finish(kj_digest *digest, kj_error *error) {
    return kj_record_sorter_finish(&digest->pieces, (kj_record_sink){take_piece, digest}, error) &&
           put_group(digest, error);
}
