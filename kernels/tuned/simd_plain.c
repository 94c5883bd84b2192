/* The inner loops in plain C. */
#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "kernels/tuned/simd.h"

enum { HALF = KJ_LINE / 2 };

static kj_weight_summary summarise(const float *weights, size_t count) {
    kj_weight_summary summary = {0};
    for (size_t i = 0; i < count; i++) {
        float magnitude = fabsf(weights[i]);
        summary.squares += (double)magnitude * magnitude;
        summary.largest = KJ_MAX(summary.largest, magnitude);
        summary.negative |= weights[i] < 0;
        magnitude = KJ_MIN(magnitude, 0x1p23F); /* from here on, every float is whole */
        summary.fractional |= magnitude != (float)(int32_t)magnitude;
    }
    return summary;
}

static void quantise(const float *weights, size_t count, double factor, uint32_t *quantised) {
    for (size_t i = 0; i < count; i++)
        quantised[i] = (uint32_t)(int32_t)(fabsf(weights[i]) * factor) + 1;
}

static size_t add_postings(uint16_t *accumulators, kj_postings_view lists, kj_query_terms terms) {
    enum { AHEAD = 2, LINE = 16 };
    size_t added = lists.staged;
    for (size_t i = 0; i < terms.count; i++) {
        uint32_t ahead = lists.starts[kj_term_of(terms.items[KJ_MIN(i + AHEAD, terms.count - 1)])];
        for (size_t at = 0; at < 4 * (size_t)LINE; at += LINE)
            kj_prefetch(lists.postings + ahead + at);
        uint32_t term = kj_term_of(terms.items[i]);
        uint32_t weight = kj_weight_of(terms.items[i]);
#pragma GCC unroll 4
        for (size_t at = lists.starts[term], end = lists.ends[term]; at < end; at++) {
            uint32_t posting = lists.postings[at] - kj_posting(0, 0);
            accumulators[posting >> 16] += (uint16_t)(((posting & 0xFFFF) * weight >> 16) + 1);
            lists.stage[added++ % KJ_STAGED] = posting;
        }
    }
    return added;
}

/* With KJ_MIN written out in add_bytes, GCC 12 leaves a branch there and does not vectorise. */
static inline uint8_t least_byte(uint8_t a, uint8_t b) {
    return a < b ? a : b;
}

/* Adds up one run's impacts in the line at `bytes`, less `less` each, stopping at 255. */
static inline void add_bytes(uint8_t *restrict total, const uint8_t *bytes, size_t stride,
                             const uint16_t *terms, size_t length, uint8_t less) {
    memset(total, 0, KJ_LINE);
    for (size_t i = 0; i < length; i++) {
        const uint8_t *impacts = bytes + terms[i] * stride;
        for (size_t at = 0; at < KJ_LINE; at++) {
            uint8_t impact = (uint8_t)(impacts[at] - least_byte(impacts[at], less));
            total[at] = (uint8_t)(total[at] + least_byte((uint8_t)~total[at], impact));
        }
    }
}

static inline uint16_t high_product(uint16_t a, uint16_t b) {
    return (uint16_t)((uint32_t)a * b >> 16);
}

static inline uint16_t add_up_to_limit(uint16_t sum, uint16_t more) {
    uint16_t total = (uint16_t)(sum + more);
    return total < sum ? UINT16_MAX : total;
}

static void raise_bytes(uint8_t *restrict most, const uint8_t *restrict total) {
    for (size_t at = 0; at < KJ_LINE; at++)
        most[at] = KJ_MAX(most[at], total[at]);
}

static inline void add_weighted(uint16_t *restrict line, const uint16_t *restrict words,
                                uint16_t weight, uint16_t high_mask) {
    for (size_t at = 0; at < HALF; at++) {
        line[at] = add_up_to_limit(line[at], high_product((uint16_t)(words[at] << 8), weight));
        line[HALF + at] =
            add_up_to_limit(line[HALF + at], high_product(words[at] & high_mask, weight));
    }
}

/* Makes one line's `sums` the total of the runs, and returns whether bytes overflowed. */
static inline bool sum_runs(uint16_t *sums, kj_impacts_view line, const uint16_t *run,
                            kj_run_counts counts, bool apart, bool lower) {
    uint8_t most[KJ_LINE] = {0};
    memset(sums, 0, KJ_LINE * sizeof *sums);
    for (size_t kind = 0; kind < KJ_RUN_KINDS; kind++) {
        size_t length = kj_run_length(kind);
        size_t together = apart ? 1 : length;
        for (size_t left = counts.of_kind[kind]; left > 0; left--, run += 1 + length) {
            for (size_t i = 0; i < length; i += together) {
                uint16_t words[HALF];
                add_bytes((uint8_t *)words, line.bytes, line.stride, run + 1 + i, together, lower);
                if (together > 1)
                    raise_bytes(most, (uint8_t *)words);
                add_weighted(sums, words, run[0], lower ? 0xFF00 : 0xFFFF);
            }
        }
    }
    return memchr(most, UINT8_MAX, sizeof most) != NULL;
}

