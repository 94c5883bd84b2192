/* Each vector routine against its twin in plain C, on seeded input of every small size. */
#include <math.h>
#include <string.h>

#include "base/random.h"
#include "kernels/tuned/simd.h"
#include "tests/kernels/tuned/fixture.h"

enum { TRIALS = 150, TERMS = 90, MOST = 7 * KJ_GROUP };

static const kj_simd *const plain = &kj_simd_plain;
static kj_random chance;

static uint32_t below(size_t limit) {
    return (uint32_t)kj_random_below(&chance, limit);
}

static void for_each_twin(void (*compare)(const kj_simd *vector, size_t trial)) {
    size_t twins = 0;
    for (kj_isa isa = KJ_ISA_AVX2; isa <= KJ_ISA_NEON; isa++) {
        if (!kj_isa_available(isa))
            continue;
        assert_ptr_not_equal(kj_simd_for(isa), plain);
        chance = kj_random_seeded(11);
        for (size_t trial = 0; trial < TRIALS; trial++)
            compare(kj_simd_for(isa), trial);
        twins++;
    }
    if (twins == 0)
        skip_because("no-vectors");
}

/* One weight, at any place, is the only negative one, another the only fraction. */
static void compare_weights(const kj_simd *vector, size_t count) {
    float weights[TRIALS];
    for (size_t i = 0; i < count; i++)
        weights[i] = (float)(1 + below(1000));
    if (count > 0) {
        weights[below(count)] *= count % 3 == 0 ? -1.0F : 1.0F;
        weights[below(count)] += count % 2 == 0 ? 0.25F : 0;
        weights[below(count)] = count % 7 == 0 ? 0x1p23F + 1 : 3;
    }
    kj_weight_summary expected = plain->summarise(weights, count);
    kj_weight_summary found = vector->summarise(weights, count);
    assert_true(found.squares == expected.squares && found.largest == expected.largest);
    assert_int_equal(found.negative, expected.negative);
    assert_int_equal(found.fractional, expected.fractional);

    uint32_t quantised[2][TRIALS + 1] = {{0}};
    plain->quantise(weights, count, 1.7, quantised[0]);
    vector->quantise(weights, count, 1.7, quantised[1]);
    assert_memory_equal(quantised[0], quantised[1], sizeof quantised[0]);
}

static void weights_are_summarised_and_quantised_alike(void **state) {
    (void)state;
    for_each_twin(compare_weights);
}

/* The same lists in the forms of both methods. */
static struct {
    uint32_t starts[TERMS + 1];
    uint32_t postings[TERMS * MOST + KJ_POSTINGS_SLACK];
    uint16_t documents[TERMS * MOST + KJ_POSTINGS_SLACK];
    float weights[TERMS * MOST + KJ_POSTINGS_SLACK];
} lists;

static void make_lists(size_t trial) {
    uint32_t used = 0;
    for (size_t term = 0; term < TERMS; lists.starts[++term] = used) {
        uint32_t in_a_thousand = below(1 + 7 * trial);
        for (size_t document = 0; document < MOST; document++) {
            if (below(1000) >= in_a_thousand)
                continue;
            lists.postings[used] = kj_posting(document, 1 + below(4000));
            lists.documents[used] = (uint16_t)document;
            lists.weights[used++] = (float)(kj_random_unit(&chance) - 0.3);
        }
    }
}

static void compare_postings(const kj_simd *vector, size_t trial) {
    static uint32_t stages[2][KJ_STAGE_ITEMS];
    make_lists(trial);
    uint32_t terms[TERMS];
    for (uint32_t term = 0; term < TERMS; term++)
        terms[term] = term << KJ_WEIGHT_BITS | below(1000);
    kj_query_terms query = {terms, 1 + below(TERMS)};
    uint16_t accumulators[2][MOST] = {{0}};
    size_t added = lists.starts[query.count];
    size_t first_part = below(query.count);
    for (size_t side = 0; side < 2; side++) {
        const kj_simd *simd = side ? vector : plain;
        kj_postings_view view = {lists.starts, lists.starts + 1, lists.postings, stages[side], 0};
        view.staged =
            simd->add_postings(accumulators[side], view, (kj_query_terms){terms, first_part});
        kj_query_terms rest = {terms + first_part, query.count - first_part};
        assert_int_equal(simd->add_postings(accumulators[side], view, rest), added);
    }
    assert_memory_equal(accumulators[0], accumulators[1], sizeof accumulators[0]);
    for (size_t i = 0; added < KJ_STAGED && i < added; i++)
        assert_true(stages[0][i] >> 16 == lists.documents[i] &&
                    stages[1][i] >> 16 == lists.documents[i]);
}

