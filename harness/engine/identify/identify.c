#include "harness/engine/identify/identify.h"

#include <math.h>

#include "base/resources.h"
#include "datagen/source.h"
#include "harness/engine/identify/private.h"
#include "harness/engine/join/result_order.h"
#include "harness/engine/storage/dataset.h"
#include "harness/engine/storage/names.h"

/* Palindromes and chance take a few decoys away. Far more means that the targets hold them. */
static const double LEAST_DECOYS_A_TARGET = 0.8;
enum { LEAST_TELLING_TARGETS = 50 };

kj_identify_request kj_identify_defaults(bool high_resolution) {
    kj_identify_request request = {.preparation = KJ_PREPARATION_DEFAULT,
                                   .join = kj_join_defaults(),
                                   .isotopes = high_resolution};
    request.preparation.xcorr = true;
    request.preparation.bin_width = high_resolution ? 0.02 : 1.0005;
    request.preparation.bin_offset = high_resolution ? 0 : 0.4;
    request.join.window =
        high_resolution ? (kj_tolerance){20, KJ_PPM} : (kj_tolerance){3, KJ_DALTONS};
    return request;
}

static bool read_names(const kj_dataset *dataset, kj_names *names, kj_peptidoform_sink sink,
                       kj_error *error) {
    kj_peptidoform form;
    int64_t last = 0;
    for (uint32_t id = 0; id < kj_dataset_facts_of(dataset)->rows; id++) {
        const char *name = kj_name_of(names, id, error);
        if (!name)
            return false;
        if (!kj_peptidoform_from_name(name, &form) || form.mass < last)
            return kj_fail_at(error, kj_dataset_label(dataset), 0,
                              "row %u is not the next peptide; convert the proteins again", id);
        last = form.mass;
        if (sink.wants(sink.self, (double)form.mass / KJ_DALTON) &&
            !sink.put(sink.self, &form, error))
            return false;
    }
    return true;
}

/* The names spell the peptides out, so the file's bins play no part. */
static bool read_digested(const char *path, kj_peptidoform_sink sink, kj_identifications *found,
                          kj_error *error) {
    kj_source source = {.paths = &path, .path_count = 1, .preparation = KJ_PREPARATION_DEFAULT};
    kj_dataset *dataset = kj_dataset_open(&source, 0, error);
    if (!dataset)
        return false;
    const kj_dataset_history *history = &kj_dataset_facts_of(dataset)->history;
    found->skipped_proteins = history->skipped_proteins;
    bool ok = *history->digestion ||
              kj_fail_at(error, path, 0, "expected digested proteins, found %s", history->origin);
    kj_names *names = ok ? kj_names_open(dataset, error) : NULL;
    ok = names && read_names(dataset, names, sink, error);
    kj_names_close(names);
    kj_dataset_close(dataset);
    return ok;
}

static bool read_proteins(const kj_identify_request *request, kj_peptidoform_sink sink,
                          kj_identifications *found, kj_error *error) {
    if (kj_is_page_file(request->proteins_path))
        return read_digested(request->proteins_path, sink, found, error);
    kj_source source = {.paths = &request->proteins_path,
                        .path_count = 1,
                        .preparation = request->preparation,
                        .temporary_folder = request->join.temporary_folder,
                        .sorting_bytes = kj_join_sorting_bytes(&request->join),
                        .peptides = sink};
    kj_source_summary summary;
    bool ok = kj_source_read(&source, (kj_sink){0}, &summary, error);
    found->skipped_proteins = summary.skipped_proteins;
    return ok;
}

static bool check_decoys(const kj_identify_request *request, const kj_identifications *found,
                         kj_error *error) {
    double least =
        found->targets < LEAST_TELLING_TARGETS ? 0 : LEAST_DECOYS_A_TARGET * (double)found->targets;
    return (double)found->decoys >= least ||
           kj_fail_at(
               error, request->proteins_path, 0,
               "its %llu peptides near the precursors have only %llu decoys, so no error "
               "rate can be estimated; give the target proteins alone, with --decoys reversed",
               (unsigned long long)found->targets, (unsigned long long)found->decoys);
}

