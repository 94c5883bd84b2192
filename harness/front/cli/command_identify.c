/* knnjoin identify: the best peptide of each spectrum, with its q-value. */
#include <inttypes.h>
#include <string.h>
#include <unistd.h>

#include "datagen/formats/format.h"
#include "harness/engine/identify/tables.h"
#include "harness/engine/storage/dataset.h"
#include "harness/engine/storage/history.h"
#include "harness/front/cli/output_guard.h"
#include "harness/front/cli/private.h"

static void show_progress(void *progress, const char *step, double share_done) {
    if (share_done > 0)
        kj_progress_update(progress, share_done, "%s", step);
    else
        kj_progress_show(progress, 0, "%s", step);
}

static bool check_paths(const kj_arguments *arguments, const char *output, kj_error *error) {
    for (size_t i = 0; i < arguments->operand_count; i++) {
        const char *path = arguments->operands[i];
        if (strcmp(path, "-") != 0 && access(path, F_OK) != 0)
            return kj_fail_errno(error, path, "open");
    }
    return kj_guard_output(output, KJ_OUTPUT_MATCHES, kj_operands_of(arguments), error);
}

/* The bins of a digested database play no part, so only its digestion is held to the options. */
static bool check_database(const kj_identify_request *request, kj_error *error) {
    if (!request->preparation.digestion.decoys)
        return kj_fail_usage(error, "the error rate is estimated from decoys, so it needs them");
    kj_dataset_facts facts;
    return kj_dataset_peek(&(kj_source){.paths = &request->proteins_path, .path_count = 1}, &facts,
                           error) &&
           kj_history_require_digestion(&facts.history, &request->preparation,
                                        request->proteins_path, error);
}

static bool read_resolution(const kj_arguments *arguments, kj_identify_request *request,
                            kj_error *error) {
    bool high = kj_option_given(arguments, "high-resolution");
    bool low = kj_option_given(arguments, "low-resolution");
    kj_resolution both = high  ? KJ_RESOLUTION_HIGH
                         : low ? KJ_RESOLUTION_LOW
                               : KJ_RESOLUTION_UNKNOWN;
    request->precursors =
        kj_option_given(arguments, "precursor-window") ? KJ_RESOLUTION_GIVEN : both;
    request->fragments = kj_option_given(arguments, "bin-width") ? KJ_RESOLUTION_GIVEN : both;
    request->isotopes_given = kj_option_given(arguments, "isotopes") || high || low;
    request->isotopes = high;
    request->bin_offset_given = kj_option_given(arguments, "bin-offset") || high;
    request->preparation.bin_offset = 0;
    return !(high && low) ||
           kj_fail_usage(error, "give --high-resolution or --low-resolution, not both");
}

static bool read_request(const kj_arguments *arguments, kj_identify_request *request,
                         kj_error *error) {
    *request = kj_identify_defaults();
    if (!read_resolution(arguments, request, error))
        return false;
    request->spectra_paths = arguments->operands;
    request->spectra_path_count = arguments->operand_count - 1;
    request->proteins_path = arguments->operands[arguments->operand_count - 1];
    uint64_t isotopes = request->isotopes;
    kj_settings settings = {.join = request->join, .preparation = request->preparation};
    if (!kj_read_settings(arguments, &settings, error))
        return false;
    request->join = settings.join;
    request->preparation = settings.preparation;
    bool ok = kj_option_whole(arguments, "isotopes", 0, KJ_MOST_ISOTOPES, &isotopes, error) &&
              check_database(request, error);
    request->isotopes = (unsigned)isotopes;
    return ok;
}

static bool read_rate(const kj_arguments *arguments, double *rate, kj_error *error) {
    const char *text = kj_option_text(arguments, "fdr");
    *rate = 0.01;
    return !text || (kj_parse_share(text, rate, error) && *rate > 0 && *rate <= 1) ||
           kj_fail_usage(error, "--fdr: '%s' is not a share above 0, such as 1%%", text);
}

static void print_choice(const kj_identify_request *request, const kj_identifications *found) {
    bool precursors = request->precursors == KJ_RESOLUTION_UNKNOWN;
    bool fragments = request->fragments == KJ_RESOLUTION_UNKNOWN;
    if (!precursors && !fragments)
        return;
    const char *window = found->precursors == KJ_RESOLUTION_HIGH
                             ? "precursors of high resolution (20ppm)"
                             : "precursors of low resolution (3Da)";
    const char *bins = found->fragments == KJ_RESOLUTION_HIGH
                           ? "fragments of high resolution (bins of 0.02)"
                           : "fragments of low resolution (bins of 1.0005)";
    kj_note("chose %s%s%s, from %zu clear matches in a trial%s", precursors ? window : "",
            precursors && fragments ? " and " : "", fragments ? bins : "", found->telling_matches,
            found->telling_matches ? "" : "; for an Orbitrap or a TOF, give --high-resolution");
}