static void postings_add_up_alike(void **state) {
    (void)state;
    for_each_twin(compare_postings);
}

static void compare_exact(const kj_simd *vector, size_t trial) {
    static uint16_t staged[2][KJ_STAGE_ITEMS];
    static double products[KJ_STAGE_ITEMS];
    make_lists(trial);
    uint32_t terms[TERMS];
    float weights[TERMS];
    for (uint32_t term = 0; term < TERMS; term++) {
        terms[term] = term;
        weights[term] = (float)kj_random_unit(&chance);
    }
    size_t count = 1 + below(TERMS);
    _Alignas(64) double sums[2][MOST] = {{0}};
    uint32_t found[2][MOST + 1] = {{0}};
    size_t reached[2];
    for (size_t side = 0; side < 2; side++) {
        const kj_simd *simd = side ? vector : plain;
        kj_exact_view view = {lists.starts, lists.documents, lists.weights, staged[side], products};
        size_t added = simd->add_exact(sums[side], view, terms, weights, count);
        assert_int_equal(added, lists.starts[count]);
        assert_memory_equal(staged[side], lists.documents, added < KJ_STAGED ? 2 * added : 0);
    }
    assert_memory_equal(sums[0], sums[1], sizeof sums[0]);
    double cut = fmax(sums[0][below(MOST)], 1e-9);
    for (size_t side = 0; side < 2; side++)
        reached[side] = (side ? vector : plain)->collect_exact(sums[side], MOST, cut, found[side]);
    assert_int_equal(reached[0], reached[1]);
    assert_memory_equal(found[0], found[1], reached[0] * sizeof **found);
    assert_memory_equal(sums[0], sums[1], sizeof sums[0]);
}

static void exact_sums_agree_to_the_bit(void **state) {
    (void)state;
    for_each_twin(compare_exact);
}

static size_t repeated_impacts;

/* Returns the end of their words. */
static uint16_t *draw_runs(kj_run_counts *runs, uint16_t *word) {
    *runs = (kj_run_counts){{(uint16_t)below(8), (uint16_t)below(5), (uint16_t)below(5)}};
    for (size_t kind = 0; kind < KJ_RUN_KINDS; kind++)
        for (size_t i = 0; i < runs->of_kind[kind] * (1 + kj_run_length(kind)); i++)
            *word++ = (uint16_t)below(i % (1 + kj_run_length(kind)) == 0 ? 20000 : TERMS);
    return word;
}

/* Overflow takes the runs of a whole span apart, and spans differ in width. So where bytes may
 * overflow, they do so in every line. */
static void compare_impacts(const kj_simd *vector, size_t trial) {
    static uint8_t bytes[TERMS * MOST];
    bool overflowing = trial % 3 == 0;
    for (size_t i = 0; i < sizeof bytes; i++)
        bytes[i] = (uint8_t)(overflowing && i % KJ_LINE == 5 ? 200 : below(30) * below(2));
    uint16_t words[2 * TERMS];
    kj_runs runs = {.words = words};
    uint16_t *opposed = draw_runs(&runs.same, words);
    if (trial % 2)
        draw_runs(&runs.opposed, opposed);
    uint16_t accumulators[2][MOST];
    for (size_t i = 0; i < MOST; i++)
        accumulators[0][i] = accumulators[1][i] = (uint16_t)below(65536);

    kj_impacts_view impacts = {bytes, MOST, (1 + trial % 13) * KJ_LINE};
    bool apart = trial % 5 == 0;
    bool add = trial % 7 < 3;
    size_t repeated = plain->sum_impacts(accumulators[0], impacts, &runs, apart, add);
    assert_int_equal(vector->sum_impacts(accumulators[1], impacts, &runs, apart, add), repeated);
    assert_memory_equal(accumulators[0], accumulators[1], sizeof accumulators[0]);
    repeated_impacts += repeated;
}

static void impacts_add_up_alike(void **state) {
    (void)state;
    for_each_twin(compare_impacts);
    assert_true(repeated_impacts > 0);
}

