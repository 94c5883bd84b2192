/* Every setting, as one row. The command line and its help, specs, the library, MPI's greeting,
 * `diff` and the keys of the caches are made from these rows. */
#include <float.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "base/number.h"
#include "datagen/tolerance.h"
#include "harness/engine/join/settings.h"

static bool set_kernel(kj_settings *settings, const char *value, kj_error *error) {
    kj_join_settings *join = &settings->join;
    if (strlen(value) >= sizeof join->kernel_text)
        return kj_fail_usage(error, "a kernel's name and parameters take at most %d characters",
                             KJ_KERNEL_TEXT_SIZE - 1);
    snprintf(join->kernel_text, sizeof join->kernel_text, "%s", value);
    join->kernel.kernel = NULL; /* a source file is left for the front to build */
    return kj_kernel_is_source(value) || kj_kernel_choose(value, &join->kernel, error);
}

static bool set_k(kj_settings *settings, const char *value, kj_error *error) {
    (void)error;
    uint64_t k = UINT32_MAX;
    settings->join.k_is_all = strcasecmp(value, "all") == 0;
    bool read = settings->join.k_is_all || kj_whole_read(value, &k);
    settings->join.k = (uint32_t)k;
    return read && k >= 1 && k <= UINT32_MAX;
}

/* Reading, the square root and scaling leave a float32 weight within 4 x 2^-24 of its exact value,
 * and so a product within 8 x 2^-24, which is just under the margin. */
static bool set_min_score(kj_settings *settings, const char *value, kj_error *error) {
    const double margin = 5e-7;
    if (!kj_number_read(value, &settings->join.min_score))
        return kj_fail_usage(error, "'%s' is not a finite number", value);
    settings->join.min_score *= 1 - margin;
    return true;
}

static bool set_exclude(kj_settings *settings, const char *value, kj_error *error) {
    char *path = memset(settings->join.exclude_path, 0, KJ_EXCLUDE_PATH_SIZE);
    return (*value && snprintf(path, KJ_EXCLUDE_PATH_SIZE, "%s", value) < KJ_EXCLUDE_PATH_SIZE) ||
           kj_fail_usage(error, "this path takes 1 to %d characters", KJ_EXCLUDE_PATH_SIZE - 1);
}

static bool set_metric(kj_settings *settings, const char *value, kj_error *error) {
    kj_preparation *preparation = &settings->preparation;
    preparation->cosine = strcasecmp(value, "cosine") == 0;
    preparation->jaccard = strcasecmp(value, "jaccard") == 0;
    return preparation->cosine || preparation->jaccard || strcasecmp(value, "dot") == 0 ||
           kj_fail_usage(error, "'%s' is not one of dot|cosine|jaccard", value);
}

static bool set_tolerance(kj_settings *settings, const char *value, kj_error *error) {
    kj_tolerance *tolerance = &settings->preparation.tolerance;
    return kj_parse_tolerance(value, tolerance, error) && kj_is_peak_tolerance(*tolerance);
}

static bool set_index_base(kj_settings *settings, const char *value, kj_error *error) {
    settings->preparation.index_base_given = true;
    settings->preparation.index_base = strcmp(value, "1") == 0;
    return settings->preparation.index_base || strcmp(value, "0") == 0 ||
           kj_fail_usage(error, "'%s' is not 0 or 1", value);
}

static bool set_enzyme(kj_settings *settings, const char *value, kj_error *error) {
    return kj_set_enzyme(&settings->preparation.digestion, value) ||
           kj_fail_usage(error, "'%s' is not " KJ_ENZYME_NAMES, value);
}

static bool set_peptide_mass(kj_settings *settings, const char *value, kj_error *error) {
    return kj_set_peptide_mass(&settings->preparation.digestion, value) ||
           kj_fail_usage(error, "'%s' is not a range such as 600-5000, up to 10000", value);
}

