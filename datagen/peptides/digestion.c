#include "datagen/peptides/digestion.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "base/number.h"
#include "datagen/limits.h"

static const kj_enzyme enzymes[] = {
    {"trypsin", "KR", "P", ""}, {"trypsin/p", "KR", "", ""},       {"lys-c", "K", "P", ""},
    {"lys-n", "", "", "K"},     {"arg-c", "R", "P", ""},           {"asp-n", "", "", "D"},
    {"glu-c", "DE", "P", ""},   {"chymotrypsin", "FLWY", "P", ""}, {"none", NULL, NULL, NULL},
};

static const struct {
    const char *name;
    uint32_t site;
} termini[] = {{"Nterm", KJ_N_TERMINUS}, {"Cterm", KJ_C_TERMINUS}};

const kj_enzyme *kj_enzyme_of(const kj_digestion *digestion) {
    return enzymes[digestion->enzyme].after ? &enzymes[digestion->enzyme] : NULL;
}

bool kj_set_enzyme(kj_digestion *digestion, const char *value) {
    for (digestion->enzyme = 0; digestion->enzyme < KJ_COUNT_OF(enzymes); digestion->enzyme++)
        if (strcasecmp(value, enzymes[digestion->enzyme].name) == 0)
            return true;
    return false;
}

bool kj_set_peptide_mass(kj_digestion *digestion, const char *value) {
    const char *end = kj_number_scan(value, '.', &digestion->least_mass);
    return end && (*end == '-' || *end == ':') && kj_number_read(end + 1, &digestion->most_mass) &&
           digestion->least_mass >= 0 && digestion->least_mass < digestion->most_mass &&
           digestion->most_mass <= KJ_HEAVIEST_PEPTIDE;
}

size_t kj_shift_write(int32_t shift, char text[KJ_SHIFT_TEXT_SIZE]) {
    char digits[KJ_NUMBER_SIZE];
    uint64_t size = (uint64_t)llabs(shift);
    size_t length = kj_whole_write(size / 1000000, digits);
    text[0] = shift < 0 ? '-' : '+';
    memcpy(text + 1, digits, length++);
    kj_whole_write(size % 1000000 + 1000000, digits);
    digits[0] = '.';
    memcpy(text + length, digits, 7);
    for (length += 7; text[length - 1] == '0';)
        length--;
    length -= text[length - 1] == '.';
    text[length] = '\0';
    return length;
}

const char *kj_shift_scan(const char *text, int32_t *shift) {
    double daltons = 0;
    const char *end = *text == '+' || *text == '-' ? kj_number_scan(text, '.', &daltons) : NULL;
    if (!end || !(fabs(daltons) <= KJ_MOST_SHIFT))
        return NULL;
    *shift = (int32_t)lround(daltons * KJ_DALTON);
    return end;
}

static const char *scan_sites(const char *text, bool with_termini, uint32_t *sites) {
    *sites = 0;
    for (size_t i = 0; i < KJ_COUNT_OF(termini); i++) {
        if (strncasecmp(text, termini[i].name, strlen(termini[i].name)) == 0) {
            *sites = termini[i].site;
            return with_termini ? text + strlen(termini[i].name) : NULL;
        }
    }
    for (char letter; kj_is_residue(letter = (char)toupper((unsigned char)*text)); text++)
        *sites |= kj_residue_bit(letter);
    return *sites ? text : NULL;
}

static bool is_repeated(const kj_modification *list, size_t last) {
    for (size_t i = 0; i < last; i++)
        if ((list[i].sites & list[last].sites) && list[i].shift == list[last].shift)
            return true;
    return false;
}

