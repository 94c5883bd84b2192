#include "harness/engine/identify/tables.h"

#include <inttypes.h>
#include <math.h>

#include "base/csv.h"
#include "base/memory.h"
#include "base/number.h"

enum { MOST_PIN_CHARGE = 4 };

static void write_text(FILE *stream, const char *text) {
    putc('\t', stream);
    kj_tsv_write_cell(stream, text);
}

static void write_number(FILE *stream, double value) {
    char text[KJ_NUMBER_SIZE];
    kj_number_write(value, text);
    fprintf(stream, "\t%s", text);
}

static void write_rounded(FILE *stream, double value) {
    write_number(stream, round(value * 1e6) / 1e6 + 0.0); /* never -0 */
}

/* Such as "C3+57.021464,M7+15.994915", with positions from 1. */
static void write_modifications(FILE *stream, const kj_peptidoform *form) {
    const char *separator = "";
    putc('\t', stream);
    for (size_t i = 0; i < form->length; i++) {
        if (form->shifts[i] == 0)
            continue;
        char shift[KJ_SHIFT_TEXT_SIZE];
        kj_shift_write(form->shifts[i], shift);
        fprintf(stream, "%s%c%zu%s", separator, form->residues[i], i + 1, shift);
        separator = ",";
    }
}

void kj_write_matches_tsv(FILE *stream, const kj_identifications *found) {
    fputs("file\tscan\tcharge\tpeptide\tmodifications\tproteins\tscore\tq_value\tdecoy\txcorr\t"
          "precursor_mz\tpeptide_mass\tmass_error\tisotope\ttitle\n",
          stream);
    for (const kj_match *match = found->matches; match < found->matches + found->count; match++) {
        kj_peptidoform form = {0};
        kj_peptidoform_from_name(match->peptide, &form);
        kj_tsv_write_cell(stream, kj_file_table_find(&found->files, match->spectrum));
        fprintf(stream, "\t%" PRIu64 "\t%u\t%s", match->scan, match->ion.charge, form.residues);
        write_modifications(stream, &form);
        write_text(stream, form.proteins);
        write_number(stream, match->score);
        write_number(stream, match->q_value);
        fprintf(stream, "\t%d", match->decoy);
        write_rounded(stream, match->xcorr);
        write_number(stream, match->precursor_mz);
        write_number(stream, (double)form.mass / KJ_DALTON);
        write_rounded(stream, match->mass_error);
        fprintf(stream, "\t%u", match->isotope);
        write_text(stream, match->title);
        putc('\n', stream);
    }
}

/* Scan numbers repeat between files, so a spectrum's place in the whole search stands for them.
 * The proteins share one column, which every reader takes. */
void kj_write_matches_pin(FILE *stream, const kj_identifications *found) {
    fputs("SpecId\tLabel\tScanNr\tExpMass\tCalcMass\tscore\tsignificance\txcorr\tlead\tmass_error\t"
          "abs_mass_error\tisotope\tmissed_cleavages\tmodified\tlength",
          stream);
    for (unsigned charge = 1; charge <= MOST_PIN_CHARGE; charge++)
        fprintf(stream, "\tCharge%u", charge);
    fputs("\tPeptide\tProteins\n", stream);
    for (const kj_match *match = found->matches; match < found->matches + found->count; match++) {
        kj_peptidoform form = {0};
        kj_peptidoform_from_name(match->peptide, &form);
        kj_tsv_write_cell(stream, kj_file_table_find(&found->files, match->spectrum));
        uint64_t number = found->files.count > 1 ? match->spectrum + 1 : match->scan;
        fprintf(stream, "_%" PRIu64 "_%u_%zu\t%d\t%" PRIu64, match->scan, match->ion.charge,
                match->spectrum + 1, match->decoy ? -1 : 1, number);
        const double features[] = {match->ion.mass,   (double)form.mass / KJ_DALTON,
                                   match->score,      match->significance,
                                   match->xcorr,      match->lead / match->xcorr,
                                   match->mass_error, fabs(match->mass_error),
                                   match->isotope,    match->missed_cleavages,
                                   match->modified,   (double)form.length};
        for (size_t i = 0; i < KJ_COUNT_OF(features); i++)
            write_rounded(stream, features[i]);
        for (unsigned charge = 1; charge <= MOST_PIN_CHARGE; charge++)
            fprintf(stream, "\t%d", charge == KJ_MIN(match->ion.charge, MOST_PIN_CHARGE));
        char flanked[KJ_SEQUENCE_TEXT_SIZE];
        kj_write_flanked(&form, flanked);
        write_text(stream, flanked);
        write_text(stream, form.proteins);
        putc('\n', stream);
    }
}
