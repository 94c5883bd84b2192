/* The spectra of a search, and a query for each reading of their precursors. */
#ifndef KJ_IDENTIFY_QUERIES_H
#define KJ_IDENTIFY_QUERIES_H

#include "datagen/peptides/xcorr.h"
#include "harness/engine/identify/confidence.h"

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

#endif