static bool read_list(const char *text, bool with_termini, kj_modification *list, size_t most) {
    memset(list, 0, most * sizeof *list);
    if (strcasecmp(text, "none") == 0)
        return true;
    for (size_t count = 0; count < most; count++) {
        text = scan_sites(text + strspn(text, " "), with_termini, &list[count].sites);
        text = text ? kj_shift_scan(text, &list[count].shift) : NULL;
        if (!text || list[count].shift == 0 || is_repeated(list, count))
            return false;
        text += strspn(text, " ");
        if (*text != ',')
            return !*text;
        text++;
    }
    return false;
}

/* Whether each residue keeps a tenth of the lightest one's mass, and a sum of shifts stays within
 * the limit of one, whichever modifications meet on it. */
static bool leaves_sound_residues(const kj_digestion *digestion) {
    for (int place = 0; place < KJ_LETTERS; place++) {
        char letter = (char)('A' + place);
        uint32_t bit = kj_residue_bit(letter);
        int64_t losses = 0;
        int64_t all = 0;
        for (size_t i = 0; i < KJ_MOST_FIXED + KJ_MOST_KINDS_OF_MODIFICATION; i++) {
            kj_modification one =
                i < KJ_MOST_FIXED ? digestion->fixed[i] : digestion->variable[i - KJ_MOST_FIXED];
            int64_t shift = one.sites & (bit | KJ_N_TERMINUS | KJ_C_TERMINUS) ? one.shift : 0;
            losses += KJ_MIN(shift, 0);
            all += llabs(shift);
        }
        if (kj_is_residue(letter) &&
            (kj_residue_mass(letter) + losses < kj_residue_mass('G') / 10 ||
             (double)all > KJ_MOST_SHIFT * KJ_DALTON))
            return false;
    }
    return true;
}

bool kj_set_fixed_modifications(kj_digestion *digestion, const char *value) {
    return read_list(value, true, digestion->fixed, KJ_MOST_FIXED) &&
           leaves_sound_residues(digestion);
}

bool kj_set_variable_modifications(kj_digestion *digestion, const char *value) {
    return read_list(value, false, digestion->variable, KJ_MOST_KINDS_OF_MODIFICATION) &&
           leaves_sound_residues(digestion);
}

enum { LIST_TEXT_SIZE = KJ_LETTERS + KJ_SHIFT_TEXT_SIZE };

/* `text` has LIST_TEXT_SIZE bytes for each of `most`. */
static void write_list(const kj_modification *list, size_t most, char *text) {
    strcpy(text, "none"); /* NOLINT: it fits */
    for (size_t i = 0; i < most && list[i].sites; i++) {
        if (i > 0)
            *text++ = ',';
        for (size_t end = 0; end < KJ_COUNT_OF(termini); end++)
            if (list[i].sites == termini[end].site)
                text = stpcpy(text, termini[end].name);
        for (int place = 0; place < KJ_LETTERS; place++)
            if (list[i].sites >> place & 1)
                *text++ = (char)('A' + place);
        text += kj_shift_write(list[i].shift, text);
    }
}

const char *kj_digestion_text(const kj_digestion *digestion, char text[KJ_DIGESTION_TEXT_SIZE]) {
    char fixed[KJ_MOST_FIXED * LIST_TEXT_SIZE];
    char variable[KJ_MOST_KINDS_OF_MODIFICATION * LIST_TEXT_SIZE];
    char masses[2][KJ_NUMBER_SIZE];
    write_list(digestion->fixed, KJ_MOST_FIXED, fixed);
    write_list(digestion->variable, KJ_MOST_KINDS_OF_MODIFICATION, variable);
    kj_number_write(digestion->least_mass, masses[0]);
    kj_number_write(digestion->most_mass, masses[1]);
    snprintf(text, KJ_DIGESTION_TEXT_SIZE,
             "--enzyme %s --missed-cleavages %u --peptide-mass %s-%s --fixed-mods %s "
             "--variable-mods %s --max-mods %u --decoys %s",
             enzymes[digestion->enzyme].name, digestion->missed_cleavages, masses[0], masses[1],
             fixed, variable, digestion->most_modified, digestion->decoys ? "reversed" : "none");
    return text;
}
