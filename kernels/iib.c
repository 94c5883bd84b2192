/* IIB, the paper's Algorithm 3: inverted lists over each block of S. */
#include <knnjoin/paper/accumulator.h>

enum { ACCUMULATOR };

/* Lines 5 to 8. */
static bool create_inverted_list_iib(kj_context *context, kj_block b_s, kj_inverted_lists *index) {
    if (!kj_lists_create(context, b_s, index))
        return false;
    for (size_t s = 0; s < b_s.count; s++) {
        const kj_row *row = &b_s.rows[s];
        for (uint32_t i = 0; i < row->nnz; i++)
            kj_lists_insert(index, row->dims[i], s, row->weights[i]);
        context->work.postings_indexed += row->nnz;
    }
    return true;
}

/* Lines 14 to 17. A hash table yields vectors in any order, so an equal score is offered too.
 * Returns the number of offers. */
static uint64_t offer_matches_iib(kj_topk *candidates, kj_block b_s, const kj_accumulator *a) {
    for (size_t entry = 0, offers = 0;; entry++, offers++) {
        entry = kj_pass_hopeless(a, entry, a->count, candidates);
        if (entry == a->count)
            return offers;
        kj_topk_offer(candidates, b_s.rows[kj_vector_of(a, entry)].id, kj_take_score(a, entry));
    }
}

/* Lines 1 to 4. */
static bool knn_join_algorithm_iib(kj_context *context, kj_block b_r, kj_block b_s, kj_topk *sets) {
    kj_accumulator_kind kind = (kj_accumulator_kind)context->parameters[ACCUMULATOR];
    kj_inverted_lists index;
    kj_accumulator a;
    kj_phase_mark(context, "build");
    if (!create_inverted_list_iib(context, b_s, &index) ||
        !kj_accumulator_create(context, kind, b_s.count, &a))
        return false;
    kj_phase *accumulating = context->phase(context, "search_accumulate");
    kj_phase *finishing = context->phase(context, "search_finish");
    for (size_t r = 0; kj_proceed_to(context, r, b_r.count); r++) {
        kj_phase_enter(accumulating);
        context->work.multiply_adds += kj_accumulate(&a, &index, &b_r.rows[r]);
        kj_phase_enter(finishing);
        kj_count_touched(&a, &context->funnel);
        context->funnel.finished += offer_matches_iib(&sets[r], b_s, &a);
    }
    kj_phase_mark(context, "other");
    kj_accumulator_release(context, &a);
    kj_lists_release(context, &index);
    return true;
}

const kj_kernel KJ_KERNEL = {
    .interface_version = KJ_KERNEL_INTERFACE,
    .name = "iib",
    .summary = "inverted index (the paper's Algorithm 3)",
    .parameters = {[ACCUMULATOR] = KJ_ACCUMULATOR_PARAMETER},
    .join = knn_join_algorithm_iib,
};
