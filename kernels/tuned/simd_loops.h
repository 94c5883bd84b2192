/* The loops of simd.h for any width of vector. Each instruction set's file includes this once,
 * after it has defined the following, and puts LOOPS into its table.
 *
 *   TARGET, INLINED     attributes of these functions and of their parts
 *   WIDTH, vector       the bytes of a vector, and its type
 *   the operations      as in simd_avx2.c
 *
 * Sums of 8 and 16 bits saturate. The reaching_ operations give one bit for each element. */
#include <string.h>

#include "base/memory.h"
#include "kernels/tuned/simd.h"

#define LOOPS                                                                                      \
    summarise, quantise, add_postings, sum_impacts, add_sums, collect, find_reaching,              \
        cut_for_best, add_exact, collect_exact, add_panel, order_entries, stream_suffixes
#define UNROLLED _Pragma("GCC unroll 16")

enum {
    WORDS = WIDTH / 2,
    LINE_VECTORS = KJ_LINE / WIDTH,
    GROUP_VECTORS = KJ_GROUP / WORDS,
    DOUBLES = WIDTH / 8,
};

/* As many elements as a vector has doubles. */
typedef double doubles __attribute__((vector_size(WIDTH)));
typedef int64_t longs __attribute__((vector_size(WIDTH)));
typedef float floats __attribute__((vector_size(WIDTH / 2)));
typedef int32_t ints __attribute__((vector_size(WIDTH / 2)));

INLINED ints bits_at(const void *from) {
    ints bits;
    memcpy(&bits, from, sizeof bits);
    return bits;
}

typedef struct {
    doubles squares;
    ints largest, signs, fractions;
} summaries;

INLINED void summarise_some(summaries *so_far, ints bits) {
    ints magnitudes = bits & INT32_MAX;
    doubles wide = widen_floats((floats)magnitudes);
    ints larger = magnitudes > so_far->largest;
    floats rounded = ((floats)magnitudes + 0x1p23F) - 0x1p23F;
    so_far->squares += wide * wide;
    so_far->largest = (magnitudes & larger) | (so_far->largest & ~larger);
    so_far->signs |= bits;
    so_far->fractions |= (rounded != (floats)magnitudes) & ((floats)magnitudes < 0x1p23F);
}

/* A row has no padding, so its last vector overlaps the one before. */
TARGET static kj_weight_summary summarise(const float *weights, size_t count) {
    static const int32_t keeping[16] = {0, 0, 0, 0, 0, 0, 0, 0, -1, -1, -1, -1, -1, -1, -1, -1};
    if (count < 2 * DOUBLES)
        return kj_simd_plain.summarise(weights, count);
    summaries all = {0};
    for (size_t i = 0; i + DOUBLES <= count; i += DOUBLES)
        summarise_some(&all, bits_at(weights + i));
    summarise_some(&all, bits_at(weights + count - DOUBLES) &
                             bits_at(keeping + 8 - DOUBLES + count % DOUBLES));
    kj_weight_summary summary = {0};
    UNROLLED for (size_t i = 0; i < DOUBLES; i++) {
        summary.squares += all.squares[i];
        summary.largest = KJ_MAX(summary.largest, ((floats)all.largest)[i]);
        summary.negative |= all.signs[i] < 0;
        summary.fractional |= all.fractions[i] != 0;
    }
    return summary;
}

TARGET static void quantise(const float *weights, size_t count, double factor,
                            uint32_t *quantised) {
    if (count < DOUBLES) {
        kj_simd_plain.quantise(weights, count, factor, quantised);
        return;
    }
    for (size_t i = 0; i < count; i += DOUBLES) {
        size_t at = KJ_MIN(i, count - DOUBLES);
        doubles scaled = widen_floats((floats)(bits_at(weights + at) & INT32_MAX)) * factor;
        ints whole = __builtin_convertvector(scaled, ints) + 1;
        memcpy(quantised + at, &whole, sizeof whole);
    }
}

