/* Checks in child processes, so that a crash or a hang is a finding. */
#include <fcntl.h>
#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/time.h>
#include <unistd.h>

#include "base/child.h"
#include "base/io.h"
#include "base/memory.h"
#include "base/number.h"
#include "harness/bench/verify/check.h"

enum { RUNS_FOR_RACES = 5 };

static const char pipe_name[] = "the checker's pipe";

/* An inherited handler or mask would hide how the child ended. */
static void restore_fatal_signals(void) {
    static const int fatal[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGALRM};
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    for (size_t i = 0; i < KJ_COUNT_OF(fatal); i++)
        signal(fatal[i], SIG_DFL);
}

/* SIGALRM ends the child after that time; 0 stops the timer. */
static bool set_timer(double seconds, kj_error *error) {
    struct itimerval timer = {.it_value = {(time_t)seconds, (suseconds_t)(fmod(seconds, 1) * 1e6)}};
    return setitimer(ITIMER_REAL, &timer, NULL) == 0 || kj_fail_errno(error, NULL, "set a timer");
}

static kj_check_verdict describe_death(const kj_child_result *child, double timeout_s, char *cause,
                                       size_t size) {
    if (child->ending == KJ_CHILD_SIGNALLED && child->code == SIGALRM) {
        snprintf(cause, size, "hangs: no answer within %g s", timeout_s);
        return KJ_VERDICT_HUNG;
    }
    char ending[128];
    snprintf(cause, size, "crashes: it %s", kj_child_describe(child, ending, sizeof ending));
    return KJ_VERDICT_CRASHED;
}

typedef struct {
    const kj_probe *probe;
    const kj_case *input;
    kj_answer *expected;
} probe_job;

/* The places of a wrong answer follow it. */
typedef struct {
    kj_check_verdict verdict;
    kj_error error; /* for KJ_VERDICT_GAVE_UP */
} probe_reply;

static size_t answer_bytes(const kj_answer *answer) {
    return answer->rows * answer->k * sizeof *answer->places;
}

static bool silence(void) {
    int nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC);
    return nowhere >= 0 && dup2(nowhere, STDOUT_FILENO) >= 0 && dup2(nowhere, STDERR_FILENO) >= 0;
}

static int probe_in_child(void *context, int reply) {
    const probe_job *job = context;
    const kj_probe *probe = job->probe;
    restore_fatal_signals();
    if (probe->silent && !silence())
        return 1;
    bool may_race = probe->variant.choice.kernel->threaded && job->input->threads > 1;
    probe_reply head = {KJ_VERDICT_RIGHT, {0}};
    kj_answer actual = {0};
    for (int left = may_race ? RUNS_FOR_RACES : 1; left > 0 && !head.verdict; left--) {
        kj_answer_free(&actual);
        if (!set_timer(probe->timeout_s, &head.error) ||
            !kj_trial_run(&probe->variant, job->input, KJ_GUARD_ALL & ~probe->lifted_guards,
                          &actual, &head.error))
            head.verdict = KJ_VERDICT_GAVE_UP;
        else if (!kj_trial_is_right(&probe->variant, job->input, &actual, job->expected))
            head.verdict = KJ_VERDICT_WRONG;
    }
    fflush(stdout);
    kj_error error;
    bool sent = set_timer(0, &error) &&
                kj_write_all(reply, &head, sizeof head, pipe_name, &error) &&
                (head.verdict != KJ_VERDICT_WRONG ||
                 kj_write_all(reply, actual.places, answer_bytes(&actual), pipe_name, &error));
    kj_answer_free(&actual);
    return !sent;
}

static bool read_probe_reply(const probe_job *job, const kj_child_result *child,
                             kj_finding *finding, kj_error *error) {
    probe_reply head;
    if (!kj_child_succeeded(child) || child->reply_size < sizeof head) {
        finding->verdict =
            describe_death(child, job->probe->timeout_s, finding->cause, sizeof finding->cause);
        return true;
    }
    memcpy(&head, child->reply, sizeof head);
    finding->verdict = head.verdict;
    if (head.verdict == KJ_VERDICT_GAVE_UP)
        snprintf(finding->cause, sizeof finding->cause, "gives up: %.1000s", head.error.message);
    if (head.verdict != KJ_VERDICT_WRONG)
        return true;
    snprintf(finding->cause, sizeof finding->cause, "gives wrong neighbours");
    if (child->reply_size != sizeof head + answer_bytes(job->expected))
        return kj_fail(error, "the kernel wrote to %s", pipe_name);
    if (!kj_answer_create(job->input, &finding->actual, error))
        return false;
    memcpy(finding->actual.places, child->reply + sizeof head, answer_bytes(job->expected));
    kj_trial_is_right(&job->probe->variant, job->input, &finding->actual, job->expected);
    return true;
}

