#include "kernels/tuned/terms.h"

#include <math.h>

#include "kernels/tuned/copies.h"
#include "kernels/tuned/costs.h"

/* All documents share one scale, so those with far less than the largest norm lose precision. */
enum { MOST_SKEW = 4 };

/* Rows of R with their sets, and rows of S. */
typedef struct {
    kj_counted r, s;
    kj_topk *sets;
    bool staged;         /* whether entries go rarest first, for lists to be made of them */
    double most_skew;    /* of the documents' norms */
    size_t worker_bytes; /* for all threads */
    bool tried;          /* whether they are the samples of a trial */
} sides;

typedef enum { FAILED, UNSUITED, DONE } outcome;

static size_t pairs_of(sides both) {
    return both.r.block.count * both.s.block.count;
}

/* Only the order matters, so a sample of S serves. A counting sort by frequency. */
static bool order_terms(kj_context *context, kj_dictionary *dictionary, kj_counted documents) {
    enum { PART = 256, MOST_COUNTED = 1 << 14, SAMPLED_FEATURES = 1 << 18 };
    uint32_t *counts =
        context->allocate(context, dictionary->count + 1 + MOST_COUNTED + 1, sizeof *counts);
    if (!counts)
        return false;
    uint32_t terms[PART];
    kj_block s = documents.block;
    size_t step = KJ_MIN(documents.features / SAMPLED_FEATURES + 1, 32);
    for (size_t at = 0; at < s.count; at += step) {
        const kj_row *row = &s.rows[at];
        kj_prefetch(s.rows + KJ_MIN(at + 16 * step, s.count - 1));
        kj_prefetch_row(&s.rows[KJ_MIN(at + 8 * step, s.count - 1)], false);
        for (size_t first = 0; first < row->nnz; first += PART) {
            size_t count = KJ_MIN(row->nnz - first, PART);
            kj_look_up_row(dictionary, row, first, count, terms);
            for (size_t i = 0; i < count; i++)
                counts[terms[i]] += counts[terms[i]] < MOST_COUNTED - 1;
        }
    }
    uint32_t *next = counts + dictionary->count + 1;
    next[0] = 1;
    for (uint32_t term = 1; term <= dictionary->count; term++)
        next[counts[term] + 1]++;
    for (size_t frequency = 1; frequency < MOST_COUNTED; frequency++)
        next[frequency] += next[frequency - 1];
    for (uint32_t term = 1; term <= dictionary->count; term++)
        counts[term] = next[counts[term]]++;
    counts[0] = 0;
    kj_dictionary_renumber(dictionary, counts);
    context->release(context, counts);
    return true;
}

/* Most rows that come here have one norm, and a few of them then spare a pass over all. */
static outcome make_documents(kj_rounds *join, kj_side_request *request, double most_skew) {
    enum { FEW = 32 };
    kj_context *context = join->context;
    kj_block s = request->rows.block;
    double norms[FEW];
    kj_row few[FEW];
    for (size_t i = 0; i < FEW; i++)
        few[i] = s.rows[i * s.count / FEW];
    kj_block_summary of_few = kj_summarise(context, (kj_block){few, FEW}, norms);
    request->norm = of_few.largest_norm;
    double mean = 0;
    for (size_t i = 0; i < FEW; i++)
        mean += norms[i] / FEW;
    if (request->norm > 0 && of_few.least_norm > 0.999 * request->norm) {
        if (!kj_side_make(context, &join->documents, *request))
            return FAILED;
        if (!join->documents.overflowed)
            return DONE;
    }
    request->norm = kj_summarise(context, s, NULL).largest_norm;
    if (request->norm == 0 || request->norm / most_skew > mean)
        return UNSUITED;
    return !kj_side_make(context, &join->documents, *request) ? FAILED
           : join->documents.overflowed                       ? UNSUITED
                                                              : DONE;
}

