/* Joins peptides with the queries as they stream by in order of mass, one batch at a time. */
#ifndef KJ_IDENTIFY_SEARCH_H
#define KJ_IDENTIFY_SEARCH_H

#include "harness/engine/identify/queries.h"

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