/* Flushes first, or a kernel that prints or calls exit would print the parent's text again. */
static bool run_child(kj_child_function *function, void *job, kj_child_result *child,
                      kj_error *error) {
    fflush(stdout);
    return kj_run_function(function, job, NULL, child, error);
}

bool kj_probe_case(const kj_probe *probe, const kj_case *input, kj_finding *finding,
                   kj_error *error) {
    *finding = (kj_finding){0};
    probe_job job = {probe, input, &finding->expected};
    kj_child_result child = {0};
    bool ok = kj_oracle_answer(input, &finding->expected, error) &&
              run_child(probe_in_child, &job, &child, error) &&
              read_probe_reply(&job, &child, finding, error);
    free(child.reply);
    return ok;
}

bool kj_explain_crash(const kj_probe *probe, const kj_case *input, kj_finding *finding,
                      kj_error *error) {
    static const struct {
        unsigned guard;
        const char *cause;
    } rules[] = {
        {KJ_GUARD_READ_ONLY, "writes to its input, which is read-only"},
        {KJ_GUARD_RETIRE, "reads a block that is no longer valid"},
        {KJ_GUARD_FENCE, "reads past the end of a row"},
    };
    for (size_t i = 0; finding->verdict == KJ_VERDICT_CRASHED && i < KJ_COUNT_OF(rules); i++) {
        kj_probe lenient = {probe->variant, probe->timeout_s, rules[i].guard, true};
        kj_finding unguarded;
        bool ok = kj_probe_case(&lenient, input, &unguarded, error);
        bool survived = ok && unguarded.verdict != KJ_VERDICT_CRASHED;
        kj_finding_free(&unguarded);
        if (survived)
            snprintf(finding->cause, sizeof finding->cause, "%s", rules[i].cause);
        if (!ok || survived)
            return ok;
    }
    return true;
}

void kj_finding_free(kj_finding *finding) {
    kj_answer_free(&finding->expected);
    kj_answer_free(&finding->actual);
}

typedef struct {
    const kj_variants *variants;
    uint64_t seed;
    double timeout_s;
    int reply;
} survey_job;

/* Sent before each run, so the last one tells where the child ended. */
typedef struct {
    size_t case_index, variant;
} survey_step;

/* The case index of a last step, which a kj_error comes before. */
static const size_t survey_ended = SIZE_MAX;

static bool announce_run(void *self, size_t case_index, size_t variant, kj_error *error) {
    const survey_job *job = self;
    survey_step step = {case_index, variant};
    return kj_write_all(job->reply, &step, sizeof step, pipe_name, error) &&
           set_timer(job->timeout_s, error);
}

static void stop_timer(void *self, size_t variant, const kj_answer *answer) {
    (void)self, (void)variant, (void)answer;
    alarm(0);
}

static int survey_in_child(void *context, int reply) {
    survey_job *job = context;
    job->reply = reply;
    restore_fatal_signals();
    kj_conformance_observer observer = {announce_run, stop_timer, job};
    kj_error outcome = {0};
    kj_conformance_run(job->variants, job->seed, &observer, &outcome);
    fflush(stdout);
    survey_step last = {survey_ended, 0};
    kj_error error;
    return !(kj_write_all(reply, &outcome, sizeof outcome, pipe_name, &error) &&
             kj_write_all(reply, &last, sizeof last, pipe_name, &error));
}

/* Removes `size` bytes from the end of the reply. */
static bool take_last(kj_child_result *child, void *value, size_t size) {
    if (child->reply_size < size)
        return false;
    child->reply_size -= size;
    memcpy(value, child->reply + child->reply_size, size);
    return true;
}

