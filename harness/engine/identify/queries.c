#include "harness/engine/identify/queries.h"

#include <string.h>

#include "base/memory.h"
#include "datagen/reading/precursors.h"
#include "datagen/source.h"
#include "harness/engine/storage/dataset.h"

typedef struct {
    const kj_identify_request *request;
    kj_xcorr *xcorr;
    kj_queries *queries;
    kj_identifications *found;
    size_t first_of_file;
} reading;

static bool enter_file(void *self, const char *name, kj_error *error) {
    reading *job = self;
    job->first_of_file = job->queries->spectrum_count;
    return kj_file_table_add(&job->found->files, job->first_of_file, name, error);
}

/* A spectrum that states no number goes by its place in its file, from 1. */
static uint64_t scan_of(const reading *job, const kj_spectrum *spectrum) {
    uint64_t scan =
        spectrum->origin.scan ? spectrum->origin.scan : kj_scan_number_in(spectrum->title);
    return scan ? scan : job->queries->spectrum_count - job->first_of_file + 1;
}

static bool hold(reading *job, const kj_spectrum *spectrum, kj_row even, kj_error *error) {
    kj_queries *queries = job->queries;
    if (!kj_reserve(&queries->spectra, &queries->spectrum_capacity, queries->spectrum_count + 1,
                    sizeof *queries->spectra, error))
        return false;
    size_t array_size = even.nnz * sizeof *even.dims;
    size_t title_size = strlen(spectrum->title) + 1;
    uint32_t *dims = kj_allocate(2 * array_size + title_size, 1, error);
    if (!dims)
        return false;
    float *weights = mempcpy(dims, even.dims, array_size);
    char *title = memcpy(mempcpy(weights, even.weights, array_size), spectrum->title, title_size);
    queries->spectra[queries->spectrum_count] = (kj_held_spectrum){scan_of(job, spectrum),
                                                                   spectrum->origin.precursor.key,
                                                                   title,
                                                                   {dims, weights, even.nnz, 0},
                                                                   dims};
    queries->spectrum_count++;
    return true;
}

static bool take_spectrum(void *self, const kj_spectrum *spectrum, kj_error *error) {
    reading *job = self;
    kj_queries *queries = job->queries;
    kj_ion ions[KJ_MOST_STATED_IONS];
    size_t count = kj_candidate_ions(spectrum, ions);
    kj_row even;
    if (!kj_xcorr_even_out(job->xcorr, spectrum, ions, count, &even, error) ||
        !hold(job, spectrum, even, error) ||
        !kj_reserve(&queries->items, &queries->capacity, queries->count + count,
                    sizeof *queries->items, error))
        return false;
    job->found->without_precursor += count == 0;
    for (size_t i = 0; even.nnz > 0 && i < count; i++)
        queries->items[queries->count++] =
            (kj_query_state){.spectrum = queries->spectrum_count - 1, .ion = ions[i]};
    return true;
}

static int by_rising_mass(const void *first, const void *second) {
    const kj_query_state *a = first;
    const kj_query_state *b = second;
    if (a->ion.mass != b->ion.mass)
        return a->ion.mass < b->ion.mass ? -1 : 1;
    if (a->spectrum != b->spectrum)
        return a->spectrum < b->spectrum ? -1 : 1;
    return (int)a->ion.charge - (int)b->ion.charge;
}

bool kj_queries_read(const kj_identify_request *request, kj_xcorr *xcorr, kj_queries *queries,
                     kj_identifications *found, kj_error *error) {
    for (size_t i = 0; i < request->spectra_path_count; i++)
        if (kj_is_page_file(request->spectra_paths[i]))
            return kj_fail_at(error, request->spectra_paths[i], 0,
                              "a page file holds no peaks, only bins; name the spectra themselves "
                              "first, and the proteins last");
    reading job = {request, xcorr, queries, found, 0};
    kj_source source = {.paths = request->spectra_paths,
                        .path_count = request->spectra_path_count,
                        .preparation = request->preparation,
                        .observer = {enter_file, &job},
                        .spectra = {take_spectrum, &job}};
    kj_source_summary summary;
    if (!kj_source_read(&source, (kj_sink){0}, &summary, error))
        return false;
    found->spectra = queries->spectrum_count;
    found->skipped_files = summary.skipped_files;
    found->profile_spectra = summary.profile_spectra;
    if (queries->count > 0)
        qsort(queries->items, queries->count, sizeof *queries->items, by_rising_mass);
    queries->masses = kj_allocate(queries->count, sizeof *queries->masses, error);
    for (size_t i = 0; queries->masses && i < queries->count; i++)
        queries->masses[i] = queries->items[i].ion.mass;
    return queries->masses != NULL;
}

void kj_queries_release(kj_queries *queries) {
    for (size_t i = 0; i < queries->spectrum_count; i++)
        free(queries->spectra[i].memory);
    for (size_t i = 0; i < queries->count; i++)
        free(queries->items[i].peptide);
    free(queries->spectra);
    free(queries->items);
    free(queries->masses);
    *queries = (kj_queries){0};
}