/* Lists are cut into pieces of one length, which are multiplied and laid end to end in the stage.
 * One long scalar loop then adds them up. So no loop's length depends on one list, whose end the
 * processor could not predict. */
enum {
    PIECE = 16,
    PIECES_AT_ONCE = 8,
    PIECES_AHEAD = 12,
    PIECES_A_SPELL = 48, /* staged before they are added, which keeps them in the nearest cache */
    PIECES_A_ROUND = 10 * PIECES_A_SPELL,
    LONGEST_PART = PIECES_A_ROUND * PIECE, /* of a list, in one round */
    MOST_PIECES = 2 * PIECES_A_ROUND + PIECES_AT_ONCE + PIECES_AHEAD,
};
_Static_assert(KJ_STAGED + (PIECES_A_SPELL + 1) * PIECE <= KJ_STAGE_ITEMS, "a spell fits");

typedef struct {
    uint32_t first; /* posting */
    uint16_t tag, length;
} piece;

/* Works on a piece as one little-endian word, with all the postings left in place of its length. */
INLINED size_t cut_list(uint32_t first, uint32_t length, uint16_t tag, piece *pieces) {
    static const int64_t numbers[PIECES_AT_ONCE] = {0, 1, 2, 3, 4, 5, 6, 7};
    const int64_t step = PIECE - ((int64_t)PIECE << 48);
    const longs longest = (longs){0} + (((int64_t)(PIECE + 1) << 48) - 1);
    int64_t word = (int64_t)length << 48 | (int64_t)tag << 32 | first;
    size_t count = (length + PIECE - 1) / PIECE;
    size_t done = 0;
    do {
        UNROLLED for (size_t at = 0; at < PIECES_AT_ONCE; at += DOUBLES) {
            longs some;
            memcpy(&some, numbers + at, sizeof some);
            store(pieces + done + at, min_16((vector)(some * step + word), (vector)longest));
        }
        word += PIECES_AT_ONCE * step;
    } while (__builtin_expect((done += PIECES_AT_ONCE) < count, 0));
    return count;
}

/* How far a query's lists have been cut. */
typedef struct {
    size_t term;
    uint32_t passed; /* postings of its list */
} cutting;

/* Cuts the next round, and returns its end. With `weighted`, the terms are query terms and a tag is
 * a weight; without, it is the term's place. */
INLINED piece *cut_round(const uint32_t *starts, const uint32_t *ends, kj_query_terms terms,
                         bool weighted, cutting *at, piece *pieces) {
    piece *end = pieces;
    for (; at->term < terms.count && end < pieces + PIECES_A_ROUND; at->term++, at->passed = 0) {
        uint32_t item = terms.items[at->term];
        uint32_t term = weighted ? kj_term_of(item) : item;
        uint16_t tag = weighted ? kj_weight_of(item) : (uint16_t)at->term;
        uint32_t first = starts[term] + at->passed;
        if (__builtin_expect(ends[term] - first > LONGEST_PART, 0)) {
            end += cut_list(first, LONGEST_PART, tag, end);
            at->passed += LONGEST_PART;
            break;
        }
        end += cut_list(first, ends[term] - first, tag, end);
    }
    memset(end, 0, PIECES_AHEAD * sizeof *end);
    return end;
}

INLINED void prefetch_piece(const uint32_t *postings, const piece *some) {
    kj_prefetch(postings + some->first);
    kj_prefetch(postings + some->first + PIECE - 1);
}

/* Each staged item is a document in the high half and a product in the low half. */
INLINED uint32_t *stage_piece(const uint32_t *postings, const piece *some, uint32_t *to) {
    uint32_t tagged;
    memcpy(&tagged, (const char *)some + offsetof(piece, tag), sizeof tagged);
    vector multiplier = each_32(tagged) | each_32(0xFFFF0000u); /* see kj_posting */
    const uint32_t *from = postings + some->first;
    UNROLLED for (size_t at = 0; at < PIECE; at += WIDTH / 4)
        store(to + at, add_16(high_product_16(load(from + at), multiplier), each_32(1)));
    return to + some->length;
}

