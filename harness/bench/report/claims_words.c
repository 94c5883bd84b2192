#include "harness/bench/report/claims_words.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "harness/bench/report/measure.h"
#include "harness/bench/sweep/keys.h"

/* A column that tells the points apart, such as "the rows in S". */
static const char *setting_words(kj_arena *arena, const char *column) {
    const char *axis = kj_after_prefix(column, KJ_AXIS_PREFIX), *name = axis ? axis : column;
    const char *words = kj_words_for_axis(name);
    return words == name || strcmp(name, "k") == 0 ? name : kj_arena_format(arena, "the %s", words);
}

static void add_value(kj_text *test, const kj_claim *claim) {
    const char *title = kj_words_for_column(claim->column).title;
    bool is_word = title != claim->column && islower((unsigned char)title[1]);
    kj_text_add(test, "Take the %c%s of %s", is_word ? tolower((unsigned char)*title) : *title,
                title + 1, claim->kernel);
    if (claim->divisor)
        kj_text_add(test, " divided by that of %s", claim->divisor);
    if (claim->per)
        kj_text_add(test, ", divided by %s", setting_words(test->arena, claim->per));
    kj_text_add(test, ". ");
}

static void add_take(kj_text *test, const kj_claim *claim) {
    static const char *const plain[] = {[KJ_TAKE_LEAST] = "Its lowest value",
                                        [KJ_TAKE_MOST] = "Its highest value",
                                        [KJ_TAKE_MEAN] = "Its geometric mean",
                                        [KJ_TAKE_RANGE] =
                                            "Its highest value divided by its lowest"};
    bool growth = claim->take == KJ_TAKE_GROWTH;
    if ((size_t)claim->take < KJ_COUNT_OF(plain))
        kj_text_add(test, "%s", plain[claim->take]);
    else if (claim->take == KJ_TAKE_POWER)
        kj_text_add(test, "Fitted as a power of %s, its exponent",
                    setting_words(test->arena, claim->along));
    else
        kj_text_add(test, "Its value where %s is %s, divided by that where it is %s,",
                    setting_words(test->arena, claim->along), growth ? "largest" : "smallest",
                    growth ? "smallest" : "largest");
}

const char *kj_claim_test(kj_arena *arena, const kj_claim *claim) {
    kj_text test = {.arena = arena};
    add_value(&test, claim);
    add_take(&test, claim);
    if (isfinite(claim->above) && isfinite(claim->below))
        kj_text_add(&test, " must be between %g and %g", claim->above, claim->below);
    else if (isfinite(claim->above))
        kj_text_add(&test, " must be above %g", claim->above);
    else
        kj_text_add(&test, " must be below %g", claim->below);
    if (claim->premise)
        kj_text_add(&test, ", and the claim %s must hold", claim->premise->id);
    kj_text_add(&test, ".");
    return kj_text_string(&test);
}