static bool set_peptide_length(kj_settings *settings, const char *value, kj_error *error) {
    return kj_set_peptide_length(&settings->preparation.digestion, value) ||
           kj_fail_usage(error, "'%s' is not a range such as 7-50, from 2 to 200", value);
}

static bool set_fixed_mods(kj_settings *settings, const char *value, kj_error *error) {
    return kj_set_fixed_modifications(&settings->preparation.digestion, value, error);
}

static bool set_variable_mods(kj_settings *settings, const char *value, kj_error *error) {
    return kj_set_variable_modifications(&settings->preparation.digestion, value, error);
}

static bool set_decoy_tag(kj_settings *settings, const char *value, kj_error *error) {
    return kj_set_decoy_tag(&settings->preparation.digestion, value) ||
           kj_fail_usage(error, "'%s' is not one word of up to 31 bytes, such as rev_", value);
}

static bool set_buffer(kj_settings *settings, const char *value, kj_error *error) {
    kj_buffer_request *buffer = &settings->join.buffer;
    buffer->share = 0;
    buffer->bytes = 0;
    if (strcasecmp(value, "auto") == 0)
        return true;
    return kj_is_percentage(value)
               ? kj_parse_share(value, &buffer->share, error) && buffer->share > 0
               : kj_parse_size(value, &buffer->bytes, error) && buffer->bytes > 0;
}

static bool set_kernel_memory(kj_settings *settings, const char *value, kj_error *error) {
    uint64_t *bytes = &settings->join.kernel_memory;
    *bytes = strcasecmp(value, "buffer") == 0 ? KJ_KERNEL_MEMORY_BUFFER
             : strcasecmp(value, "none") == 0 ? KJ_KERNEL_MEMORY_NONE
                                              : KJ_KERNEL_MEMORY_AUTO;
    return *bytes != KJ_KERNEL_MEMORY_AUTO || strcasecmp(value, "auto") == 0 ||
           (kj_parse_size(value, bytes, error) && *bytes > 0 && *bytes < KJ_KERNEL_MEMORY_BUFFER);
}

static bool set_disk(kj_settings *settings, const char *value, kj_error *error) {
    return kj_disk_parse(value, &settings->join.disk, error);
}

static bool set_page_size(kj_settings *settings, const char *value, kj_error *error) {
    uint64_t bytes = 0;
    bool ok = kj_parse_size(value, &bytes, error) && kj_page_size_check(bytes, error);
    settings->page_size = (uint32_t)bytes;
    return ok;
}

static bool set_isa(kj_settings *settings, const char *value, kj_error *error) {
    kj_join_settings *join = &settings->join;
    join->isa_forced = strcasecmp(value, "auto") != 0;
    for (int isa = KJ_ISA_SCALAR; join->isa_forced && isa <= KJ_ISA_NEON; isa++) {
        join->isa = (kj_isa)isa;
        if (strcasecmp(value, kj_isa_name(join->isa)) == 0)
            return kj_isa_available(join->isa) || kj_fail(error, "this processor has no %s", value);
    }
    return !join->isa_forced;
}

static bool set_sample(kj_settings *settings, const char *value, kj_error *error) {
    double *share = &settings->join.sample_share;
    *share = 0;
    if (kj_whole_read(value, &settings->join.sample_rows))
        return true;
    settings->join.sample_rows = 0;
    return kj_parse_share(value, share, error) && *share >= 0 && *share <= 1;
}

/* Where a row keeps its value. Keys are made from those bytes, so they must hold no padding. */
#define END_OF(field) (offsetof(kj_settings, field) + sizeof(((kj_settings *)0)->field))
#define FIELDS(first, last) .start = offsetof(kj_settings, first), .end = END_OF(last)
#define FIELD(field) FIELDS(field, field)

#define ABOVE_0 DBL_TRUE_MIN
#define BELOW_1 (1 - DBL_EPSILON / 2)

