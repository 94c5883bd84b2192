#include "datagen/preparation.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "base/number.h"
#include "datagen/peptides/xcorr.h"
#include "datagen/tolerance.h"

static bool set_bin_width(kj_preparation *preparation, const char *value) {
    return kj_number_read(value, &preparation->bin_width) && preparation->bin_width >= 1e-9 &&
           preparation->bin_width <= 1e9;
}

static bool set_bin_offset(kj_preparation *preparation, const char *value) {
    return kj_number_read(value, &preparation->bin_offset) && preparation->bin_offset >= 0 &&
           preparation->bin_offset <= 1;
}

static bool set_index_base(kj_preparation *preparation, const char *value) {
    preparation->index_base_given = true;
    preparation->index_base = strcmp(value, "1") == 0;
    return preparation->index_base || strcmp(value, "0") == 0;
}

static bool set_transpose(kj_preparation *preparation, const char *value) {
    return kj_parse_switch(value, &preparation->transpose);
}

static bool set_ms_level(kj_preparation *preparation, const char *value) {
    uint64_t level = 0;
    bool all = strcasecmp(value, "all") == 0;
    bool valid = all || (kj_whole_read(value, &level) && level >= 1 && level <= KJ_MOST_LEVEL);
    preparation->ms_level = all ? KJ_ALL_LEVELS : (uint32_t)level;
    return valid;
}

static bool read_count(const char *value, uint32_t most, uint32_t *count) {
    uint64_t number = 0;
    bool valid = kj_whole_read(value, &number) && number <= most;
    *count = (uint32_t)number;
    return valid;
}

static bool set_top_peaks(kj_preparation *preparation, const char *value) {
    return read_count(value, UINT32_MAX, &preparation->top_peaks);
}

static bool set_sqrt(kj_preparation *preparation, const char *value) {
    return kj_parse_switch(value, &preparation->sqrt);
}

static bool set_metric(kj_preparation *preparation, const char *value) {
    preparation->cosine = strcasecmp(value, "cosine") == 0;
    return preparation->cosine || strcasecmp(value, "dot") == 0;
}

static bool set_tolerance(kj_preparation *preparation, const char *value) {
    return kj_parse_tolerance(value, &preparation->tolerance, &(kj_error){0}) &&
           kj_is_peak_tolerance(preparation->tolerance);
}

static bool set_drop_precursor(kj_preparation *preparation, const char *value) {
    return kj_parse_tolerance(value, &preparation->drop_precursor, &(kj_error){0});
}

static bool set_min_intensity(kj_preparation *preparation, const char *value) {
    return kj_parse_share(value, &preparation->min_intensity, &(kj_error){0}) &&
           preparation->min_intensity < 1;
}

static bool set_xcorr(kj_preparation *preparation, const char *value) {
    return kj_parse_switch(value, &preparation->xcorr);
}

static bool set_enzyme(kj_preparation *preparation, const char *value) {
    return kj_set_enzyme(&preparation->digestion, value);
}

static bool set_missed_cleavages(kj_preparation *preparation, const char *value) {
    return read_count(value, 20, &preparation->digestion.missed_cleavages);
}

static bool set_peptide_mass(kj_preparation *preparation, const char *value) {
    return kj_set_peptide_mass(&preparation->digestion, value);
}

static bool set_fixed_mods(kj_preparation *preparation, const char *value) {
    return kj_set_fixed_modifications(&preparation->digestion, value);
}

static bool set_variable_mods(kj_preparation *preparation, const char *value) {
    return kj_set_variable_modifications(&preparation->digestion, value);
}

static bool set_max_mods(kj_preparation *preparation, const char *value) {
    return read_count(value, KJ_MOST_MODIFIED, &preparation->digestion.most_modified);
}

static bool set_decoys(kj_preparation *preparation, const char *value) {
    preparation->digestion.decoys = strcasecmp(value, "reversed") == 0;
    return preparation->digestion.decoys || strcasecmp(value, "none") == 0;
}