INLINED void add_staged(uint16_t *accumulators, const uint32_t *item, uint32_t *end) {
    uint32_t half = 16;
    __asm__("" : "+r"(half)); /* on x86, a shift by a register spares a copy */
    memset(end, 0, 8 * sizeof *end);
    for (; item < end; item += 8)
        UNROLLED for (size_t i = 0; i < 8; i++) accumulators[item[i] >> half] += (uint16_t)item[i];
}

TARGET static size_t add_postings(uint16_t *accumulators, kj_postings_view lists,
                                  kj_query_terms terms) {
    piece pieces[MOST_PIECES];
    size_t added = lists.staged;
    for (cutting at = {0}; at.term < terms.count;) {
        const piece *last = cut_round(lists.starts, lists.ends, terms, true, &at, pieces);
        UNROLLED for (size_t i = 0; i < PIECES_AHEAD; i++)
            prefetch_piece(lists.postings, pieces + i);
        for (const piece *next = pieces; next < last;) {
            uint32_t *stage = lists.stage + (added < KJ_STAGED ? added : 0);
            uint32_t *to = stage;
            const piece *end = next + KJ_MIN(last - next, PIECES_A_SPELL);
#pragma GCC unroll 4
            for (; next < end; next++) {
                prefetch_piece(lists.postings, next + PIECES_AHEAD);
                to = stage_piece(lists.postings, next, to);
            }
            add_staged(accumulators, stage, to);
            added += (size_t)(to - stage);
        }
    }
    return added;
}

/* The impacts of this many vectors are worked on together, with their accumulators in registers. */
enum { SPAN = 4 };

typedef struct {
    vector low[SPAN], high[SPAN]; /* for the documents of each vector's low and high bytes */
    vector most;                  /* of all sums of bytes */
} span_sums;

/* `length`, `vectors` and `lower` are constants in these three. */
INLINED void add_run(span_sums *sums, kj_impacts_view span, vector weight, const uint16_t *terms,
                     size_t length, size_t vectors, bool lower) {
    vector totals[SPAN];
    UNROLLED for (size_t i = 0; i < length; i++) {
        const uint8_t *impacts = span.bytes + terms[i] * span.stride;
        UNROLLED for (size_t v = 0; v < vectors; v++) {
            vector more = load(impacts + v * WIDTH);
            more = lower ? subtract_8(more, each_16(0x0101)) : more;
            totals[v] = i == 0 ? more : add_8(totals[v], more);
        }
    }
    UNROLLED for (size_t v = 0; v < vectors; v++) {
        if (length > 1 && !lower)
            sums->most = max_8(sums->most, totals[v]);
        vector high = totals[v] & each_16(lower ? 0xFF00 : 0xFFFF);
        sums->low[v] = add_16(sums->low[v], high_product_16(raise_bytes_16(totals[v]), weight));
        sums->high[v] = add_16(sums->high[v], high_product_16(high, weight));
    }
}

/* Returns the end of the runs' words. */
INLINED const uint16_t *sum_runs(span_sums *sums, kj_impacts_view span, const uint16_t *run,
                                 const kj_run_counts *counts, bool apart, size_t vectors,
                                 bool lower) {
    UNROLLED for (size_t v = 0; v < vectors; v++) sums->low[v] = sums->high[v] = each_16(0);
    sums->most = each_16(0);
    UNROLLED for (size_t kind = 0; kind < KJ_RUN_KINDS; kind++) {
        size_t length = kj_run_length(kind);
        size_t together = apart ? 1 : length;
        for (size_t left = counts->of_kind[kind]; left > 0; left--, run += 1 + length)
            for (size_t i = 0; i < length; i += together)
                add_run(sums, span, each_16(run[0]), run + 1 + i, together, vectors, lower);
    }
    return run;
}

