#include "harness/front/cli/advice.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "datagen/formats/format.h"
#include "harness/front/cli/shared_options.h"

static void note_idle(const kj_arguments *arguments, const char *option, bool idle,
                      const char *cause) {
    if (idle && kj_option_given(arguments, option))
        kj_note("--%s had no effect: %s", option, cause);
}

static bool may_hold_svmlight(const kj_dataset_history *history) {
    return strcmp(history->origin, kj_format_svmlight.name) == 0 ||
           strcmp(history->origin, "mixed") == 0;
}

static void advise_on_reading(const kj_arguments *arguments, bool spectra, bool svmlight,
                              bool proteins) {
    static const char *const for_spectra[] = {"bin-width", "bin-offset",     "ms-level",
                                              "tolerance", "drop-precursor", "min-intensity",
                                              "xcorr"};
    for (size_t i = 0; i < KJ_COUNT_OF(for_spectra); i++)
        note_idle(arguments, for_spectra[i], !spectra, "no input holds spectra");
    for (const kj_option *option = kj_digestion_options.options; option->name; option++)
        note_idle(arguments, option->name, !proteins, "no input holds proteins");
    note_idle(arguments, "index-base", !svmlight, "no input is an svmlight file");
}

bool kj_may_have_parsed_svmlight(const kj_arguments *arguments, const kj_dataset_history *history) {
    bool parsed = false;
    for (size_t i = 0; i < arguments->operand_count; i++)
        parsed |= !kj_is_page_file(arguments->operands[i]);
    return parsed && may_hold_svmlight(history);
}

/* --index-base 0 also settles the doubt about a page file that was made from svmlight. */
static bool confirms_base(const kj_arguments *arguments, const kj_dataset_history *history) {
    const char *base = kj_option_text(arguments, "index-base");
    return base && strcmp(base, "0") == 0 && may_hold_svmlight(history);
}

void kj_advise_on_source(const kj_arguments *arguments, const kj_dataset_history *history) {
    const char *output = kj_option_text(arguments, "output");
    bool sets_output_base =
        output && kj_has_extension(output, ".svm") && !kj_option_given(arguments, "output-base");
    advise_on_reading(arguments, history->binned,
                      sets_output_base || confirms_base(arguments, history) ||
                          kj_may_have_parsed_svmlight(arguments, history),
                      history->peptides);
}

void kj_advise_on_pair(const kj_arguments *arguments, const kj_dataset *r, const kj_dataset *s) {
    const kj_dataset *sides[] = {r, s};
    bool spectra = false;
    bool svmlight = false;
    bool proteins = false;
    for (size_t i = 0; i < KJ_COUNT_OF(sides); i++) {
        const kj_dataset_history *history = &kj_dataset_facts_of(sides[i])->history;
        proteins |= history->peptides;
        spectra |= history->binned;
        svmlight |= confirms_base(arguments, history);
        svmlight |= may_hold_svmlight(history) && !kj_is_page_file(kj_dataset_label(sides[i]));
    }
    advise_on_reading(arguments, spectra, svmlight, proteins);
}

static void advise_on_recall(const kj_record *record) {
    double recall;
    if (kj_record_estimated_recall(record, &recall))
        kj_note("%s estimates its recall at %.3f; `knnjoin compare` measures it", record->kernel,
                floor(1000 * recall) / 1000);
    else
        kj_note(
            "%s is approximate, so neighbours may be missing; `knnjoin compare` gives its recall",
            record->kernel);
}

void kj_advise_on_join(const kj_arguments *arguments, const kj_join_settings *settings,
                       const kj_record *record) {
    if (record->approximate)
        advise_on_recall(record);
    static const char *const for_stats[] = {"events", "count-unpruned", "disk"};
    for (size_t i = 0; i < KJ_COUNT_OF(for_stats); i++)
        note_idle(arguments, for_stats[i], !kj_option_given(arguments, "stats"),
                  "it shows only in the record of --stats");
    const kj_kernel *kernel = settings->kernel.kernel; /* NULL for the default, which is threaded */
    note_idle(arguments, "threads", settings->threads > 1 && kernel && !kernel->threaded,
              "this kernel runs on one thread");
    note_idle(arguments, "min-score", settings->min_score <= 0,
              "only scores above 0 make neighbours in any case");
    bool both_fit = record->r.frames >= record->r.pages && record->s.frames >= record->s.pages;
    note_idle(arguments, "r-share", both_fit, "the buffer holds both sides whole");
    note_idle(arguments, "strict-split", both_fit, "the buffer holds both sides whole");
}
