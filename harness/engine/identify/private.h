/* What only the files of this folder, and their tests, use. */
#ifndef KJ_IDENTIFY_PRIVATE_H
#define KJ_IDENTIFY_PRIVATE_H

#include "datagen/peptides/xcorr.h"
#include "harness/engine/identify/types.h"

/* confidence.c */

enum { KJ_TAIL_SCORES = 100 };

/* The best scores of a query, falling. Starts zeroed. */
typedef struct {
    float scores[KJ_TAIL_SCORES];
    size_t count;
} kj_score_tail;

/* `neighbours` is best first. */
void kj_tail_add(kj_score_tail *tail, const kj_neighbour *neighbours, size_t count);

/* -log10 of the candidates that would reach `xcorr` by chance, by an exponential fit to the tail.
 */
double kj_significance(const kj_score_tail *tail, double xcorr);

/* Gives each match its score: its significance, and the logarithm of how much more often the
 * clearly true matches have its traits than the others do. The traits are missed cleavages,
 * modifications, charge, isotope, and mass error within `window`. */
void kj_score_matches(kj_match *matches, size_t count, kj_tolerance window);

/* Best first. A decoy wins a tie, so that ties hide no error. */
int kj_compare_matches(const kj_match *a, const kj_match *b);

/* Sorts one match for each spectrum. The false discovery rate at a score is (decoys + 1) / targets,
 * and a q-value is the least rate of any cut that accepts the match. */
void kj_assign_q_values(kj_match *matches, size_t count);

/* search.c */

/* The spectra of a search, and a query for each reading of their precursors. */

typedef struct {
    uint64_t scan;
    double precursor_mz;
    const char *title;
    kj_row even;  /* as kj_xcorr_even_out gave it */
    void *memory; /* of those two */
} kj_held_spectrum;

typedef struct {
    size_t spectrum;
    kj_ion ion;
    kj_score_tail tail;
    char *peptide; /* the name of the best so far, or NULL */
    bool decoy;
    unsigned isotope;
    double best, second;
} kj_query_state;

/* Starts zeroed. */
typedef struct {
    kj_held_spectrum *spectra;
    size_t spectrum_count, spectrum_capacity;
    kj_query_state *items; /* by rising mass */
    size_t count, capacity;
    double *masses; /* theirs */
} kj_queries;

/* Also fills in what `found` says of the spectra. */
bool kj_queries_read(const kj_identify_request *request, kj_xcorr *xcorr, kj_queries *queries,
                     kj_identifications *found, kj_error *error);
void kj_queries_release(kj_queries *queries);

typedef struct kj_peptide_search kj_peptide_search;

/* What it is given must outlive it. It counts the peptides in `found`. */
kj_peptide_search *kj_search_open(const kj_identify_request *request, kj_xcorr *xcorr,
                                  kj_queries *queries, kj_identifications *found, kj_error *error);
void kj_search_close(kj_peptide_search *search); /* accepts NULL */

kj_peptidoform_sink kj_search_sink(kj_peptide_search *search);

/* After the last peptide. The queries then have their tails and their best peptides. */
bool kj_search_finish(kj_peptide_search *search, kj_error *error);

/* The share of a query's candidates that lie within the request's window. Its tail is drawn from a
 * window of at least 3 Da, since a narrow one holds too few. */
double kj_share_in_window(const kj_identify_request *request, double mass);

#endif
