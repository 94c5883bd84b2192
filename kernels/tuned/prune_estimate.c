#include "kernels/tuned/prune_estimate.h"

#include <math.h>

#include "base/memory.h"
#include "kernels/tuned/histogram.h"

enum { MOST_QUERIES = 128, ROWS_FOR_EACH = 32, LONGEST = 1024, CLASSES = 64 };

typedef struct {
    double squares, terms, products;
} term_class;

/* Rises with what a term weighs for its cost, in two steps an octave. */
static size_t class_of(double share_of_squares, double cost) {
    uint64_t below_one = (kj_key_of(1) - kj_key_of(share_of_squares / (1 + cost))) >> 51;
    return CLASSES - 1 - KJ_MIN(below_one, CLASSES - 1);
}

static void add_query(const kj_cost_model *m, const kj_row *row, const kj_dictionary *dictionary,
                      term_class *all, term_class *dropped) {
    const kj_term_frequencies *frequencies = m->frequencies;
    uint32_t terms[LONGEST];
    size_t count = KJ_MIN(row->nnz, LONGEST);
    kj_look_up_row(dictionary, row, 0, count, terms);
    double squares = 0;
    double threshold = 0;
    for (size_t i = 0; i < count; i++) {
        squares += (double)row->weights[i] * row->weights[i];
        threshold =
            KJ_MAX(threshold, fabsf(row->weights[i]) * frequencies->heaviest[terms[i]] / 255.0);
    }
    term_class classes[CLASSES] = {{0}};
    for (size_t i = 0; i < count; i++) {
        double square = (double)row->weights[i] * row->weights[i];
        double share = frequencies->in_s[terms[i]] / frequencies->s_rows;
        term_class *own = &classes[class_of(square / squares, share * frequencies->s_rows)];
        *own = (term_class){own->squares + square, own->terms + 1, own->products + share};
    }
    double allowed = KJ_FIRST_BOLDNESS * threshold * KJ_FIRST_BOLDNESS * threshold;
    for (const term_class *own = classes; own < classes + CLASSES; own++) {
        all->terms += own->terms;
        all->products += own->products;
        allowed -= own->squares;
        dropped->terms += allowed >= 0 ? own->terms : 0;
        dropped->products += allowed >= 0 ? own->products : 0;
    }
}

kj_kept_shares kj_estimate_pruning(const kj_cost_model *m, kj_block r,
                                   const kj_dictionary *dictionary) {
    size_t queries = KJ_MIN(r.count, KJ_MIN(r.count / ROWS_FOR_EACH + 4, MOST_QUERIES));
    term_class all = {0};
    term_class dropped = {0};
    for (size_t i = 0; i < queries; i++)
        add_query(m, &r.rows[i * r.count / queries], dictionary, &all, &dropped);
    return (kj_kept_shares){1 - dropped.terms / fmax(all.terms, 1),
                            1 - dropped.products / fmax(all.products, 1e-9)};
}