/* A term that no document has would only loosen the queries' bounds. */
static bool make_queries(kj_rounds *join, kj_dictionary *dictionary, kj_side_request request) {
    if (!request.counted)
        return kj_side_make(join->context, &join->queries, request);
    if (!kj_fit(join->context, join->least, (size_t)dictionary->count + 2))
        return false;
    uint32_t *kept = join->least.items;
    for (uint32_t term = 0; term <= dictionary->count; term++)
        kept[term] = kj_entries_with(&join->documents, term) > 0 ? term : 0;
    kj_dictionary_renumber(dictionary, kept);
    return kj_side_make(join->context, &join->queries, request);
}

static bool has_room_for(kj_counted rows) {
    return rows.features + rows.block.count <= INT32_MAX;
}

static outcome prepare(kj_rounds *join, kj_dictionary *dictionary, sides given) {
    kj_context *context = join->context;
    kj_shortlists *lists = &join->shortlists;
    join->dictionary = dictionary;
    lists->r = given.r.block;
    lists->s = given.s.block;
    lists->sets = given.sets;
    lists->streamed = !given.staged;
    if (!kj_fit(context, lists->units, lists->r.count) ||
        (given.staged && !order_terms(context, dictionary, given.s)))
        return FAILED;
    double *norms = lists->units.items;
    kj_block_summary of_r = kj_summarise(context, lists->r, norms);
    if (of_r.longest > KJ_MOST_ENTRIES || !has_room_for(given.r) || !has_room_for(given.s))
        return UNSUITED;
    kj_side_request documents = {given.s, dictionary, given.staged,
                                 .counted = given.staged || given.tried};
    kj_side_request queries = documents;
    queries.rows = given.r;
    queries.norms = norms;
    outcome made = make_documents(join, &documents, given.most_skew);
    if (made != DONE)
        return made;
    join->norm = documents.norm;
    bool shared =
        given.staged && of_r.least_norm > documents.norm / 2 && kj_blocks_equal(lists->r, lists->s);
    if (!(shared ? kj_side_copy(context, &join->queries, &join->documents)
                 : make_queries(join, dictionary, queries)))
        return FAILED;
    for (size_t i = 0; i < lists->r.count; i++)
        lists->units.items[i] =
            KJ_PANEL_UNIT / documents.norm / (shared || norms[i] == 0 ? documents.norm : norms[i]);
    return kj_rounds_open(join, of_r.longest, given.worker_bytes) ? DONE : FAILED;
}

/* Over its budget, or when the join is stopped, it leaves only its thresholds. */
static outcome go_through_terms(kj_rounds *join, const kj_term_choice *terms, bool staged) {
    double pairs = (double)join->shortlists.r.count * (double)join->shortlists.s.count;
    bool calibrated = !terms->policy;
    for (bool finished = false; !finished && (!staged || kj_rounds_drop_finished(join));) {
        bool begun = join->next_term > 1;
        /* The few queries of a trial stand for many, which would not be spared the lists. */
        bool weighed = begun && terms->way != KJ_UNDECIDED;
        kj_outlook rest = weighed ? kj_rounds_outlook(join) : (kj_outlook){0};
        bool ok;
        if (begun && !calibrated) {
            ok = kj_recall_calibrate(terms->policy, join, rest.as_one, terms->search_pair * pairs);
            calibrated = true;
        } else {
            finished = !staged || rest.as_one < rest.listing;
            ok = finished ? kj_rounds_join_rest(join, &join->shortlists, NULL)
                          : kj_rounds_join_stage(join);
        }
        if (!ok)
            return FAILED;
        if (kj_rounds_cost(join) > join->budget || !kj_rounds_proceed(join, join->next_term)) {
            for (size_t query = 0; query < join->shortlists.r.count; query++)
                kj_shortlist_abandon(&join->shortlists, query);
            return UNSUITED;
        }
    }
    return DONE;
}

/* The trial: a few queries meet a sample of S, with a k to match. Their thresholds come out lower
 * than the true ones, so it errs on the side of the tiles. */