static void compare_collecting(const kj_simd *vector, size_t trial) {
    size_t groups = 1 + trial % 7;
    size_t documents = groups * KJ_GROUP;
    uint16_t accumulators[2][MOST];
    for (size_t i = 0; i < MOST; i++)
        accumulators[0][i] = accumulators[1][i] = (uint16_t)(below(65536) >> below(1 + trial % 9));
    uint16_t maxima[MOST];
    size_t count = (1 + below(groups)) * KJ_GROUP;
    size_t wanted = 1 + below(1 + trial);
    assert_int_equal(vector->cut_for_best(accumulators[1], documents, wanted, maxima, count),
                     plain->cut_for_best(accumulators[0], documents, wanted, maxima, count));
    uint16_t cut = (uint16_t)KJ_MAX(accumulators[0][below(documents)], trial % 4 ? 1 : 64000);
    uint32_t hits[2][MOST];
    size_t found = plain->collect(accumulators[0], documents, cut, trial % 2, hits[0]);
    assert_int_equal(vector->collect(accumulators[1], documents, cut, trial % 2, hits[1]), found);
    assert_memory_equal(hits[0], hits[1], found * sizeof **hits);
    assert_memory_equal(accumulators[0], accumulators[1], sizeof accumulators[0]);
}

static size_t goals_reached;

static void compare_goals(const kj_simd *vector, size_t trial) {
    size_t documents = (1 + trial % 7) * KJ_GROUP;
    uint16_t accumulators[2][MOST];
    uint16_t sums[MOST];
    uint16_t items[MOST];
    kj_goals goals = {items, (uint16_t)(65535 - below(1 + 400 * trial)),
                      (uint16_t)below(1 + trial)};
    for (size_t i = 0; i < MOST; i++) {
        accumulators[0][i] = accumulators[1][i] = (uint16_t)(below(2) * below(65536));
        sums[i] = (uint16_t)(below(2) * below(65536));
    }
    plain->add_sums(accumulators[0], sums, documents);
    vector->add_sums(accumulators[1], sums, documents);
    assert_memory_equal(accumulators[0], accumulators[1], sizeof accumulators[0]);
    for (size_t i = 0; i < MOST; i++) { /* a few are just reached, and the others just missed */
        uint32_t bound =
            KJ_MIN(accumulators[0][i] + goals.rest, UINT16_MAX) * (uint32_t)goals.factor >> 16;
        items[i] = (uint16_t)(bound + (below(100) > 0));
    }
    uint32_t hits[2][MOST];
    size_t found = plain->find_reaching(accumulators[0], documents, goals, hits[0]);
    assert_int_equal(vector->find_reaching(accumulators[1], documents, goals, hits[1]), found);
    assert_memory_equal(hits[0], hits[1], found * sizeof **hits);
    goals_reached += found;
}

static void the_same_goals_are_reached(void **state) {
    (void)state;
    for_each_twin(compare_goals);
    assert_true(goals_reached > 0);
}

static void the_same_documents_are_collected(void **state) {
    (void)state;
    for_each_twin(compare_collecting);
}

static uint64_t lanes_reached;

static void compare_panels(const kj_simd *vector, size_t trial) {
    enum { LINES = 9, SLOTS = 20, FEATURES = 40 };
    float lines[LINES * KJ_PANEL_LANES] = {0};
    uint32_t terms[SLOTS] = {0};
    uint32_t slots[FEATURES];
    float weights[FEATURES];
    for (size_t i = KJ_PANEL_LANES; i < KJ_COUNT_OF(lines); i++)
        lines[i] = (float)below(2) * ((float)below(100000) - 50000) / 7;
    for (size_t i = 0; i + 1 < SLOTS; i++)
        terms[i] = below(LINES);
    for (size_t i = 0; i < FEATURES; i++) {
        slots[i] = below(SLOTS + 5);
        weights[i] = (float)(1 + below(1 << 20)) / 3;
    }
    kj_panel_view panel = {lines, terms, SLOTS - 1};
    size_t count = trial % FEATURES;
    double starts[KJ_PANEL_LANES] = {(double)trial};
    double cuts[KJ_PANEL_LANES];
    double sums[2][KJ_PANEL_LANES];
    plain->add_panel(&panel, slots, weights, count, starts, starts, cuts);
    for (size_t lane = 0; lane < KJ_PANEL_LANES; lane++) /* just reached, or just missed */
        cuts[lane] = below(2) ? cuts[lane] : nextafter(cuts[lane], INFINITY);
    uint32_t reached = plain->add_panel(&panel, slots, weights, count, starts, cuts, sums[0]);
    assert_int_equal(vector->add_panel(&panel, slots, weights, count, starts, cuts, sums[1]),
                     reached);
    for (size_t lane = 0; lane < KJ_PANEL_LANES; lane++)
        assert_true(sums[0][lane] == sums[1][lane]);
    lanes_reached += reached;
}