/* Where the sums of a vector's low bytes go. Those of its high bytes go half a line further. */
INLINED size_t place_of_low(size_t v) {
    return v / LINE_VECTORS * KJ_LINE + v % LINE_VECTORS * WORDS;
}

INLINED void add_span(span_sums *sums, const uint16_t *from, size_t vectors) {
    UNROLLED for (size_t v = 0; v < vectors; v++) {
        sums->low[v] = add_16(sums->low[v], load(from + place_of_low(v)));
        sums->high[v] = add_16(sums->high[v], load(from + place_of_low(v) + KJ_LINE / 2));
    }
}

INLINED void store_span(uint16_t *to, const span_sums *sums, size_t vectors) {
    UNROLLED for (size_t v = 0; v < vectors; v++) {
        store(to + place_of_low(v), sums->low[v]);
        store(to + place_of_low(v) + KJ_LINE / 2, sums->high[v]);
    }
}

INLINED vector lower_to_one(vector sums, vector less) {
    return max_16(subtract_16(sums, less), min_16(sums, each_16(1)));
}

INLINED size_t sum_span(uint16_t *to, kj_impacts_view span, const kj_runs *runs, bool apart,
                        bool add, size_t vectors) {
    span_sums sums;
    const uint16_t *opposed = NULL;
    if (!apart)
        opposed = sum_runs(&sums, span, runs->words, &runs->same, false, vectors, false);
    bool overflowed = !apart && any_full_8(sums.most);
    if (apart || overflowed)
        opposed = sum_runs(&sums, span, runs->words, &runs->same, true, vectors, false);
    if (kj_runs_in(runs->opposed) > 0) {
        span_sums less;
        sum_runs(&less, span, opposed, &runs->opposed, false, vectors, true);
        UNROLLED for (size_t v = 0; v < vectors; v++) {
            sums.low[v] = lower_to_one(sums.low[v], less.low[v]);
            sums.high[v] = lower_to_one(sums.high[v], less.high[v]);
        }
    }
    if (add)
        add_span(&sums, to, vectors);
    store_span(to, &sums, vectors);
    return overflowed ? vectors * WIDTH : 0;
}

TARGET static size_t sum_impacts(uint16_t *sums, kj_impacts_view impacts, const kj_runs *runs,
                                 bool apart, bool add) {
    size_t repeated = 0;
    UNROLLED for (size_t vectors = SPAN; vectors >= LINE_VECTORS; vectors /= 2) {
        for (size_t step = vectors * WIDTH; impacts.documents >= step; impacts.documents -= step) {
            repeated += sum_span(sums, impacts, runs, apart, add, vectors);
            sums += step;
            impacts.bytes += step;
        }
    }
    return repeated;
}

TARGET static void add_sums(uint16_t *accumulators, const uint16_t *sums, size_t documents) {
    for (size_t first = 0; first < documents; first += KJ_GROUP)
        UNROLLED for (size_t at = first; at < first + KJ_GROUP; at += WORDS)
            store(accumulators + at, add_16(load(accumulators + at), load(sums + at)));
}

INLINED uint32_t *collect_group(uint16_t *accumulators, size_t first, vector cuts, uint32_t *hits) {
    for (size_t half = first; half < first + KJ_GROUP; half += 64) {
        uint64_t reached = 0;
        UNROLLED for (size_t at = 0; at < 64; at += WORDS) reached |=
            (uint64_t)reaching_16(load(accumulators + half + at), cuts) << at;
        for (; reached; reached &= reached - 1) {
            size_t document = half + (size_t)__builtin_ctzll(reached);
            *hits++ = kj_hit(accumulators[document], document);
            accumulators[document] = 0;
        }
    }
    return hits;
}

