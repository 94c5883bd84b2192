/* Holds kernels to the oracle, and tells how they fail. */
#ifndef KJ_VERIFY_CHECK_H
#define KJ_VERIFY_CHECK_H

#include <stdio.h>

#include "harness/bench/verify/case.h"
#include "kernels/host/host.h"

/* One kernel on one case, in this process. */

/* Flags. Lifting one at a time tells which rule a kernel broke. */
enum {
    KJ_GUARD_READ_ONLY = 1, /* a block cannot be written */
    KJ_GUARD_RETIRE = 2,    /* a hidden block is unreadable, then overwritten by the next */
    KJ_GUARD_FENCE = 4,     /* what follows a block's last row is unreadable */
    KJ_GUARD_ALL = 7
};

/* One way to run a kernel. */
typedef struct {
    kj_kernel_choice choice;
    kj_isa isa;
} kj_variant;

/* Creates `answer`; on failure there is nothing to free. `guards` holds KJ_GUARD_ flags. */
bool kj_trial_run(const kj_variant *variant, const kj_case *input, unsigned guards,
                  kj_answer *answer, kj_error *error);

/* Makes `expected`, which holds the oracle's answer, what this variant is held to; and tells
 * whether `actual` is that. It changes only for an approximate kernel. */
bool kj_trial_is_right(const kj_variant *variant, const kj_case *input, const kj_answer *actual,
                       kj_answer *expected);

/* The ways in which a kernel is checked. */

/* Start from a zeroed list, and free `items` after a failure too. */
typedef struct {
    kj_variant *items;
    size_t count, capacity;
} kj_variants;

/* Appends `choice` once for each instruction set that it can use here, or only for the one that
 * KNNJOIN_ISA names. */
bool kj_variants_add(kj_variants *variants, const kj_kernel_choice *choice, kj_error *error);

/* Does so for the kernel that `text` names, then for each other choice of each parameter and both
 * ends of each numeric range, one parameter at a time. What `text` sets stays as it is. */
bool kj_variants_add_all(kj_variants *variants, const char *text, kj_error *error);

/* Such as "iib:accumulator=hash": the kernel's name or `path`, and every parameter that is not at
 * its default. `path` is the text that chose a plug-in, and may be NULL. The caller frees it. */
char *kj_variant_text(const kj_variant *variant, const char *path, kj_error *error);

/* Holds kernels to the oracle on every conformance case, in this process. */

/* Each function may be NULL. */
typedef struct {
    /* Called before a kernel runs; false ends the check with its error. */
    bool (*before)(void *self, size_t case_index, size_t variant, kj_error *error);
    /* Called when it has given the right answer. */
    void (*passed)(void *self, size_t variant, const kj_answer *answer);
    void *self;
} kj_conformance_observer;

/* Stops at the first wrong answer, with an error that names the variant, the case and the first
 * wrong neighbour. `observer` may be NULL. */
bool kj_conformance_run(const kj_variants *variants, uint64_t seed,
                        const kj_conformance_observer *observer, kj_error *error);

/* The same for kernels given as on the command line, with those parameters only, on every
 * instruction set. One call for several kernels makes each case and its answer once. */
bool kj_conformance_run_named(const char *const *kernels, size_t count, uint64_t seed,
                              kj_error *error);

/* Checks in child processes, so that a crash or a hang is a finding. The calling process must not
 * have used OpenMP. */

typedef enum {
    KJ_VERDICT_RIGHT,
    KJ_VERDICT_WRONG,
    KJ_VERDICT_GAVE_UP, /* a function of the kernel returned false */
    KJ_VERDICT_CRASHED,
    KJ_VERDICT_HUNG,
} kj_check_verdict;

/* How to run one case. */
typedef struct {
    kj_variant variant;
    double timeout_s;
    unsigned lifted_guards; /* KJ_GUARD_ flags */
    bool silent;            /* discard what the kernel prints */
} kj_probe;

typedef struct {
    kj_check_verdict verdict;
    char cause[1024];           /* what the kernel did, such as "gives wrong neighbours" */
    kj_answer expected, actual; /* `actual` only if the verdict is KJ_VERDICT_WRONG */
} kj_finding;

/* A case on several threads runs several times, to give a race its chance. Free the finding after
 * a failure too. */
bool kj_probe_case(const kj_probe *probe, const kj_case *input, kj_finding *finding,
                   kj_error *error);

/* If the finding is a crash that one guard causes, rewrites its cause to name the broken rule. */
bool kj_explain_crash(const kj_probe *probe, const kj_case *input, kj_finding *finding,
                      kj_error *error);

void kj_finding_free(kj_finding *finding);

/* How far a kernel got through the conformance cases. */
typedef struct {
    bool passed;
    size_t case_index, variant; /* the run that failed */
    char cause[1024];
} kj_survey;

/* `timeout_s` is for each run. */
bool kj_survey_cases(const kj_variants *variants, uint64_t seed, double timeout_s,
                     kj_survey *survey, kj_error *error);

/* Makes a failing case as small as it can be while it still fails in the same way. */

/* Replaces `input` and its `finding`, which must be a failure, by smaller ones that have the same
 * verdict. It stops improving them after some seconds. Both stay the caller's to free. */
bool kj_shrink(const kj_probe *probe, kj_case *input, kj_finding *finding, kj_error *error);

/* A failure, put into words. The caller checks the stream. */

/* The input if it is small, then the expected and the actual neighbours of the first wrong row. */
void kj_print_finding(FILE *stream, const kj_case *input, const kj_finding *finding);

/* So that a POSIX shell reads it back as one word. */
void kj_print_shell_word(FILE *stream, const char *word);

#endif
