/* Joins peptides with the queries as they stream by in order of mass, one batch at a time. */
#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "datagen/reading/precursors.h"
#include "datagen/row_room.h"
#include "datagen/source.h"
#include "harness/engine/identify/private.h"
#include "harness/engine/join/join.h"
#include "harness/engine/storage/dataset.h"
#include "harness/engine/storage/keyed_rows.h"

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

/* Rows are made again for every batch that they meet, and both sides of a join stay in the cache.
 */
enum { BATCH_FEATURES = 1 << 21, BATCH_NAME_BYTES = 1 << 24, CHUNK_FEATURES = 1 << 20 };

enum { CONTENDERS = 4 }; /* enough to see a tie, and the lead over the next */

static const double LEAST_TAIL_WINDOW = 3, ISOTOPE_STEP = KJ_ISOTOPE_STEP / KJ_DALTON;

typedef struct {
    size_t name; /* where it starts among the names */
    bool decoy;
} peptide_note;

/* Rows end to end, with their masses. */
typedef struct {
    kj_keyed_rows keyed;
    kj_row_room room;
    size_t features;
} row_store;

struct kj_peptide_search {
    const kj_identify_request *request;
    kj_xcorr *xcorr;
    kj_queries *queries;
    kj_identifications *found;
    kj_tolerance tail_window, reach;      /* the second covers every window and isotope */
    bool wanted[KJ_HEAVIEST_PEPTIDE + 1]; /* by whole daltons */
    float ones[KJ_MOST_IONS];

    row_store peptides; /* whose weights are `ones` */
    peptide_note *notes;
    char *names;
    size_t note_capacity, name_bytes, name_capacity;

    row_store spectra;
    size_t first_query;      /* among those */
    bool for_tail, for_best; /* what the join at hand serves */
    unsigned isotope;
};

static bool has_own_tail_window(const kj_identify_request *request) {
    kj_tolerance window = request->join.window;
    return request->isotopes > 0 || window.unit == KJ_PPM || window.amount < LEAST_TAIL_WINDOW;
}

static kj_tolerance tail_window_of(const kj_identify_request *request) {
    kj_tolerance window = request->join.window;
    return (kj_tolerance){fmax(window.unit == KJ_PPM ? 0 : window.amount, LEAST_TAIL_WINDOW),
                          KJ_DALTONS};
}

/* Peptides cluster within about 0.1 Da of whole masses, so a narrow window has more than its width
 * would suggest. */
double kj_share_in_window(const kj_identify_request *request, double mass) {
    double reach = kj_reach_at(request->join.window, mass);
    double clusters = fmax(2 * reach, fmin(fmax(reach, 1e-4) / 0.1, 1));
    return (request->isotopes + 1) * clusters / (2 * tail_window_of(request).amount);
}

static void mark_wanted(kj_peptide_search *search) {
    size_t next = 0;
    for (size_t i = 0; i < search->queries->count; i++) {
        double mass = search->queries->masses[i];
        double reach = kj_reach_at(search->reach, mass);
        next = KJ_MAX(next, (size_t)fmin(fmax(mass - reach, 0), KJ_HEAVIEST_PEPTIDE + 1));
        for (; (double)next <= fmin(mass + reach, KJ_HEAVIEST_PEPTIDE); next++)
            search->wanted[next] = true;
    }
}

kj_peptide_search *kj_search_open(const kj_identify_request *request, kj_xcorr *xcorr,
                                  kj_queries *queries, kj_identifications *found, kj_error *error) {
    kj_peptide_search *search = kj_allocate(1, sizeof *search, error);
    if (!search)
        return NULL;
    search->request = request;
    search->xcorr = xcorr;
    search->queries = queries;
    search->found = found;
    search->reach = search->tail_window = tail_window_of(request);
    double widest = kj_reach_at(request->join.window, 2.0 * KJ_HEAVIEST_PEPTIDE);
    search->reach.amount = fmax(search->reach.amount, widest + request->isotopes * ISOTOPE_STEP);
    for (size_t i = 0; i < KJ_MOST_IONS; i++)
        search->ones[i] = 1;
    mark_wanted(search);
    return search;
}

static void release_store(row_store *store) {
    kj_keyed_rows_release(&store->keyed);
    kj_row_room_release(&store->room);
}

void kj_search_close(kj_peptide_search *search) {
    if (!search)
        return;
    release_store(&search->peptides);
    release_store(&search->spectra);
    free(search->notes);
    free(search->names);
    free(search);
}

/* The row's features are at the store's end already. It gets their address from as_block. */
static bool add_row(row_store *store, uint32_t nnz, double mass, kj_error *error) {
    size_t id = store->keyed.count;
    if (!kj_keyed_rows_resize(&store->keyed, id + 1, error))
        return false;
    store->keyed.rows[id] = (kj_row){.nnz = nnz, .id = (uint32_t)id};
    store->keyed.keys[id] = mass;
    store->features += nnz;
    return true;
}

static kj_block as_block(row_store *store, const float *shared_weights) {
    for (size_t i = 0, at = 0; i < store->keyed.count; at += store->keyed.rows[i++].nnz) {
        store->keyed.rows[i].dims = store->room.dims + at;
        store->keyed.rows[i].weights = shared_weights ? shared_weights : store->room.weights + at;
    }
    return (kj_block){store->keyed.rows, store->keyed.count};
}