static void print_summary(const kj_identifications *found, double rate) {
    size_t accepted = kj_count_accepted(found, rate);
    if (found->skipped_files)
        kj_note("left out %" PRIu64 " file(s) that hold no data, or are copies",
                found->skipped_files);
    if (found->skipped_proteins)
        kj_note("left out %" PRIu64 " protein(s) that are named as decoys, and made its own",
                found->skipped_proteins);
    if (found->profile_spectra)
        kj_note("every point of %" PRIu64
                " profile spectra was taken as a peak; centroid them first",
                found->profile_spectra);
    if (found->without_precursor)
        kj_note("%zu spectra have no precursor, and were not searched", found->without_precursor);
    if (found->skipped_scans)
        kj_note("left out %" PRIu64 " scan(s) of other MS levels", found->skipped_scans);
    if (found->negative)
        kj_note("%zu spectra are of negative ions, and were not searched", found->negative);
    if (found->by_electrons)
        kj_note("%zu spectra are from ETD or ECD, and were not searched", found->by_electrons);
    size_t before_any_decoy = 0;
    while (before_any_decoy < found->count && !found->matches[before_any_decoy].decoy)
        before_any_decoy++;
    if (accepted == 0 && before_any_decoy >= 10)
        kj_note("the best %zu matches are targets, but it takes %.0f to vouch for %g%%; search "
                "several files together, or raise --fdr",
                before_any_decoy, 1 / rate, 100 * rate);
    kj_note("%zu of %zu spectra accepted at %g%% FDR", accepted, found->spectra, 100 * rate);
}

static bool run(const kj_arguments *arguments, kj_error *error) {
    const char *path = kj_option_text(arguments, "output");
    kj_identify_request request;
    double rate;
    if (!read_rate(arguments, &rate, error) || !read_request(arguments, &request, error) ||
        !check_paths(arguments, path, error))
        return false;
    kj_progress progress = kj_progress_start();
    request.observe = show_progress;
    request.self = &progress;
    kj_named_output output;
    kj_identifications found = {0};
    bool ok = kj_named_output_open(&output, path, request.join.temporary_folder, error) &&
              kj_identify(&request, &found, error);
    kj_progress_clear(&progress);
    if (ok && path && kj_has_extension(path, ".pin"))
        kj_write_matches_pin(output.stream, &found);
    else if (ok)
        kj_write_matches(output.stream, path && kj_has_extension(path, ".csv") ? ',' : '\t',
                         &found);
    ok = kj_output_finish(output.file, kj_named_output_end(&output, ok, error), error);
    if (ok) {
        print_choice(&request, &found);
        print_summary(&found, rate);
    }
    kj_identifications_release(&found);
    return ok;
}

static const kj_option options[] = {
    {.name = "output",
     .letter = 'o',
     .value = "FILE",
     .help = "by extension: .csv, .pin for Percolator and mokapot, or .tsv, which is the default; "
             "a further .gz compresses it"},
    {.name = "low-resolution", .help = "for an ion trap: the first of the next four defaults"},
    {.name = "high-resolution", .help = "for an Orbitrap or TOF: the second"},
    {.name = "precursor-window", .value = "WIDTH", .help = "around the neutral mass (3Da; 20ppm)"},
    {.name = "isotopes", .value = "N", .help = "also try up to N isotope peaks lower (0; 1)"},
    {.name = "bin-width", .value = "MZ", .help = "for fragments (1.0005; 0.02)"},
    {.name = "bin-offset", .value = "X", .help = "as for join (0.4; 0)"},
    {.name = "drop-precursor", .value = "WIDTH", .help = "drop peaks this near to the precursor"},
    {.name = "min-intensity",
     .value = "SHARE",
     .help = "drop peaks under this share of the highest"},
    {.name = "ms-level", .value = "N|all", .help = "search spectra of this MS level (2)"},
    {.name = "fdr", .value = "SHARE", .help = "the rate for the closing count (1%)"},
    {.name = "kernel", .value = "KERNEL", .help = "as for join; the output is the same (tuned)"},
    {.name = "threads", .value = "N|auto", .help = "for digestion and the kernel, as for join"},
    {.name = "buffer",
     .value = "SIZE",
     .help = "about the memory for peptides, such as 256M (auto)"},
    {.name = "temp-dir", .value = "DIR", .help = "for temporary files"},
    {0},
};

const kj_command kj_command_identify = {
    .name = "identify",
    .summary = "find the peptide of each spectrum among the proteins of a FASTA file",
    .usage = "SPECTRA... PROTEINS [OPTION]...",
    .details =
        "SPECTRA are files or folders in any format of spectra. PROTEINS is a FASTA file, or "
        "a page file that convert has made of one. The output has the best peptide of each "
        "spectrum, best first, with its proteins and q-value. Decoys are listed too: keep "
        "the lines with decoy 0 and a q_value of at most 0.01. A trial on some of the spectra "
        "finds the resolution of precursors and of fragments, unless it is given.",
    .example = "knnjoin identify run1.ms2 run2.ms2 yeast.fasta -o matches.tsv\n"
               "knnjoin identify run.mzML human.fasta.gz --variable-mods M+15.994915 -o run.pin",
    .least_operands = 2,
    .most_operands = KJ_ANY_NUMBER,
    .options = options,
    .groups = {&kj_digestion_options},
    .run = run,
};