typedef struct {
    const char *key;
    const char *expected;
    bool (*set)(kj_preparation *preparation, const char *value);
    unsigned given;
} setting;

static const setting settings[] = {
    {"bin_width", "a number from 1e-9 to 1e9", set_bin_width, KJ_GIVEN_BINS},
    {"bin_offset", "a share of a bin, from 0 to 1", set_bin_offset, KJ_GIVEN_BINS},
    {"index_base", "0 or 1", set_index_base, 0},
    {"transpose", "true or false", set_transpose, 0},
    {"ms_level", "a level from 1 to 99, or all", set_ms_level, 0},
    {"top_peaks", "a whole number (0 keeps all)", set_top_peaks, KJ_GIVEN_TOP_PEAKS},
    {"sqrt", "true or false", set_sqrt, KJ_GIVEN_SQRT},
    {"metric", "dot or cosine", set_metric, KJ_GIVEN_METRIC},
    {"tolerance", "a width from " KJ_TOLERANCE_RANGES, set_tolerance, KJ_GIVEN_BINS},
    {"drop_precursor", "a width such as 1.5Da or 20ppm", set_drop_precursor, KJ_GIVEN_CLEANING},
    {"min_intensity", "a share under 100%, such as 1%", set_min_intensity, KJ_GIVEN_CLEANING},
    {"xcorr", "true or false", set_xcorr, KJ_GIVEN_BINS},
    {"enzyme", KJ_ENZYME_NAMES, set_enzyme, KJ_GIVEN_DIGESTION},
    {"missed_cleavages", "a whole number up to 20", set_missed_cleavages, KJ_GIVEN_DIGESTION},
    {"peptide_mass", "a range such as 600-5000, up to 10000", set_peptide_mass, KJ_GIVEN_DIGESTION},
    {"fixed_mods",
     "none, or up to 8 such as C+57.021464,Nterm+229.162932 that leave each residue a mass",
     set_fixed_mods, KJ_GIVEN_DIGESTION},
    {"variable_mods",
     "none, or up to 4 on residues, such as M+15.994915,STY+79.966331, that leave each a mass",
     set_variable_mods, KJ_GIVEN_DIGESTION},
    {"max_mods", "a whole number up to 5", set_max_mods, KJ_GIVEN_DIGESTION},
    {"decoys", "reversed or none", set_decoys, KJ_GIVEN_DIGESTION},
};

static const setting *find_setting(const char *key) {
    for (size_t i = 0; i < KJ_COUNT_OF(settings); i++)
        for (size_t at = 0; (key[at] == '-' ? '_' : key[at]) == settings[i].key[at]; at++)
            if (!key[at])
                return &settings[i];
    return NULL;
}

bool kj_preparation_has_key(const char *key) {
    return find_setting(key) != NULL;
}

bool kj_preparation_set(kj_preparation *preparation, const char *key, const char *value,
                        kj_error *error) {
    const setting *found = find_setting(key);
    if (!found)
        return kj_fail_usage(error, "unknown key '%s'", key);
    kj_preparation changed = *preparation;
    if (!found->set(&changed, value))
        return kj_fail_usage(error, "%s must be %s, not '%s'", key, found->expected, value);
    changed.given |= found->given;
    *preparation = changed;
    return true;
}

bool kj_preparation_check(const kj_preparation *preparation, kj_error *error) {
    kj_preparation usual = KJ_PREPARATION_DEFAULT;
    if (preparation->tolerance.unit &&
        (preparation->xcorr || preparation->bin_width != usual.bin_width ||
         preparation->bin_offset != usual.bin_offset))
        return kj_fail_usage(error, "a tolerance has bins of its own, so it cannot go with "
                                    "bin-width, bin-offset or xcorr");
    if (preparation->xcorr && preparation->bin_width < KJ_NARROWEST_XCORR_BIN)
        return kj_fail_usage(error, "XCorr needs a bin-width of at least 0.005");
    return true;
}

bool kj_preparation_needs_peaks(const kj_preparation *preparation) {
    return preparation->tolerance.unit || preparation->drop_precursor.unit ||
           preparation->min_intensity > 0 || preparation->xcorr;
}