static bool read_survey_reply(const survey_job *job, kj_child_result *child, kj_survey *survey,
                              kj_error *error) {
    survey_step step;
    kj_error outcome;
    if (!take_last(child, &step, sizeof step))
        return kj_fail(error, "the checker ended before its first case");
    if (step.case_index != survey_ended) {
        describe_death(child, job->timeout_s, survey->cause, sizeof survey->cause);
    } else if (take_last(child, &outcome, sizeof outcome)) {
        survey->passed = outcome.kind == KJ_ERROR_NONE;
        memcpy(survey->cause, outcome.message, sizeof survey->cause);
        if (!take_last(child, &step, sizeof step)) {
            *error = outcome;
            return false;
        }
    }
    survey->case_index = step.case_index;
    survey->variant = step.variant;
    return step.variant < job->variants->count ||
           kj_fail(error, "the kernel wrote to %s", pipe_name);
}

bool kj_survey_cases(const kj_variants *variants, uint64_t seed, double timeout_s,
                     kj_survey *survey, kj_error *error) {
    *survey = (kj_survey){0};
    survey_job job = {.variants = variants, .seed = seed, .timeout_s = timeout_s};
    kj_child_result child = {0};
    bool ok = run_child(survey_in_child, &job, &child, error) &&
              read_survey_reply(&job, &child, survey, error);
    free(child.reply);
    return ok;
}

/* A failure, put into words. */

enum { MOST_ROWS_SHOWN = 24, MOST_FEATURES_SHOWN = 40, MOST_RANKS_SHOWN = 12, CELL_SIZE = 48 };

static const char *cell_of(kj_neighbour neighbour, char cell[CELL_SIZE]) {
    if (neighbour.score == 0)
        return "none";
    char score[KJ_NUMBER_SIZE];
    kj_number_write(neighbour.score, score);
    snprintf(cell, CELL_SIZE, "s %u at %s", neighbour.id, score);
    return cell;
}

/* `given` is NULL if the kernel gave no answer. */
static void print_ranks(FILE *stream, const kj_neighbour *right, const kj_neighbour *given,
                        size_t k) {
    size_t wrong = 0;
    while (given && wrong < k && kj_same_neighbour(right[wrong], given[wrong]))
        wrong++;
    size_t first = wrong < MOST_RANKS_SHOWN ? 0 : wrong - MOST_RANKS_SHOWN / 2;
    fprintf(stream, "  rank  %-36s  actual\n", "expected");
    for (size_t rank = first; rank < k && rank < first + MOST_RANKS_SHOWN; rank++) {
        bool differs = given && !kj_same_neighbour(right[rank], given[rank]);
        if (rank > 0 && right[rank].score == 0 && !differs)
            break;
        char cells[2][CELL_SIZE];
        fprintf(stream, "  %4zu  %-36s  %s%s\n", rank + 1, cell_of(right[rank], cells[0]),
                given ? cell_of(given[rank], cells[1]) : "no answer", differs ? "  <--" : "");
    }
}

void kj_print_finding(FILE *stream, const kj_case *input, const kj_finding *finding) {
    size_t features = input->r.feature_count + input->s.feature_count;
    fprintf(stream, "\nInput: |R| = %zu, |S| = %zu, non-zeros = %zu\n", input->r.count,
            input->s.count, features);
    if (input->r.count + input->s.count <= MOST_ROWS_SHOWN && features <= MOST_FEATURES_SHOWN)
        kj_case_print(stream, input, "  ");
    bool answered = finding->verdict == KJ_VERDICT_WRONG;
    size_t row = answered ? kj_answer_first_difference(&finding->expected, &finding->actual) : 0;
    fprintf(stream, "\nNeighbours of r %u:\n", input->r.rows[row].id);
    print_ranks(stream, kj_answer_row(&finding->expected, row),
                answered ? kj_answer_row(&finding->actual, row) : NULL, input->k);
}

void kj_print_shell_word(FILE *stream, const char *word) {
    static const char plain[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
                                "0123456789_-+./:=,";
    if (*word && !word[strspn(word, plain)]) {
        fputs(word, stream);
        return;
    }
    fputc('\'', stream);
    for (; *word; word++) {
        if (*word == '\'')
            fputs("'\\'", stream);
        fputc(*word, stream);
    }
    fputc('\'', stream);
}
