/* The constants are rounded from profiles on a 2 GHz Skylake virtual machine. They are the same for
 * every instruction set. */
#include "kernels/approx/costs.h"

void kj_add_search_work(kj_search_work *sum, const kj_search_work *more) {
    sum->queries += more->queries;
    sum->terms += more->terms;
    sum->visits += more->visits;
    sum->lists += more->lists;
    sum->postings += more->postings;
    sum->column_bytes += more->column_bytes;
    sum->scanned += more->scanned;
    sum->revisited += more->revisited;
    sum->rescored += more->rescored;
    sum->rescored_features += more->rescored_features;
}

double kj_shortlist_cost(const kj_search_work *work) {
    return 12 * (double)work->terms + 600 * (double)work->visits + 35 * (double)work->lists +
           2 * (double)work->postings + 0.055 * (double)work->column_bytes +
           0.17 * (double)work->scanned + 1.8 * (double)work->revisited;
}

double kj_ranking_cost(double candidates) {
    return 20 * candidates;
}

double kj_rescoring_cost(double candidates, double features_each) {
    return candidates * (110 + 2.8 * features_each);
}

double kj_index_cost(double features) {
    return 35 * features;
}

double kj_usual_search_cost(double k, double features_each, double exact_query) {
    return kj_rescoring_cost(2 * k + 14, features_each) + exact_query / 15;
}

double kj_exact_index_cost(double features) {
    return 25 * features;
}