enum { TRIED_QUERIES = 96, ROWS_FOR_EACH_TRIED = 64, LEAST_TRIED = 256, MOST_TRIED = 16384 };

/* Nanoseconds for one pair of rows. */
typedef struct {
    double by_terms, by_tiles;
} pair_costs;

static double tile_cost(const kj_rounds *join) {
    double cost = KJ_NS_IMPACT;
    for (uint32_t term = 1; term <= join->dictionary->count; term++)
        cost += (double)kj_entries_with(&join->queries, term) / (double)join->shortlists.r.count *
                fmin((double)kj_entries_with(&join->documents, term) /
                         (double)join->shortlists.s.count * KJ_NS_POSTING,
                     KJ_NS_IMPACT);
    return cost;
}

static bool try_sample(kj_context *context, sides sample, pair_costs *costs) {
    kj_rounds join = {.context = context};
    kj_dictionary dictionary = {0};
    kj_block both = {sample.r.block.rows, sample.r.block.count + sample.s.block.count};
    outcome state = kj_dictionary_make(context, &dictionary, false, 0, &both)
                        ? prepare(&join, &dictionary, sample)
                        : FAILED;
    double pairs = (double)pairs_of(sample);
    *costs = (pair_costs){INFINITY, 0};
    if (state == DONE) {
        costs->by_tiles = tile_cost(&join);
        join.budget = 4 * costs->by_tiles * pairs;
        state = go_through_terms(&join, &(kj_term_choice){0}, sample.staged);
        costs->by_terms = kj_rounds_cost(&join) / pairs;
    }
    kj_rounds_close(&join);
    kj_unfit(context, dictionary.table);
    return state != FAILED;
}

/* It runs on one thread and counts no work, so that its verdict is always the same. S has at least
 * 4 x LEAST_TRIED rows. */
static bool run_trial(kj_context *context, sides whole, pair_costs *costs) {
    kj_block r = whole.r.block, s = whole.s.block;
    size_t queries = KJ_MIN(r.count, TRIED_QUERIES);
    /* Thresholds go on rising in later blocks, so the sample is a share of them all. */
    size_t documents = KJ_MIN(KJ_MAX(context->s_rows, s.count) / ROWS_FOR_EACH_TRIED, s.count / 4);
    documents = KJ_MIN(KJ_MAX(documents, LEAST_TRIED), MOST_TRIED);
    uint32_t k = (uint32_t)(context->k * documents / s.count) + 1;
    kj_row *rows = context->allocate(context, queries + documents, sizeof *rows);
    if (!rows)
        return false;
    kj_topk sets[TRIED_QUERIES]; /* nothing is offered to them */
    for (size_t i = 0; i < queries; i++) {
        size_t at = (2 * i + 1) * r.count / (2 * queries);
        rows[i] = r.rows[at];
        sets[i] = (kj_topk){.prune_score = whole.sets[at].prune_score,
                            .heap = NULL,
                            .capacity = KJ_MIN(k, context->k),
                            .excluded = whole.sets[at].excluded};
    }
    for (size_t i = 0; i < documents; i++)
        rows[queries + i] = s.rows[i * s.count / documents];
    kj_context alone = *context;
    alone.threads = 1;
    sides sample = {kj_count((kj_block){rows, queries}),
                    kj_count((kj_block){rows + queries, documents}),
                    sets,
                    whole.staged,
                    MOST_SKEW,
                    .tried = true};
    bool tried = try_sample(&alone, sample, costs);
    context->failure = alone.failure;
    context->release(context, rows);
    return tried;
}

/* How many times their steps' sum these take, as measured on 40 joins. Queries cost the most, since
 * each of their suffixes is laid out in a panel. */
static const double STAGED_QUERIES = 5, STAGED_SEARCH = 2, STREAM = 1.25;

