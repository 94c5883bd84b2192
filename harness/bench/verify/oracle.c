/* The right answer to a case, found naively and without kj_dot or kj_topk. */
#include <string.h>

#include "base/memory.h"
#include "harness/bench/verify/case.h"

bool kj_answer_create(const kj_case *input, kj_answer *answer, kj_error *error) {
    *answer = (kj_answer){.rows = input->r.count, .k = input->k};
    answer->places = kj_allocate(answer->rows, answer->k * sizeof *answer->places, error);
    return answer->places != NULL;
}

void kj_answer_free(kj_answer *answer) {
    free(answer->places);
    *answer = (kj_answer){0};
}

size_t kj_answer_first_difference(const kj_answer *a, const kj_answer *b) {
    for (size_t i = 0; i < a->rows * a->k; i++)
        if (!kj_same_neighbour(a->places[i], b->places[i]))
            return i / a->k;
    return a->rows;
}

static int by_dimension(const void *left, const void *right) {
    const kj_feature *a = left;
    const kj_feature *b = right;
    return (a->dim > b->dim) - (a->dim < b->dim);
}

double kj_oracle_score(const kj_case *input, size_t r, size_t s) {
    const kj_feature *of_r = kj_case_features(&input->r, r);
    const kj_feature *of_s = kj_case_features(&input->s, s);
    double score = 0;
    for (uint32_t i = 0; i < input->s.rows[s].nnz; i++) {
        const kj_feature *match =
            bsearch(&of_s[i], of_r, input->r.rows[r].nnz, sizeof *of_r, by_dimension);
        if (match)
            score += (double)match->weight * (double)of_s[i].weight;
    }
    return score;
}

static int best_first(const void *left, const void *right) {
    const kj_neighbour *a = left;
    const kj_neighbour *b = right;
    if (a->score != b->score)
        return a->score > b->score ? -1 : 1;
    return (a->id > b->id) - (a->id < b->id);
}

static bool is_within_window(const kj_case *input, size_t r, size_t s) {
    int64_t of_r = input->r.rows[r].precursor;
    int64_t of_s = input->s.rows[s].precursor;
    return !input->windowed || (of_r > 0 && of_s > 0 && llabs(of_r - of_s) <= input->window);
}

/* Appends row s to the `count` rows of `ranked` if it may be a neighbour. Returns the new count. */
static size_t add_if_eligible(const kj_case *input, size_t r, size_t s, kj_neighbour *ranked,
                              size_t count) {
    if (!is_within_window(input, r, s))
        return count;
    uint32_t id = input->s.rows[s].id;
    double score = kj_oracle_score(input, r, s);
    bool is_self = input->exclude_self && id == input->r.rows[r].id;
    if (score > 0 && score >= input->min_score && !is_self)
        ranked[count++] = (kj_neighbour){score, id};
    return count;
}

static size_t rank_all(const kj_case *input, size_t r, kj_neighbour *ranked) {
    size_t count = 0;
    for (size_t s = 0; s < input->s.count; s++)
        count = add_if_eligible(input, r, s, ranked, count);
    qsort(ranked, count, sizeof *ranked, best_first);
    return count;
}

void kj_oracle_adopt_choice(const kj_case *input, const kj_answer *actual, kj_answer *expected) {
    for (size_t r = 0; r < actual->rows; r++) {
        const kj_neighbour *chosen = kj_answer_row(actual, r);
        kj_neighbour *ranked = kj_answer_row(expected, r);
        size_t count = 0;
        for (size_t i = 0; i < actual->k && chosen[i].score != 0; i++)
            if (chosen[i].id < input->s.count)
                count = add_if_eligible(input, r, chosen[i].id, ranked, count);
        qsort(ranked, count, sizeof *ranked, best_first);
        size_t kept = 0;
        for (size_t i = 0; i < count; i++)
            if (kept == 0 || ranked[i].id != ranked[kept - 1].id)
                ranked[kept++] = ranked[i];
        memset(ranked + kept, 0, (actual->k - kept) * sizeof *ranked);
    }
}

bool kj_oracle_answer(const kj_case *input, kj_answer *answer, kj_error *error) {
    kj_neighbour *ranked = kj_allocate(input->s.count, sizeof *ranked, error);
    bool ok = ranked && kj_answer_create(input, answer, error);
    for (size_t r = 0; ok && r < input->r.count; r++) {
        size_t count = rank_all(input, r, ranked);
        memcpy(kj_answer_row(answer, r), ranked, KJ_MIN(count, answer->k) * sizeof *ranked);
    }
    free(ranked);
    return ok;
}