TARGET static size_t collect(uint16_t *accumulators, size_t documents, uint16_t cut, bool keep_rest,
                             uint32_t *hits) {
    vector cuts = each_16(cut);
    uint32_t *end = hits;
    for (size_t first = 0; first < documents; first += KJ_GROUP) {
        uint16_t *group = accumulators + first;
        vector most = load(group);
        UNROLLED for (size_t v = 1; v < GROUP_VECTORS; v++) most =
            max_16(most, load(group + v * WORDS));
        if (__builtin_expect(reaching_16(most, cuts) != 0, 0))
            end = collect_group(accumulators, first, cuts, end);
        if (!keep_rest)
            UNROLLED for (size_t v = 0; v < GROUP_VECTORS; v++)
                store(group + v * WORDS, each_16(0));
    }
    return (size_t)(end - hits);
}

/* Above 0 where an accumulator reaches its goal. */
INLINED vector margins(const uint16_t *accumulators, kj_goals goals, size_t at) {
    vector sums = load(accumulators + at);
    vector bounds = high_product_16(add_16(sums, each_16(goals.rest)), each_16(goals.factor));
    return min_16(subtract_16(add_16(bounds, each_16(1)), load(goals.items + at)), sums);
}

TARGET static size_t find_reaching(const uint16_t *accumulators, size_t documents, kj_goals goals,
                                   uint32_t *hits) {
    uint32_t *end = hits;
    for (size_t first = 0; first < documents; first += KJ_GROUP) {
        vector most = margins(accumulators, goals, first);
        UNROLLED for (size_t at = WORDS; at < KJ_GROUP; at += WORDS) most |=
            margins(accumulators, goals, first + at);
        if (__builtin_expect(reaching_16(most, each_16(1)) == 0, 1))
            continue;
        for (size_t half = first; half < first + KJ_GROUP; half += 64) {
            uint64_t reached = 0;
            UNROLLED for (size_t at = 0; at < 64; at += WORDS) reached |=
                (uint64_t)reaching_16(margins(accumulators, goals, half + at), each_16(1)) << at;
            for (; reached; reached &= reached - 1) {
                size_t document = half + (size_t)__builtin_ctzll(reached);
                *end++ = kj_hit(accumulators[document], document);
            }
        }
    }
    return (size_t)(end - hits);
}

TARGET static uint32_t cut_for_best(const uint16_t *accumulators, size_t documents, size_t wanted,
                                    uint16_t *maxima, size_t count) {
    for (size_t at = 0; at < count; at += KJ_GROUP) {
        vector most[GROUP_VECTORS];
        UNROLLED for (size_t v = 0; v < GROUP_VECTORS; v++) most[v] = each_16(0);
        for (size_t first = at; first < documents; first += count)
            UNROLLED for (size_t v = 0; v < GROUP_VECTORS; v++) most[v] =
                max_16(most[v], load(accumulators + first + v * WORDS));
        UNROLLED for (size_t v = 0; v < GROUP_VECTORS; v++) store(maxima + at + v * WORDS, most[v]);
    }
    uint32_t cut = 0;
    for (uint32_t bit = 1 << 15; bit >= 16; bit /= 2) {
        vector cuts = each_16((uint16_t)(cut | bit));
        size_t reaching = 0;
        for (size_t at = 0; at < count; at += KJ_GROUP)
            UNROLLED for (size_t v = 0; v < GROUP_VECTORS; v++) reaching +=
                (size_t)__builtin_popcount(reaching_16(load(maxima + at + v * WORDS), cuts));
        cut |= reaching >= wanted ? bit : 0;
    }
    return cut;
}

INLINED void prefetch_exact_piece(kj_exact_view lists, const piece *some) {
    kj_prefetch(lists.documents + some->first);
    kj_prefetch(lists.weights + some->first);
    kj_prefetch(lists.weights + some->first + PIECE - 1);
}