/* The suffixes of a row of n entries hold n² / 2, so long rows are for the tiles. */
static bool decide(kj_context *context, kj_term_choice *terms, sides whole) {
    enum { LONGEST = 128, MOST_STREAMED = 512 };
    const kj_tuned_settings *settings = terms->settings;
    terms->way = settings->stream == KJ_ON  ? KJ_BY_STREAM
                 : settings->terms == KJ_ON ? KJ_BY_TERMS
                                            : KJ_BY_TILES;
    terms->tile_pair = INFINITY;
    double r_rows = (double)whole.r.block.count, r_features = (double)whole.r.features;
    double s_rows = (double)whole.s.block.count, s_features = (double)whole.s.features;
    whole.staged = r_rows > MOST_STREAMED;
    bool possible = whole.staged ? settings->terms == KJ_AUTO && r_features < LONGEST * r_rows &&
                                       s_features < LONGEST * s_rows
                                 : settings->stream == KJ_AUTO;
    if (terms->way != KJ_BY_TILES || !possible || s_rows < 4 * LEAST_TRIED)
        return true;
    double preparing = STREAM * s_features * KJ_NS_ENTRY;
    if (whole.staged)
        preparing =
            STAGED_QUERIES * r_features * (KJ_NS_INDEXING + KJ_NS_PASSING * r_features / r_rows) +
            s_features * (KJ_NS_INDEXING + KJ_NS_PASSING * s_features / s_rows / 4);
    preparing += r_rows * context->k * context->k * KJ_NS_PASSING; /* shortlists are sorted */
    double indexing = (r_features + s_features) * KJ_NS_INDEXING;
    if (preparing > indexing + (r_rows + r_features) * s_rows * KJ_NS_IMPACT)
        return true; /* the tiles win even if every term is dense */
    pair_costs pair;
    if (!run_trial(context, whole, &pair))
        return false;
    terms->search_pair = pair.by_terms;
    terms->tile_pair = pair.by_tiles + indexing / r_rows / s_rows;
    double searching = (whole.staged ? STAGED_SEARCH : STREAM) * pair.by_terms;
    if (searching + preparing / r_rows / s_rows < terms->tile_pair)
        terms->way = whole.staged ? KJ_BY_TERMS : KJ_BY_STREAM;
    return true;
}

/* An equal share of R that keeps to the memory bound. */
static size_t rows_of_slice(const kj_context *context, const kj_term_choice *terms, kj_counted r,
                            kj_counted s) {
    enum { FIXED = 24 << 20, LEAST_ROWS = 4096, A_FEATURE = 6, A_DOCUMENT = 24, A_QUERY = 72 };
    size_t rows = r.block.count;
    double bound = fmin(FIXED + 1.375 * (double)terms->block_bytes, (double)context->memory_limit);
    double spare = bound - (double)(A_FEATURE * s.features + A_DOCUMENT * s.block.count);
    size_t a_row = A_QUERY + kj_shortlist_bytes(context->k, false) + 8 * r.features / rows;
    size_t slices = (rows - 1) / (size_t)fmax(spare / (double)a_row, LEAST_ROWS) + 1;
    return (rows - 1) / slices + 1;
}

/* Further parts of `all` join part->s and pass the same shortlists, which spares rescoring after
 * each, for as long as they fit the first one's scale and signs. */
static outcome stream_on(kj_rounds *join, const kj_term_choice *terms, sides *part,
                         kj_counted all) {
    outcome state = DONE;
    for (size_t rows = part->s.block.count;
         state == DONE && part->s.block.count < all.block.count;) {
        kj_counted next = kj_leading(kj_after(all, part->s), rows);
        kj_phase_mark(join->context, "build");
        if (!has_room_for(next))
            break;
        if (!kj_side_make(join->context, &join->documents,
                          (kj_side_request){next, join->dictionary, .norm = join->norm,
                                            .first_position = part->s.block.count}))
            return FAILED;
        if (join->documents.overflowed || join->documents.negative > join->shortlists.negative)
            break;
        join->shortlists.s.count = part->s.block.count += next.block.count;
        part->s.features += next.features;
        join->budget += terms->tile_pair * (double)part->r.block.count * (double)next.block.count;
        join->done += join->span;
        state = go_through_terms(join, terms, false);
    }
    return state;
}