static void panels_add_up_alike(void **state) {
    (void)state;
    for_each_twin(compare_panels);
    assert_true(lanes_reached > 0);
}

static void compare_ordering(const kj_simd *vector, size_t trial) {
    size_t count = trial == 1 ? KJ_MOST_ORDERED : trial;
    uint32_t entries[KJ_MOST_ORDERED + KJ_ORDER_SLACK];
    uint32_t ordered[2][KJ_MOST_ORDERED] = {{0}};
    for (uint32_t i = 0; i < KJ_COUNT_OF(entries); i++)
        entries[i] = kj_entry(below(1000) * 512 + i, below(1 << KJ_WEIGHT_BITS));
    plain->order_entries(entries, count, ordered[0]);
    vector->order_entries(entries, count, ordered[1]);
    assert_memory_equal(ordered[0], ordered[1], sizeof ordered[0]);
    for (size_t i = 1; i < count; i++)
        assert_true(kj_entry_term(ordered[0][i - 1]) < kj_entry_term(ordered[0][i]));
}

static void entries_are_ordered_alike(void **state) {
    (void)state;
    for_each_twin(compare_ordering);
}

static uint64_t suffixes_passed, suffixes_failed;

static void compare_suffixes(const kj_simd *vector, size_t trial) {
    enum { LINES = 6, DOCUMENTS = 10, LONGEST = 8 };
    uint16_t lines[LINES * KJ_TERM_LANES] = {0};
    uint16_t slots[TERMS];
    uint32_t entries[DOCUMENTS * LONGEST];
    kj_suffix documents[DOCUMENTS + KJ_SUFFIXES_AHEAD] = {{0}};
    for (size_t i = KJ_TERM_LANES; i < KJ_COUNT_OF(lines); i++)
        lines[i] = (uint16_t)below(20000);
    for (size_t i = 0; i < TERMS; i++)
        slots[i] = (uint16_t)(below(LINES) * (KJ_TERM_LANES / KJ_SLOT_LANES));
    for (size_t i = 0; i < KJ_COUNT_OF(entries); i++)
        entries[i] = kj_entry(below(TERMS), below(2600));
    for (uint32_t i = 0; i < DOCUMENTS; i++)
        documents[i] = (kj_suffix){i * LONGEST, (uint16_t)below(LONGEST + 1), 0};
    size_t groups = 1 + trial % (KJ_TERM_LANES / KJ_LANE_GROUP);
    size_t lanes = groups * KJ_LANE_GROUP;
    kj_suffix_panel expected = {.entries = entries, .slots = slots, .lines = lines};
    for (size_t lane = 0; lane < KJ_TERM_LANES; lane++)
        expected.limits[lane] = lane < lanes ? (uint16_t)(12000 + below(30000)) : UINT16_MAX;
    kj_suffix_panel found = expected;
    size_t first = plain->stream_suffixes(&expected, groups, documents, DOCUMENTS);
    assert_int_equal(vector->stream_suffixes(&found, groups, documents, DOCUMENTS), first);
    assert_int_equal(found.entries_read, expected.entries_read);
    suffixes_failed += first;
    if (first == DOCUMENTS)
        return;
    assert_memory_equal(found.sums, expected.sums, lanes * sizeof *found.sums);
    assert_memory_equal(found.passed, expected.passed, sizeof found.passed);
    suffixes_passed++;
}

static void the_same_suffixes_pass(void **state) {
    (void)state;
    for_each_twin(compare_suffixes);
    assert_true(suffixes_passed > 0 && suffixes_failed > 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(weights_are_summarised_and_quantised_alike),
        cmocka_unit_test(postings_add_up_alike),
        cmocka_unit_test(exact_sums_agree_to_the_bit),
        cmocka_unit_test(panels_add_up_alike),
        cmocka_unit_test(impacts_add_up_alike),
        cmocka_unit_test(entries_are_ordered_alike),
        cmocka_unit_test(the_same_suffixes_pass),
        cmocka_unit_test(the_same_goals_are_reached),
        cmocka_unit_test(the_same_documents_are_collected),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