bool kj_preparation_changes_rows(const kj_preparation *preparation) {
    return preparation->top_peaks > 0 || preparation->sqrt || preparation->cosine;
}

static int by_falling_value(const void *a, const void *b) {
    float x = *(const float *)a;
    float y = *(const float *)b;
    return (x < y) - (x > y);
}

/* Of equal weights at the cut, those of the lowest dimensions stay. */
static void copy_largest(kj_row_filter *filter, const kj_row *row, uint32_t count) {
    float *sizes = filter->room.weights;
    for (uint32_t i = 0; i < row->nnz; i++)
        sizes[i] = fabsf(row->weights[i]);
    qsort(sizes, row->nnz, sizeof *sizes, by_falling_value);
    float cut = sizes[count - 1];
    uint32_t ties = 1;
    while (ties < count && sizes[count - 1 - ties] == cut)
        ties++;
    for (uint32_t i = 0, kept = 0; kept < count; i++) {
        float size = fabsf(row->weights[i]);
        if (size < cut || (size == cut && ties == 0))
            continue;
        ties -= size == cut;
        filter->room.dims[kept] = row->dims[i];
        filter->room.weights[kept++] = row->weights[i];
    }
}

static void take_roots(kj_row_filter *filter, kj_row *row) {
    for (uint32_t i = 0; i < row->nnz; i++)
        filter->room.weights[i] = copysignf(sqrtf(fabsf(row->weights[i])), row->weights[i]);
    row->weights = filter->room.weights;
}

static void drop_zeros(kj_row_filter *filter, kj_row *row) {
    uint32_t kept = 0;
    for (uint32_t i = 0; i < row->nnz; i++) {
        filter->room.dims[kept] = row->dims[i];
        filter->room.weights[kept] = row->weights[i];
        kept += filter->room.weights[kept] != 0;
    }
    *row = (kj_row){filter->room.dims, filter->room.weights, kept, row->id};
}

/* A weight may round to zero beside a vastly larger one. */
static void normalise(kj_row_filter *filter, kj_row *row) {
    const float *weights = row->weights;
    float *scaled = filter->room.weights;
    size_t count = row->nnz;
    double squares = 0;
    for (size_t i = 0; i < count; i++)
        squares += (double)weights[i] * weights[i];
    double norm = sqrt(squares);
    int any_zero = 0;
#pragma omp simd reduction(| : any_zero)
    for (size_t i = 0; i < count; i++) {
        scaled[i] = (float)(weights[i] / norm);
        any_zero |= scaled[i] == 0;
    }
    row->weights = scaled;
    if (any_zero)
        drop_zeros(filter, row);
}

static bool put_prepared(void *self, const kj_row *row, const kj_row_tag *tag, kj_error *error) {
    kj_row_filter *filter = self;
    const kj_preparation *wanted = &filter->preparation;
    if (row->nnz == 0)
        return filter->next.put(filter->next.self, row, tag, error);
    if (!kj_row_room_reserve(&filter->room, row->nnz, error))
        return false;
    kj_row made = *row;
    if (wanted->top_peaks > 0 && wanted->top_peaks < row->nnz) {
        copy_largest(filter, row, wanted->top_peaks);
        made = (kj_row){filter->room.dims, filter->room.weights, wanted->top_peaks, row->id};
    }
    if (wanted->sqrt)
        take_roots(filter, &made);
    if (wanted->cosine)
        normalise(filter, &made);
    return filter->next.put(filter->next.self, &made, tag, error);
}

kj_sink kj_row_filter_sink(kj_row_filter *filter) {
    bool idle = !kj_preparation_changes_rows(&filter->preparation);
    return idle ? filter->next : (kj_sink){put_prepared, filter};
}

void kj_row_filter_release(kj_row_filter *filter) {
    kj_row_room_release(&filter->room);
    *filter = (kj_row_filter){.preparation = filter->preparation, .next = filter->next};
}