static void subtract_opposed(uint16_t *sums, kj_impacts_view line, const kj_runs *runs) {
    uint16_t less[KJ_LINE];
    const uint16_t *words = runs->words + kj_runs_in(runs->same) + kj_terms_in(runs->same);
    sum_runs(less, line, words, runs->opposed, false, true);
    for (size_t at = 0; at < KJ_LINE; at++)
        sums[at] = sums[at] > less[at] ? (uint16_t)(sums[at] - less[at]) : sums[at] > 0;
}

static void add_line(uint16_t *restrict to, const uint16_t *restrict line) {
    for (size_t at = 0; at < KJ_LINE; at++)
        to[at] = add_up_to_limit(to[at], line[at]);
}

static size_t sum_impacts(uint16_t *sums, kj_impacts_view impacts, const kj_runs *runs, bool apart,
                          bool add) {
    size_t repeated = 0;
    for (size_t first = 0; first < impacts.documents; first += KJ_LINE) {
        kj_impacts_view line = {impacts.bytes + first, impacts.stride, KJ_LINE};
        uint16_t own[KJ_LINE];
        if (sum_runs(own, line, runs->words, runs->same, apart, false)) {
            sum_runs(own, line, runs->words, runs->same, true, false);
            repeated += KJ_LINE;
        }
        if (kj_runs_in(runs->opposed) > 0)
            subtract_opposed(own, line, runs);
        if (add)
            add_line(own, sums + first);
        memcpy(sums + first, own, sizeof own);
    }
    return repeated;
}

/* Four accumulators to a word: the bias lifts one that reaches the cut into its top bit. One that
 * has that bit already counts too, so a carry out of it does no harm. */
static bool may_reach(const uint16_t *group, uint16_t cut) {
    const uint64_t each = 0x0001000100010001;
    uint64_t bias = (0x8000u - KJ_MIN(cut, 0x8000u)) * each;
    uint64_t seen = 0;
#pragma GCC unroll 16
    for (size_t at = 0; at < KJ_GROUP; at += 4) {
        uint64_t four;
        memcpy(&four, group + at, sizeof four);
        seen |= four | (four + bias);
    }
    return seen & 0x8000 * each;
}

static size_t collect(uint16_t *accumulators, size_t documents, uint16_t cut, bool keep_rest,
                      uint32_t *hits) {
    size_t count = 0;
    for (size_t first = 0; first < documents; first += KJ_GROUP) {
        if (!may_reach(accumulators + first, cut))
            continue;
        for (size_t document = first; document < first + KJ_GROUP; document++) {
            if (accumulators[document] >= cut) {
                hits[count++] = kj_hit(accumulators[document], document);
                accumulators[document] = 0;
            }
        }
    }
    if (!keep_rest)
        memset(accumulators, 0, documents * sizeof *accumulators);
    return count;
}

static void add_sums(uint16_t *accumulators, const uint16_t *sums, size_t documents) {
    for (size_t first = 0; first < documents; first += KJ_LINE)
        add_line(accumulators + first, sums + first);
}

static inline bool reaches(const uint16_t *accumulators, kj_goals goals, size_t document) {
    uint16_t sum = accumulators[document];
    return (sum != 0) &
           (high_product(add_up_to_limit(sum, goals.rest), goals.factor) >= goals.items[document]);
}

static size_t find_reaching(const uint16_t *accumulators, size_t documents, kj_goals goals,
                            uint32_t *hits) {
    size_t count = 0;
    for (size_t first = 0; first < documents; first += HALF) {
        uint16_t any = 0;
        for (size_t at = 0; at < HALF; at++)
            any |= reaches(accumulators, goals, first + at);
        for (size_t document = first; any && document < first + HALF; document++)
            if (reaches(accumulators, goals, document))
                hits[count++] = kj_hit(accumulators[document], document);
    }
    return count;
}

static void raise_group(uint16_t *restrict most, const uint16_t *restrict group) {
    for (size_t at = 0; at < KJ_GROUP; at++)
        most[at] = KJ_MAX(most[at], group[at]);
}

static size_t count_reaching(const uint16_t *maxima, size_t count, uint16_t cut) {
    uint16_t reaching = 0;
    for (const uint16_t *group = maxima; group < maxima + count; group += KJ_GROUP)
        for (size_t at = 0; at < KJ_GROUP; at++)
            reaching = (uint16_t)(reaching + (group[at] >= cut));
    return reaching;
}