/* A decoy wins a tie. */
static bool contend(kj_peptide_search *search, kj_query_state *query, kj_neighbour entrant,
                    kj_error *error) {
    peptide_note note = search->notes[entrant.id];
    const char *name = search->names + note.name;
    if (query->peptide && strcmp(query->peptide, name) == 0) /* the windows of isotopes overlap */
        return true;
    query->second = fmax(query->second, fmin(query->best, entrant.score));
    if (entrant.score < query->best || (entrant.score == query->best && note.decoy <= query->decoy))
        return true;
    free(query->peptide);
    query->peptide = kj_format(error, "%s", name);
    query->best = entrant.score;
    query->decoy = note.decoy;
    query->isotope = search->isotope;
    return query->peptide != NULL;
}

static bool take_neighbours(void *self, uint32_t r, const kj_neighbour *neighbours, size_t count,
                            kj_error *error) {
    kj_peptide_search *search = self;
    kj_query_state *query = &search->queries->items[search->first_query + r];
    if (search->for_tail)
        kj_tail_add(&query->tail, neighbours, count);
    for (size_t i = 0; search->for_best && i < KJ_MIN(count, CONTENDERS); i++)
        if (neighbours[i].score >= query->second && !contend(search, query, neighbours[i], error))
            return false;
    return true;
}

static bool join_chunk(kj_peptide_search *search, kj_block peptides, kj_error *error) {
    const kj_identify_request *request = search->request;
    kj_block spectra = as_block(&search->spectra, NULL);
    double *masses = search->spectra.keyed.keys;
    kj_join_settings settings = request->join;
    kj_result_sink results = {take_neighbours, search};
    bool apart = has_own_tail_window(request);
    settings.k = KJ_TAIL_SCORES;
    settings.window = search->tail_window;
    search->for_tail = true;
    search->for_best = !apart;
    search->isotope = 0;
    if (!kj_join_keyed_rows(spectra, masses, peptides, search->peptides.keyed.keys, &settings,
                            &results, NULL, error))
        return false;
    settings.k = CONTENDERS;
    settings.window = request->join.window;
    search->for_tail = false;
    search->for_best = true;
    for (; apart && search->isotope <= request->isotopes; search->isotope++) {
        if (!kj_join_keyed_rows(spectra, masses, peptides, search->peptides.keyed.keys, &settings,
                                &results, NULL, error))
            return false;
        for (size_t i = 0; i < spectra.count; i++)
            masses[i] -= ISOTOPE_STEP;
    }
    return true;
}

static bool add_query(kj_peptide_search *search, const kj_query_state *query, kj_error *error) {
    row_store *store = &search->spectra;
    kj_row row;
    if (!kj_xcorr_spectrum_row(search->xcorr, &search->queries->spectra[query->spectrum].even,
                               query->ion, &row, error))
        return false;
    size_t room = store->features + row.nnz + 1;
    if (!kj_row_room_reserve(&store->room, room, error))
        return false;
    memcpy(store->room.dims + store->features, row.dims, row.nnz * sizeof *row.dims);
    memcpy(store->room.weights + store->features, row.weights, row.nnz * sizeof *row.weights);
    return add_row(store, row.nnz, query->ion.mass, error);
}

static bool join_batch(kj_peptide_search *search, kj_error *error) {
    const kj_identify_request *request = search->request;
    const kj_queries *queries = search->queries;
    kj_block peptides = as_block(&search->peptides, search->ones);
    const double *masses = search->peptides.keyed.keys;
    kj_span reaching = kj_rows_reaching(search->reach, queries->masses, queries->count, masses[0],
                                        masses[peptides.count - 1]);
    for (size_t next = reaching.first; next < reaching.end;) {
        if (request->observe)
            request->observe(request->self, "searching", (double)next / (double)queries->count);
        search->first_query = next;
        search->spectra.keyed.count = search->spectra.features = 0;
        for (; next < reaching.end && search->spectra.features < CHUNK_FEATURES; next++)
            if (!add_query(search, &queries->items[next], error))
                return false;
        if (!join_chunk(search, peptides, error))
            return false;
    }
    search->peptides.keyed.count = search->peptides.features = search->name_bytes = 0;
    return true;
}

static bool wants(void *self, double mass) {
    return ((kj_peptide_search *)self)->wanted[(size_t)mass];
}

static bool put(void *self, const kj_peptidoform *form, kj_error *error) {
    kj_peptide_search *search = self;
    row_store *store = &search->peptides;
    size_t id = store->keyed.count;
    if (!kj_reserve(&search->notes, &search->note_capacity, id + 1, sizeof(peptide_note), error) ||
        !kj_reserve(&store->room.dims, &store->room.dims_capacity, store->features + KJ_MOST_IONS,
                    sizeof *store->room.dims, error))
        return false;
    search->notes[id] = (peptide_note){search->name_bytes, form->decoy};
    ++*(form->decoy ? &search->found->decoys : &search->found->targets);
    uint32_t nnz = kj_xcorr_peptide_dims(search->xcorr, form, store->room.dims + store->features);
    if (!kj_append_peptidoform_name(form, &search->names, &search->name_bytes,
                                    &search->name_capacity, error) ||
        !add_row(store, nnz, (double)form->mass / KJ_DALTON, error))
        return false;
    return (store->features < BATCH_FEATURES && search->name_bytes < BATCH_NAME_BYTES) ||
           join_batch(search, error);
}

kj_peptidoform_sink kj_search_sink(kj_peptide_search *search) {
    return (kj_peptidoform_sink){put, wants, search};
}

bool kj_search_finish(kj_peptide_search *search, kj_error *error) {
    return search->peptides.keyed.count == 0 || join_batch(search, error);
}