/* Takes over the query's peptide. */
static kj_match match_of(const kj_identify_request *request, const kj_held_spectrum *spectrum,
                         kj_query_state *query) {
    kj_peptidoform form = {0};
    kj_peptidoform_from_name(query->peptide, &form);
    int64_t expected = form.mass + (int64_t)query->isotope * KJ_ISOTOPE_STEP;
    kj_match match = {.spectrum = query->spectrum,
                      .scan = spectrum->scan,
                      .precursor_mz = spectrum->precursor_mz,
                      .ion = query->ion,
                      .peptide = query->peptide,
                      .decoy = query->decoy,
                      .missed_cleavages = form.missed_cleavages,
                      .modified = form.modified,
                      .isotope = query->isotope,
                      .mass_error = query->ion.mass - (double)expected / KJ_DALTON,
                      .xcorr = query->best,
                      .lead = query->best - query->second,
                      .significance = kj_significance(&query->tail, query->best) -
                                      log10(kj_share_in_window(request, query->ion.mass))};
    query->peptide = NULL;
    return match;
}

static int by_spectrum_then_rank(const void *first, const void *second) {
    const kj_match *a = first;
    const kj_match *b = second;
    return a->spectrum == b->spectrum  ? kj_compare_matches(a, b)
           : a->spectrum < b->spectrum ? -1
                                       : 1;
}

static void keep_best_of_each_spectrum(kj_identifications *found) {
    kj_match *matches = found->matches;
    qsort(matches, found->count, sizeof *matches, by_spectrum_then_rank);
    size_t kept = 0;
    for (size_t i = 0; i < found->count; i++) {
        if (kept > 0 && matches[kept - 1].spectrum == matches[i].spectrum)
            free(matches[i].peptide);
        else
            matches[kept++] = matches[i];
    }
    found->count = kept;
}

static bool judge(const kj_identify_request *request, kj_queries *queries,
                  kj_identifications *found, kj_error *error) {
    found->matches = kj_allocate(queries->count, sizeof *found->matches, error);
    if (!found->matches)
        return false;
    for (size_t i = 0; i < queries->count; i++) {
        kj_query_state *query = &queries->items[i];
        if (query->peptide)
            found->matches[found->count++] =
                match_of(request, &queries->spectra[query->spectrum], query);
    }
    kj_score_matches(found->matches, found->count, request->join.window);
    keep_best_of_each_spectrum(found);
    kj_assign_q_values(found->matches, found->count);
    for (kj_match *match = found->matches; match < found->matches + found->count; match++)
        if (!(match->title = kj_format(error, "%s", queries->spectra[match->spectrum].title)))
            return false;
    return true;
}

static bool tell(const kj_identify_request *request, const char *step) {
    if (request->observe)
        request->observe(request->self, step, 0);
    return true;
}

static bool check_request(const kj_identify_request *request, kj_error *error) {
    if (!request->join.window.unit)
        return kj_fail_usage(error, "a search needs a precursor window; 500Da makes an open one");
    if (request->join.kernel.outside)
        return kj_fail_usage(error, "an outside tool cannot be given a precursor window");
    return kj_preparation_check(&request->preparation, error);
}

bool kj_identify(const kj_identify_request *given, kj_identifications *found, kj_error *error) {
    *found = (kj_identifications){0};
    if (!check_request(given, error))
        return false;
    kj_identify_request request = *given;
    if (request.join.memory_bytes == 0)
        request.join.memory_bytes = kj_memory_limit();
    kj_queries queries = {0};
    kj_peptide_search *search = NULL;
    kj_xcorr *xcorr =
        kj_xcorr_open(request.preparation.bin_width, request.preparation.bin_offset, error);
    if (xcorr && tell(&request, "reading the spectra") &&
        kj_queries_read(&request, xcorr, &queries, found, error))
        search = kj_search_open(&request, xcorr, &queries, found, error);
    bool ok = search && tell(&request, "digesting the proteins") &&
              read_proteins(&request, kj_search_sink(search), found, error) &&
              kj_search_finish(search, error) && check_decoys(&request, found, error) &&
              judge(&request, &queries, found, error);
    kj_search_close(search);
    kj_queries_release(&queries);
    kj_xcorr_close(xcorr);
    return ok;
}

void kj_identifications_release(kj_identifications *found) {
    for (size_t i = 0; i < found->count; i++) {
        free(found->matches[i].peptide);
        free(found->matches[i].title);
    }
    free(found->matches);
    kj_file_table_release(&found->files);
    *found = (kj_identifications){0};
}

size_t kj_count_accepted(const kj_identifications *found, double rate) {
    size_t accepted = 0;
    for (size_t i = 0; i < found->count; i++)
        accepted += !found->matches[i].decoy && found->matches[i].q_value <= rate;
    return accepted;
}