INLINED size_t stage_exact_piece(kj_exact_view lists, piece some, double weight, size_t staged) {
    memcpy(lists.staged_documents + staged, lists.documents + some.first, PIECE * sizeof(uint16_t));
    UNROLLED for (size_t at = 0; at < PIECE; at += DOUBLES) {
        doubles products = widen_floats((floats)bits_at(lists.weights + some.first + at)) * weight;
        memcpy(lists.staged_products + staged + at, &products, sizeof products);
    }
    return staged + some.length;
}

INLINED void add_staged_products(double *sums, kj_exact_view lists, size_t count) {
    memset(lists.staged_documents + count, 0, 4 * sizeof(uint16_t));
    memset(lists.staged_products + count, 0, 4 * sizeof(double));
    for (size_t first = 0; first < count; first += 4)
        UNROLLED for (size_t i = 0; i < 4; i++) sums[lists.staged_documents[first + i]] +=
            lists.staged_products[first + i];
}

TARGET static size_t add_exact(double *sums, kj_exact_view lists, const uint32_t *terms,
                               const float *weights, size_t count) {
    uint16_t *all_documents = lists.staged_documents;
    piece pieces[MOST_PIECES];
    size_t added = 0;
    for (cutting at = {0}; at.term < count;) {
        const piece *last = cut_round(lists.starts, lists.starts + 1,
                                      (kj_query_terms){terms, count}, false, &at, pieces);
        UNROLLED for (size_t i = 0; i < PIECES_AHEAD; i++) prefetch_exact_piece(lists, pieces + i);
        for (const piece *next = pieces; next < last;) {
            lists.staged_documents = all_documents + (added < KJ_STAGED ? added : 0);
            size_t staged = 0;
            for (const piece *end = next + KJ_MIN(last - next, PIECES_A_SPELL); next < end;
                 next++) {
                prefetch_exact_piece(lists, next + PIECES_AHEAD);
                staged = stage_exact_piece(lists, *next, weights[next->tag], staged);
            }
            add_staged_products(sums, lists, staged);
            added += staged;
        }
    }
    return added;
}

TARGET static size_t collect_exact(double *sums, size_t documents, double cut, uint32_t *found) {
    size_t count = 0;
    for (size_t first = 0; first < documents; first += 64) {
        uint64_t reached = 0;
        UNROLLED for (size_t at = 0; at < 64; at += DOUBLES) {
            doubles *some = (void *)(sums + first + at);
            reached |= (uint64_t)reaching_double(*some, cut) << at;
            *some = (doubles)((longs)*some & (*some >= cut));
        }
        for (; reached; reached &= reached - 1)
            found[count++] = (uint32_t)first + (uint32_t)__builtin_ctzll(reached);
    }
    return count;
}

TARGET static uint32_t add_panel(const kj_panel_view *panel, const uint32_t *slots,
                                 const float *weights, size_t count, const double *starts,
                                 const double *cuts, double *sums) {
    enum { VECTORS = KJ_PANEL_LANES / DOUBLES };
    kj_panel_view view = *panel;
    doubles totals[VECTORS];
    UNROLLED for (size_t v = 0; v < VECTORS; v++)
        memcpy(&totals[v], starts + v * DOUBLES, sizeof(doubles));
    for (size_t i = 0; i < count; i++) {
        const float *line =
            view.lines + (size_t)view.terms[KJ_MIN(slots[i], view.last_slot)] * KJ_PANEL_LANES;
        double weight = weights[i];
        UNROLLED for (size_t v = 0; v < VECTORS; v++) totals[v] +=
            widen_floats((floats)bits_at(line + v * DOUBLES)) * weight;
    }
    uint32_t reached = 0;
    UNROLLED for (size_t v = 0; v < VECTORS; v++) {
        doubles some;
        memcpy(&some, cuts + v * DOUBLES, sizeof some);
        memcpy(sums + v * DOUBLES, &totals[v], sizeof(doubles));
        reached |= reaching_double(totals[v] - some, 0) << v * DOUBLES;
    }
    return reached;
}