/* The help lists a group's rows in this order. */
/* clang-format off */
const kj_setting kj_setting_table[] = {
    {{"kernel", "KERNEL", .usual = KJ_DEFAULT_KERNEL,
      .help = "NAME, FILE.c, PATH.so or exec:PROGRAM, then optionally :key=value,..."},
     KJ_GROUP_KERNEL, KJ_CHANGES_COST, KJ_SPECIAL, FIELD(join.kernel_text), .set = set_kernel,
     .not_in_specs = true},
    {{"count-unpruned",
      .help = "add the multiply-adds of a join that prunes nothing to the record"},
     KJ_GROUP_KERNEL, KJ_CHANGES_COST, KJ_SWITCH, FIELD(join.count_unpruned),
     .needs = KJ_NEEDS_RECORD},
    {{"count-pairs", .help = "add pairs_touched to the record even where counting them takes time"},
     KJ_GROUP_KERNEL, KJ_CHANGES_COST, KJ_SWITCH, FIELD(join.count_pairs),
     .needs = KJ_NEEDS_RECORD},

    {{"k", "N|all", .letter = 'k', .usual = "5",
      .help = "neighbours for each row of R; all needs --min-score"},
     KJ_GROUP_RESULT, KJ_CHANGES_RESULT, KJ_COUNT, FIELDS(join.k, join.k_is_all), .set = set_k,
     .expected = "a whole number from 1 to 4294967295, or all"},
    {{"min-score", "X",
      .help = "leave out neighbours that score less, by more than 5 parts in 10 million"},
     KJ_GROUP_RESULT, KJ_CHANGES_RESULT, KJ_NUMBER, FIELD(join.min_score), .set = set_min_score},
    {{"exclude-self", .help = "row i of S is no neighbour of row i of R"},
     KJ_GROUP_RESULT, KJ_CHANGES_RESULT, KJ_SWITCH, FIELD(join.exclude_self)},
    {{"exclude", "MATRIX", .help = "leave out the pairs that are not 0 in this matrix of R by S"},
     KJ_GROUP_RESULT, KJ_CHANGES_RESULT, KJ_SPECIAL, FIELD(join.exclude_path), .set = set_exclude},
    {{"precursor-window", "WIDTH", .usual = "none",
      .help = "only rows whose precursor is this near, such as 0.5Da or 20ppm"},
     KJ_GROUP_RESULT, KJ_CHANGES_RESULT, KJ_WIDTH, FIELD(join.window)},
    {{"min-matched-peaks", "N", .help = "leave out pairs that match fewer peaks or dimensions"},
     KJ_GROUP_RESULT, KJ_CHANGES_RESULT, KJ_COUNT, FIELD(join.min_matched_peaks)},
    {{"any-polarity", .help = "match spectra even if they state opposite polarities"},
     KJ_GROUP_RESULT, KJ_CHANGES_RESULT, KJ_SWITCH, FIELD(join.any_polarity),
     .needs = KJ_NEEDS_SPECTRA},

    {{"bin-width", "MZ", .usual = "0.1", .help = "m/z that one dimension spans"},
     KJ_GROUP_PREPARATION, KJ_CHANGES_ROWS, KJ_NUMBER, FIELD(preparation.bin_width),
     .least = 1e-9, .most = 1e9, .needs = KJ_NEEDS_SPECTRA, .given = KJ_GIVEN_BINS},
    {{"bin-offset", "X", .usual = "0.5",
      .help = "a peak goes to floor(m/z / width + 1 - X), which for a half is the nearest bin"},
     KJ_GROUP_PREPARATION, KJ_CHANGES_ROWS, KJ_NUMBER, FIELD(preparation.bin_offset), .most = 1,
     .expected = "a share of a bin, from 0 to 1", .needs = KJ_NEEDS_SPECTRA,
     .given = KJ_GIVEN_BINS},
    {{"tolerance", "WIDTH",
      .help = "in place of bins, match peaks that are this near, such as 0.01Da or 20ppm"},
     KJ_GROUP_PREPARATION, KJ_CHANGES_ROWS, KJ_WIDTH, FIELD(preparation.tolerance),
     .set = set_tolerance, .expected = "a width from " KJ_TOLERANCE_RANGES,
     .needs = KJ_NEEDS_SPECTRA, .given = KJ_GIVEN_BINS},
    /* It states no default, since sweeps and `compare` have another. */
    {{"match", "greedy|modified|sum",
      .help = "with a tolerance: each peak once, as `join` does by default; also shifted by the "
              "precursors' difference; or all pairs of near peaks, as sweeps do"},
     KJ_GROUP_PREPARATION, KJ_CHANGES_ROWS, KJ_CHOICE, FIELD(preparation.match),
     .needs = KJ_NEEDS_SPECTRA, .given = KJ_GIVEN_MATCH},
    {{"drop-precursor", "WIDTH", .help = "drop peaks this near to the precursor"},
     KJ_GROUP_PREPARATION, KJ_CHANGES_ROWS, KJ_WIDTH, FIELD(preparation.drop_precursor),
     .needs = KJ_NEEDS_SPECTRA, .given = KJ_GIVEN_CLEANING},
    {{"min-intensity", "SHARE",
      .help = "then drop peaks under this share of the highest, such as 1%"},
     KJ_GROUP_PREPARATION, KJ_CHANGES_ROWS, KJ_SHARE, FIELD(preparation.min_intensity),
     .most = BELOW_1, .expected = "a share under 100%, such as 1%", .needs = KJ_NEEDS_SPECTRA,
     .given = KJ_GIVEN_CLEANING},
    {{"xcorr", .help = "prepare spectra and proteins so that their score is XCorr"},
     KJ_GROUP_PREPARATION, KJ_CHANGES_ROWS, KJ_SWITCH, FIELD(preparation.xcorr),
     .needs = KJ_NEEDS_SPECTRA, .given = KJ_GIVEN_BINS},
    {{"index-base", "0|1", .usual = "0", .help = "the first index in svmlight files"},
     KJ_GROUP_PREPARATION, KJ_CHANGES_ROWS, KJ_SPECIAL,
     FIELDS(preparation.index_base, preparation.index_base_given), .set = set_index_base,
     .needs = KJ_NEEDS_SVMLIGHT},
    {{"transpose", .help = "take the columns of a matrix or a table as its rows"},
     KJ_GROUP_PREPARATION, KJ_CHANGES_ROWS, KJ_SWITCH, FIELD(preparation.transpose)},
    {{"ms-level", "N|all", .help = "read spectra of this MS level (2 and above)"},
     KJ_GROUP_PREPARATION, KJ_CHANGES_ROWS, KJ_COUNT, FIELD(preparation.ms_level), .least = 1,
     .most = KJ_MOST_LEVEL, .word = {"all", KJ_ALL_LEVELS},
     .expected = "a level from 1 to 99, or all", .needs = KJ_NEEDS_SPECTRA},
    {{"top-peaks", "N", .usual = "all", .help = "keep each row's N largest weights"},
     KJ_GROUP_PREPARATION, KJ_CHANGES_ROWS, KJ_COUNT, FIELD(preparation.top_peaks),
     .word = {"all", 0}, .given = KJ_GIVEN_TOP_PEAKS},
    {{"sqrt", .help = "take the square root of each weight"},
     KJ_GROUP_PREPARATION, KJ_CHANGES_ROWS, KJ_SWITCH, FIELD(preparation.sqrt),
     .given = KJ_GIVEN_SQRT},
    {{"metric", "dot|cosine|jaccard", .usual = "dot",
      .help = "cosine scales each row to length 1; jaccard is Tanimoto's score"},
     KJ_GROUP_PREPARATION, KJ_CHANGES_ROWS, KJ_CHOICE,
     FIELDS(preparation.cosine, preparation.jaccard), .set = set_metric, .given = KJ_GIVEN_METRIC},

    {{"enzyme", "NAME", .usual = "trypsin", .help = KJ_ENZYME_NAMES},
     KJ_GROUP_DIGESTION, KJ_CHANGES_ROWS, KJ_SPECIAL, FIELD(preparation.digestion.enzyme),
     .set = set_enzyme, .given = KJ_GIVEN_DIGESTION},
    {{"semi", .help = "one end of a peptide need not be the enzyme's"},
     KJ_GROUP_DIGESTION, KJ_CHANGES_ROWS, KJ_SWITCH, FIELD(preparation.digestion.semi),
     .given = KJ_GIVEN_DIGESTION},
    {{"missed-cleavages", "N", .usual = "2", .help = "the most in a peptide"},
     KJ_GROUP_DIGESTION, KJ_CHANGES_ROWS, KJ_COUNT, FIELD(preparation.digestion.missed_cleavages),
     .most = 20, .given = KJ_GIVEN_DIGESTION},
    {{"peptide-mass", "MIN-MAX", .usual = "600-5000", .help = "neutral, in daltons"},
     KJ_GROUP_DIGESTION, KJ_CHANGES_ROWS, KJ_SPECIAL,
     FIELDS(preparation.digestion.least_mass, preparation.digestion.most_mass),
     .set = set_peptide_mass, .given = KJ_GIVEN_DIGESTION},
    {{"peptide-length", "MIN-MAX", .usual = "6-200", .help = "in residues"},
     KJ_GROUP_DIGESTION, KJ_CHANGES_ROWS, KJ_SPECIAL,
     FIELDS(preparation.digestion.least_length, preparation.digestion.most_length),
     .set = set_peptide_length, .given = KJ_GIVEN_DIGESTION | KJ_GIVEN_PEPTIDE_RULES},
    {{"first-methionine", "kept|optional", .usual = "optional", .help = "that of a protein"},
     KJ_GROUP_DIGESTION, KJ_CHANGES_ROWS, KJ_CHOICE,
     FIELD(preparation.digestion.may_lose_methionine),
     .given = KJ_GIVEN_DIGESTION | KJ_GIVEN_PEPTIDE_RULES},
    {{"fixed-mods", "LIST", .usual = "C+57.021464",
      .help = "none, or such as C+57.021464,Nterm+229.162932"},
     KJ_GROUP_DIGESTION, KJ_CHANGES_ROWS, KJ_SPECIAL, FIELD(preparation.digestion.fixed),
     .set = set_fixed_mods, .given = KJ_GIVEN_DIGESTION},
    {{"variable-mods", "LIST", .usual = "none",
      .help = "such as STY+79.966331,ProteinNterm+42.010565,NtermQ-17.026549"},
     KJ_GROUP_DIGESTION, KJ_CHANGES_ROWS, KJ_SPECIAL, FIELD(preparation.digestion.variable),
     .set = set_variable_mods, .given = KJ_GIVEN_DIGESTION},
    {{"max-mods", "N", .usual = "2", .help = "the most variable ones in a peptide"},
     KJ_GROUP_DIGESTION, KJ_CHANGES_ROWS, KJ_COUNT, FIELD(preparation.digestion.most_modified),
     .most = KJ_MOST_MODIFIED, .given = KJ_GIVEN_DIGESTION},
    {{"decoys", "none|reversed", .usual = "reversed", .help = "add one for each peptide"},
     KJ_GROUP_DIGESTION, KJ_CHANGES_ROWS, KJ_CHOICE, FIELD(preparation.digestion.decoys),
     .given = KJ_GIVEN_DIGESTION},
    {{"decoy-tag", "TEXT", .help = "also leave out, as decoys, proteins whose accession holds this"},
     KJ_GROUP_DIGESTION, KJ_CHANGES_ROWS, KJ_SPECIAL, FIELD(preparation.digestion.decoy_tag),
     .set = set_decoy_tag, .given = KJ_GIVEN_DIGESTION},

    /* The first three state no default, since sweeps and `compare` have the paper's. */
    {{"threads", "N|auto", .help = "threads for the kernel; auto is OMP_NUM_THREADS, or else every core"},
     KJ_GROUP_EXECUTION, KJ_CHANGES_COST, KJ_COUNT, FIELD(join.threads), .least = 1,
     .most = KJ_MAX_THREADS, .word = {"auto", 0}},
    {{"buffer", "SIZE",
      .help = "memory for pages: 512M, 50% (of R plus S), or auto, which suits the machine"},
     KJ_GROUP_EXECUTION, KJ_CHANGES_COST, KJ_SPECIAL, FIELDS(join.buffer.share, join.buffer.bytes),
     .set = set_buffer, .expected = "auto, a size such as 512M or a share such as 50%, above 0"},
    {{"kernel-memory", "SIZE",
      .help = "the most that the kernel may hold: 64M, none, buffer (in proportion to it) or auto"},
     KJ_GROUP_EXECUTION, KJ_CHANGES_COST, KJ_SPECIAL, FIELD(join.kernel_memory),
     .set = set_kernel_memory, .expected = "auto, buffer, none or a size such as 64M"},
    {{"r-share", "SHARE", .usual = "80%",
      .help = "R's part of the buffer, or best, for the least modelled I/O"},
     KJ_GROUP_EXECUTION, KJ_CHANGES_COST, KJ_SHARE, FIELD(join.buffer.r_share), .least = ABOVE_0,
     .most = BELOW_1, .word = {"best", KJ_BEST_SHARE},
     .expected = "a share between 0% and 100%, such as 80%, or best"},
    {{"scan", "forward|zigzag", .usual = "forward",
      .help = "zigzag starts each scan of S with the block that is still in memory"},
     KJ_GROUP_EXECUTION, KJ_CHANGES_COST, KJ_CHOICE, FIELD(join.zigzag)},
    {{"strict-split", .help = "do not lend one side the frames that the other cannot fill"},
     KJ_GROUP_EXECUTION, KJ_CHANGES_COST, KJ_SWITCH, FIELD(join.buffer.strict_split)},
    {{"disk", "MODEL", .usual = "hdd",
      .help = "for modelled I/O time: hdd, ssd, nvme or SEEK_MS:MB_PER_S"},
     KJ_GROUP_EXECUTION, KJ_CHANGES_COST, KJ_SPECIAL, FIELD(join.disk), .set = set_disk,
     .needs = KJ_NEEDS_RECORD},
    {{"direct", .help = "read past the operating system's cache"},
     KJ_GROUP_EXECUTION, KJ_CHANGES_COST, KJ_SWITCH, FIELD(join.direct)},

    {{"page-size", "SIZE", .usual = "8192", .help = "bytes in a page"},
     KJ_GROUP_STORAGE, KJ_CHANGES_PAGES, KJ_SPECIAL, FIELD(page_size), .set = set_page_size},
    {{"temp-dir", "DIR", .help = "for temporary files ($KNNJOIN_TMPDIR, $TMPDIR or /var/tmp)"},
     KJ_GROUP_STORAGE, KJ_CHANGES_COST, KJ_TEXT, FIELD(join.temporary_folder),
     .not_in_specs = true},

    {{"isa", .usual = "auto"},
     KJ_ONLY_IN_SPECS, KJ_CHANGES_COST, KJ_SPECIAL, FIELD(join.isa_forced), .set = set_isa,
     .expected = "auto, scalar, avx2, avx512 or neon"},
    {{.name = "sample"},
     KJ_ONLY_IN_SPECS, KJ_CHANGES_SAMPLE, KJ_SPECIAL, FIELDS(join.sample_share, join.sample_rows),
     .set = set_sample, .expected = "a number of rows or a share up to 100%"},
    {{"sample-seed", .usual = "1"},
     KJ_ONLY_IN_SPECS, KJ_CHANGES_SAMPLE, KJ_COUNT, FIELD(join.sample_seed)},
    {.option = {0}},
};
/* clang-format on */

_Static_assert(KJ_COUNT_OF(kj_setting_table) <= KJ_MOST_SETTINGS, "raise KJ_MOST_SETTINGS");
