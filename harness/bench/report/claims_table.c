/* Claims and their verdicts, in words. */
#include <ctype.h>
#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "base/number.h"
#include "harness/bench/report/private.h"
#include "harness/bench/sweep/keys.h"

/* A claim's test, in sentences. */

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

/* Such as "Take the CPU time of bf divided by that of iib. Its lowest value must be above 2." */
static const char *claim_test(kj_arena *arena, const kj_claim *claim) {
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

/* The table of claims, in each form that it is read in. */

static bool opens_group(const kj_rulings *rulings, size_t i) {
    return i == 0 ||
           strcmp(rulings->items[i].claim->sweep, rulings->items[i - 1].claim->sweep) != 0;
}

static const char *group_title(kj_arena *arena, const kj_ruling *ruling) {
    const kj_basis *basis = &ruling->basis;
    if (!basis->folder)
        return kj_arena_format(arena, "Sweep %s (no results)", ruling->claim->sweep);
    return kj_arena_format(arena, "Sweep %s (%s; %s)", ruling->claim->sweep, basis->data,
                           basis->scale);
}

static const char *measured(kj_arena *arena, const kj_ruling *ruling) {
    kj_bounded number = ruling->number;
    if (isnan(number.value))
        return "no value";
    if (!(number.low < number.high))
        return kj_rounded(arena, number.value);
    return kj_arena_format(arena, "%s (%s to %s%s)", kj_rounded(arena, number.value),
                           kj_rounded(arena, number.low), kj_rounded(arena, number.high),
                           ruling->widened ? ", widened" : "");
}

static const char *remark(kj_arena *arena, const kj_ruling *ruling) {
    kj_text words = {.arena = arena};
    kj_text_add(&words, "%s", ruling->note);
    if (ruling->claim->by_construction)
        kj_text_add_item(
            &words, "; ",
            kj_arena_format(arena, "not counted, since %s", ruling->claim->by_construction));
    return kj_text_string(&words);
}

static const char *after_colon(kj_arena *arena, const char *note) {
    return *note ? kj_arena_format(arena, ": %s", note) : "";
}

static void add_tally(kj_text *words, const char *opening, const size_t counts[KJ_VERDICTS]) {
    if (counts[KJ_HOLDS] + counts[KJ_DOES_NOT_HOLD] + counts[KJ_UNCLEAR] > 0)
        kj_text_add_item(words, "\n",
                         kj_arena_format(words->arena,
                                         "%sHolds: %zu. Does not hold: %zu. Unclear: %zu.", opening,
                                         counts[KJ_HOLDS], counts[KJ_DOES_NOT_HOLD],
                                         counts[KJ_UNCLEAR]));
}

static const char *closing_words(kj_arena *arena, const kj_rulings *rulings) {
    size_t claims[KJ_VERDICTS] = {0}, other_readings[KJ_VERDICTS] = {0};
    bool widened = false;
    for (size_t i = 0; i < rulings->count; i++) {
        const kj_ruling *ruling = &rulings->items[i];
        if (ruling->basis.folder && !ruling->claim->by_construction)
            (ruling->claim->like ? other_readings : claims)[ruling->verdict]++;
        widened |= ruling->widened;
    }
    kj_text words = {.arena = arena};
    add_tally(&words, "", claims);
    add_tally(&words, "Second readings of a claim are counted apart. ", other_readings);
    if (rulings->tested < rulings->count)
        kj_text_add_item(&words, "\n",
                         kj_arena_format(arena, "Not tested, for lack of their sweep: %zu.",
                                         rulings->count - rulings->tested));
    kj_text_add(&words,
                "\nThe intervals have %g%% confidence, and come from the noise of these runs.",
                100 * (1 - 2 * KJ_CLAIM_TAIL));
    if (widened)
        kj_text_add(&words,
                    "\nWidened: a kernel ran on a sample of R, whose error is assumed to be a "
                    "factor of %g at most.",
                    KJ_ASSUMED_ERROR);
    return kj_text_string(&words);
}

void kj_write_claims_text(FILE *stream, kj_arena *arena, const kj_rulings *rulings) {
    for (size_t i = 0; i < rulings->count; i++) {
        const kj_ruling *ruling = &rulings->items[i];
        if (opens_group(rulings, i))
            fprintf(stream, "%s%s\n", i ? "\n" : "",
                    kj_one_line(arena, group_title(arena, ruling)));
        fprintf(stream, "  %-14s %s [%s]\n", kj_verdict_name(ruling->verdict),
                kj_one_line(arena, ruling->claim->says), kj_one_line(arena, ruling->claim->id));
        if (ruling->basis.folder)
            fprintf(stream, "%19stest      %s\n", "",
                    kj_one_line(arena, claim_test(arena, ruling->claim)));
        fprintf(stream, "%19smeasured  %s%s\n", "", measured(arena, ruling),
                kj_one_line(arena, after_colon(arena, remark(arena, ruling))));
    }
    fprintf(stream, "\n%s\n", closing_words(arena, rulings));
}

static const char *markdown(kj_arena *arena, const char *text) {
    kj_text escaped = {.arena = arena};
    for (const char *at = kj_one_line(arena, text); *at; at++)
        kj_text_add(&escaped, "%s%c", strchr("\\`*_[]<>|&~$", *at) ? "\\" : "", *at);
    return kj_text_string(&escaped);
}

static void write_markdown_rows(FILE *stream, kj_arena *arena, const kj_rulings *rulings,
                                bool tested) {
    for (size_t i = 0; i < rulings->count; i++) {
        const kj_ruling *ruling = &rulings->items[i];
        if ((ruling->basis.folder != NULL) != tested)
            continue;
        if (opens_group(rulings, i))
            fprintf(stream, "| **%s** | | | |\n", markdown(arena, group_title(arena, ruling)));
        fprintf(stream, "| %s | %s | %s | **%s**%s |\n", markdown(arena, ruling->claim->says),
                markdown(arena, claim_test(arena, ruling->claim)), measured(arena, ruling),
                kj_verdict_name(ruling->verdict),
                markdown(arena, after_colon(arena, remark(arena, ruling))));
    }
}

void kj_write_claims_markdown(FILE *stream, kj_arena *arena, const kj_rulings *rulings) {
    fputs("| Claim | Test | Measured | Verdict |\n|---|---|---|---|\n", stream);
    write_markdown_rows(stream, arena, rulings, true);
    write_markdown_rows(stream, arena, rulings, false);
    fprintf(stream, "\n%s\n", closing_words(arena, rulings));
}

static const char *number_cell(kj_arena *arena, double number) {
    char text[KJ_NUMBER_SIZE] = "";
    if (isfinite(number))
        kj_number_write(number, text);
    return kj_arena_format(arena, "%s", text);
}

void kj_write_claims_csv(FILE *stream, kj_arena *arena, const kj_rulings *rulings) {
    fputs("id,claim,verdict,value,low,high,widened_by,above,below,test,note,sweep,data,scale,"
          "reason,noise,like,by_construction\n",
          stream);
    for (size_t i = 0; i < rulings->count; i++) {
        const kj_ruling *ruling = &rulings->items[i];
        const kj_claim *claim = ruling->claim;
        const char *cells[] = {claim->id,
                               claim->says,
                               kj_verdict_name(ruling->verdict),
                               number_cell(arena, ruling->number.value),
                               number_cell(arena, ruling->number.low),
                               number_cell(arena, ruling->number.high),
                               number_cell(arena, ruling->widened ? KJ_ASSUMED_ERROR : NAN),
                               number_cell(arena, claim->above),
                               number_cell(arena, claim->below),
                               claim_test(arena, claim),
                               ruling->note,
                               claim->sweep,
                               ruling->basis.data,
                               ruling->basis.scale,
                               claim->reason,
                               number_cell(arena, ruling->noise),
                               claim->like ? claim->like->id : NULL,
                               claim->by_construction};
        kj_csv_write_row(stream, cells, KJ_COUNT_OF(cells));
    }
}

static void add_html_row(kj_text *page, const kj_ruling *ruling) {
    static const char *const classes[KJ_VERDICTS] = {KJ_BAD, KJ_WARN, KJ_GOOD};
    const kj_claim *claim = ruling->claim;
    kj_table_row(page, claim->says);
    kj_html_element(page, "td", classes[ruling->verdict], kj_verdict_name(ruling->verdict));
    kj_table_cell(page, measured(page->arena, ruling), remark(page->arena, ruling));
    kj_table_cell(page, claim_test(page->arena, claim), claim->reason ? claim->reason : "");
}

bool kj_add_claims(kj_text *page, const kj_collection *collection) {
    kj_rulings rulings;
    if (!kj_judge_claims(page->arena, NULL, collection, &rulings))
        return false;
    if (rulings.tested == 0)
        return true;
    kj_text_add(page, "<section id=\"claims\"><h2>The paper's claims</h2>\n");
    kj_html_element(page, "p", "aside", closing_words(page->arena, &rulings));
    for (size_t i = 0; i < rulings.count;) {
        const kj_ruling *first = &rulings.items[i];
        kj_html_element(page, "h3", NULL, group_title(page->arena, first));
        kj_table_begin(page, "prose", "Claim");
        kj_table_head(page, "Verdict", "");
        kj_table_head(page, "Measured", "");
        kj_table_head(page, "Test", "");
        kj_table_body(page);
        do
            add_html_row(page, &rulings.items[i++]);
        while (i < rulings.count && !opens_group(&rulings, i));
        kj_table_end(page, 0);
    }
    kj_text_add(page, "</section>\n");
    return !page->arena->failed;
}