/* An entry's place is the number of lower terms, which takes no branch on the data. */
TARGET static void order_entries(const uint32_t *from, size_t count, uint32_t *to) {
    typedef int32_t words __attribute__((vector_size(WIDTH)));
    enum { STEP = WIDTH / 4, VECTORS = KJ_ORDER_SLACK / STEP };
    int32_t places[KJ_MOST_ORDERED + KJ_ORDER_SLACK];
    for (size_t first = 0; first < count; first += KJ_ORDER_SLACK) {
        words terms[VECTORS];
        words lower[VECTORS] = {{0}};
        UNROLLED for (size_t v = 0; v < VECTORS; v++) terms[v] =
            (words)load(from + first + v * STEP) & KJ_MOST_TERMS;
        for (size_t i = 0; i < count; i++) {
            words other = (words)each_32(from[i]) & KJ_MOST_TERMS;
            UNROLLED for (size_t v = 0; v < VECTORS; v++) lower[v] -= terms[v] > other;
        }
        UNROLLED for (size_t v = 0; v < VECTORS; v++)
            store(places + first + v * STEP, (vector)lower[v]);
    }
    for (size_t i = 0; i < count; i++)
        to[places[i]] = from[i];
}

INLINED size_t stream_by(kj_suffix_panel *panel, size_t vectors, const kj_suffix *documents,
                         size_t count) {
    const uint32_t *entries = panel->entries;
    const uint16_t *slots = panel->slots;
    const uint16_t *lines = panel->lines;
    size_t read = 0;
    size_t at = 0;
    for (; at < count; at++) {
        kj_suffix later = documents[at + KJ_SUFFIXES_AHEAD];
        kj_prefetch(entries + later.first);
        kj_prefetch(entries + later.first + later.length / 2);
        kj_prefetch(entries + later.first + later.length);
        vector sums[KJ_TERM_LANES / WORDS];
        UNROLLED for (size_t v = 0; v < vectors; v++) sums[v] = each_16(0);
        const uint32_t *entry = entries + documents[at].first;
        read += documents[at].length;
        for (const uint32_t *end = entry + documents[at].length; entry < end; entry++) {
            const uint16_t *line = lines + (size_t)slots[kj_entry_term(*entry)] * KJ_SLOT_LANES;
            uint16_t high_half;
            memcpy(&high_half, (const char *)entry + 2, sizeof high_half);
            vector value = each_16(high_half);
            UNROLLED for (size_t v = 0; v < vectors; v++) sums[v] =
                add_16(sums[v], high_product_16(load(line + v * WORDS), value));
        }
        vector lacking = each_16(UINT16_MAX);
        UNROLLED for (size_t v = 0; v < vectors; v++) lacking =
            min_16(lacking, subtract_16(load(panel->limits + v * WORDS), sums[v]));
        if (reaching_16(each_16(0), lacking) == 0)
            continue;
        memset(panel->passed, 0, sizeof panel->passed);
        UNROLLED for (size_t v = 0; v < vectors; v++) {
            store(panel->sums + v * WORDS, sums[v]);
            panel->passed[v * WORDS / 64] |=
                (uint64_t)reaching_16(sums[v], load(panel->limits + v * WORDS)) << v * WORDS % 64;
        }
        break;
    }
    panel->entries_read += read;
    return at;
}

#define STREAM_GROUPS(groups)                                                                      \
    case groups:                                                                                   \
        return stream_by(panel, ((groups)*KJ_LANE_GROUP - 1) / WORDS + 1, documents, count)

TARGET static size_t stream_suffixes(kj_suffix_panel *panel, size_t groups,
                                     const kj_suffix *documents, size_t count) {
    switch (groups) {
        STREAM_GROUPS(1);
        STREAM_GROUPS(2);
        STREAM_GROUPS(3);
        STREAM_GROUPS(4);
        STREAM_GROUPS(5);
        STREAM_GROUPS(6);
        STREAM_GROUPS(7);
    default:
        return stream_by(panel, KJ_TERM_LANES / WORDS, documents, count);
    }
}
