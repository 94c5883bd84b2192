#include "harness/bench/verify/conformance.h"

#include "base/memory.h"

static bool describe_difference(const kj_case *input, const kj_answer *expected,
                                const kj_answer *actual, kj_error *error) {
    size_t row = kj_answer_first_difference(expected, actual);
    const kj_neighbour *right = kj_answer_row(expected, row);
    const kj_neighbour *given = kj_answer_row(actual, row);
    size_t rank = 0;
    while (kj_same_neighbour(right[rank], given[rank]))
        rank++;
    return kj_fail(error, "r %u, rank %zu: expected s %u at %.17g, got s %u at %.17g",
                   input->r.rows[row].id, rank + 1, right[rank].id, right[rank].score,
                   given[rank].id, given[rank].score);
}

static bool blame(const kj_variant *variant, const kj_case *input, kj_error *error) {
    char *text = kj_variant_text(variant, NULL, error);
    if (text)
        kj_error_set(error, error->kind, NULL, 0, "%s (%s) fails case %s: %s", text,
                     kj_isa_name(variant->isa), input->name, error->message);
    free(text);
    return false;
}

static bool run_case(const kj_variants *variants, const kj_case *input, size_t index,
                     const kj_conformance_observer *observer, kj_error *error) {
    kj_answer expected = {0};
    kj_answer chosen = {0};
    bool ok = kj_oracle_answer(input, &expected, error) && kj_answer_create(input, &chosen, error);
    for (size_t i = 0; ok && i < variants->count; i++) {
        kj_answer actual = {0};
        kj_answer *held_to = variants->items[i].choice.kernel->approximate ? &chosen : &expected;
        ok = (!observer->before || observer->before(observer->self, index, i, error)) &&
             kj_trial_run(&variants->items[i], input, KJ_GUARD_ALL, &actual, error) &&
             (kj_trial_is_right(&variants->items[i], input, &actual, held_to) ||
              describe_difference(input, held_to, &actual, error));
        if (!ok)
            blame(&variants->items[i], input, error);
        else if (observer->passed)
            observer->passed(observer->self, i, &actual);
        kj_answer_free(&actual);
    }
    kj_answer_free(&expected);
    kj_answer_free(&chosen);
    return ok;
}

bool kj_conformance_run(const kj_variants *variants, uint64_t seed,
                        const kj_conformance_observer *observer, kj_error *error) {
    const kj_conformance_observer nobody = {0};
    bool ok = true;
    for (size_t index = 0; ok && index < kj_cases_count(); index++) {
        kj_case input;
        ok = kj_cases_make(seed, index, &input, error) &&
             run_case(variants, &input, index, observer ? observer : &nobody, error);
        kj_case_free(&input);
    }
    return ok;
}

bool kj_conformance_run_named(const char *const *kernels, size_t count, uint64_t seed,
                              kj_error *error) {
    kj_variants variants = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        kj_kernel_choice choice;
        ok = kj_kernel_choose(kernels[i], &choice, error) &&
             kj_variants_add(&variants, &choice, error);
    }
    ok = ok && kj_conformance_run(&variants, seed, NULL, error);
    free(variants.items);
    return ok;
}