/* Shortens part->r to the rows that one dictionary takes; only a staged join goes on with those. A
 * stream lengthens part->s, within `all_s`. */
static outcome join_part(kj_rounds *join, const kj_term_choice *terms, sides *part,
                         kj_counted all_s) {
    kj_context *context = join->context;
    kj_dictionary dictionary = {0};
    kj_block taken = part->r.block;
    kj_phase_mark(context, "build");
    if (!kj_dictionary_make(context, &dictionary, false, all_s.features, &taken))
        return FAILED;
    bool suited = part->staged || taken.count == part->r.block.count;
    part->r = kj_leading(part->r, taken.count);
    outcome state = suited ? prepare(join, &dictionary, *part) : UNSUITED;
    join->budget = kj_rounds_cost(join) + terms->tile_pair * (double)pairs_of(*part);
    state = state == DONE ? go_through_terms(join, terms, part->staged) : state;
    state = state == DONE ? stream_on(join, terms, part, all_s) : state;
    if (state == DONE) {
        kj_rounds_settle(join, &join->shortlists);
        context->work.counters[KJ_TUNED_PAIRS_BY_TERMS] += pairs_of(*part);
        if (join->demand > 1)
            terms->policy->approximate_pairs += pairs_of(*part);
    }
    kj_unfit(context, dictionary.table);
    return state;
}

/* Parts of S whose entries stay in a cache, but which repay preparing R for each. */
static size_t rows_of_stream(const kj_context *context, kj_counted r, kj_counted s) {
    size_t features = KJ_MAX((size_t)context->threads << 20, 32 * r.features + 1);
    return s.block.count / (s.features / features + 1) + 1;
}

bool kj_terms_join(kj_context *context, kj_term_choice *terms, kj_unjoined *rest) {
    enum { FIXED_WORKER_BYTES = 4 << 20, LEAST_MEMORY = 1 << 20 };
    if (context->k > KJ_MOST_SHORTLISTED_K || context->memory_limit < LEAST_MEMORY ||
        rest->r.block.count == 0 || rest->s.block.count == 0)
        return true;
    sides part = {rest->r, rest->s, rest->sets,
                  .worker_bytes = KJ_MIN(FIXED_WORKER_BYTES + terms->block_bytes / 8,
                                         context->memory_limit / 4)};
    if (terms->way == KJ_UNDECIDED && !decide(context, terms, part))
        return false;
    if (terms->way == KJ_BY_TILES)
        return true;
    part.staged = terms->way == KJ_BY_TERMS;
    part.most_skew = isfinite(terms->tile_pair) ? MOST_SKEW : INFINITY;
    kj_counted *divided = part.staged ? &rest->r : &rest->s;
    kj_counted *share = part.staged ? &part.r : &part.s;
    size_t rows = part.staged ? rows_of_slice(context, terms, part.r, part.s)
                              : rows_of_stream(context, part.r, part.s);
    kj_rounds *join = &terms->rounds;
    join->context = context;
    join->repeatable = terms->policy != NULL;
    outcome state = DONE;
    for (double all = (double)divided->block.count; divided->block.count > 0;) {
        *share = kj_leading(*divided, rows);
        join->done = 1 - (double)divided->block.count / all;
        join->span = (double)share->block.count / all;
        if ((state = join_part(join, terms, &part, rest->s)) != DONE)
            break;
        *divided = kj_after(*divided, *share);
        part.sets = rest->sets += part.staged ? share->block.count : 0;
    }
    kj_rounds_report(join);
    terms->way = state == DONE ? terms->way : KJ_BY_TILES;
    if (terms->way != KJ_BY_STREAM)
        kj_rounds_close(join);
    return state != FAILED;
}