static uint32_t cut_for_best(const uint16_t *accumulators, size_t documents, size_t wanted,
                             uint16_t *maxima, size_t count) {
    memcpy(maxima, accumulators, count * sizeof *maxima);
    for (size_t first = count; first < documents; first += KJ_GROUP)
        raise_group(maxima + first % count, accumulators + first);
    uint32_t cut = 0;
    for (uint32_t bit = 1 << 15; bit >= 16; bit /= 2)
        cut |= count_reaching(maxima, count, (uint16_t)(cut | bit)) >= wanted ? bit : 0;
    return cut;
}

static size_t add_exact(double *sums, kj_exact_view lists, const uint32_t *terms,
                        const float *weights, size_t count) {
    size_t added = 0;
    for (size_t i = 0; i < count; i++) {
        double weight = weights[i];
#pragma GCC unroll 4
        for (size_t at = lists.starts[terms[i]], end = lists.starts[terms[i] + 1]; at < end; at++) {
            sums[lists.documents[at]] += weight * lists.weights[at];
            lists.staged_documents[added++ % KJ_STAGED] = lists.documents[at];
        }
    }
    return added;
}

static size_t collect_exact(double *sums, size_t documents, double cut, uint32_t *found) {
    size_t count = 0;
    for (size_t document = 0; document < documents; document++) {
        if (sums[document] >= cut)
            found[count++] = (uint32_t)document;
        else
            sums[document] = 0;
    }
    return count;
}

static uint32_t add_panel(const kj_panel_view *panel, const uint32_t *slots, const float *weights,
                          size_t count, const double *starts, const double *cuts, double *sums) {
    double totals[KJ_PANEL_LANES];
    memcpy(totals, starts, sizeof totals);
    for (size_t i = 0; i < count; i++) {
        size_t term = panel->terms[KJ_MIN(slots[i], panel->last_slot)];
        for (size_t lane = 0; term > 0 && lane < KJ_PANEL_LANES; lane++)
            totals[lane] += (double)panel->lines[term * KJ_PANEL_LANES + lane] * weights[i];
    }
    uint32_t reached = 0;
    for (size_t lane = 0; lane < KJ_PANEL_LANES; lane++)
        reached |= (uint32_t)((sums[lane] = totals[lane]) >= cuts[lane]) << lane;
    return reached;
}

static void order_entries(const uint32_t *from, size_t count, uint32_t *to) {
    for (size_t i = 0; i < count; i++) {
        size_t place = i;
        for (; place > 0 && kj_entry_term(to[place - 1]) > kj_entry_term(from[i]); place--)
            to[place] = to[place - 1];
        to[place] = from[i];
    }
}

/* No sum passes 65535, given the norms of suffixes.h. */
static size_t stream_suffixes(kj_suffix_panel *panel, size_t groups, const kj_suffix *documents,
                              size_t count) {
    for (size_t at = 0; at < count; at++) {
        const uint32_t *entries = panel->entries + documents[at].first;
        kj_prefetch(panel->entries + documents[at + KJ_SUFFIXES_AHEAD].first);
        panel->entries_read += documents[at].length;
        uint16_t passed = 0;
        for (size_t first = 0; first < groups * KJ_LANE_GROUP; first += KJ_LANE_GROUP) {
            uint16_t sums[KJ_LANE_GROUP] = {0};
            for (size_t i = 0; i < documents[at].length; i++) {
                const uint16_t *line =
                    panel->lines + (size_t)panel->slots[kj_entry_term(entries[i])] * KJ_SLOT_LANES +
                    first;
                uint16_t value = kj_entry_value(entries[i]);
                for (size_t lane = 0; lane < KJ_LANE_GROUP; lane++)
                    sums[lane] += (uint16_t)((uint32_t)line[lane] * value >> 16);
            }
            for (size_t lane = 0; lane < KJ_LANE_GROUP; lane++)
                passed |= (panel->sums[first + lane] = sums[lane]) >= panel->limits[first + lane];
        }
        if (!passed)
            continue;
        memset(panel->passed, 0, sizeof panel->passed);
        for (size_t lane = 0; lane < groups * KJ_LANE_GROUP; lane++)
            panel->passed[lane / 64] |= (uint64_t)(panel->sums[lane] >= panel->limits[lane])
                                        << lane % 64;
        return at;
    }
    return count;
}

const kj_simd kj_simd_plain = {summarise, quantise,      add_postings,   sum_impacts, add_sums,
                               collect,   find_reaching, cut_for_best,   add_exact,   collect_exact,
                               add_panel, order_entries, stream_suffixes};

const kj_simd *kj_simd_for(kj_isa isa) {
#if defined(__x86_64__)
    if (isa == KJ_ISA_AVX512)
        return &kj_simd_avx512;
    if (isa == KJ_ISA_AVX2)
        return &kj_simd_avx2;
#elif defined(__aarch64__)
    if (isa == KJ_ISA_NEON)
        return &kj_simd_neon;
#endif
    (void)isa;
    return &kj_simd_plain;
}
