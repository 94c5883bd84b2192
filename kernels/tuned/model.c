#include "kernels/tuned/model.h"

#include <math.h>

#include "base/memory.h"

enum {
    MOST_STRIP_BYTES = 4 << 20, /* keeps the numbers of dense terms within 16 bits */
    LEAST_TILE_FEATURES = 1 << 17,
    POSTING_BYTES = 6, /* of the exact method, which has the larger ones */
    WIDEST_STRIP_BITS = 14,
    FIRST_LEVEL_DOCUMENTS = 8192, /* their accumulators leave half of the first-level cache */
    FIRST_LEVEL_EXACT_DOCUMENTS = 2048,
    MOST_UNPRUNED_DOCUMENTS = 16384,
    STREAMED_DOCUMENTS = 1024,
    REUSE_WINDOW = 256, /* a term that this many queries pass over stays out of the cache */
};

static const double CACHE_SHARE = 0.4;

void kj_add_terms(kj_load *sum, const kj_term_frequencies *frequencies, uint32_t last) {
    uint32_t sampled = (uint32_t)frequencies->r_rows;
    uint64_t in_r = 0;
    uint64_t in_both = 0;
    uint64_t hot = 0;
    uint64_t hot_in_s = 0;
    for (size_t term = (size_t)sum->terms + 1; term <= last; term++) {
        uint32_t heat = KJ_MIN(frequencies->in_r[term] * (uint32_t)REUSE_WINDOW, sampled);
        in_r += frequencies->in_r[term];
        in_both += (uint64_t)frequencies->in_r[term] * frequencies->in_s[term];
        hot += heat;
        hot_in_s += (uint64_t)heat * frequencies->in_s[term];
    }
    sum->terms = last;
    sum->query_terms += (double)in_r / frequencies->r_rows;
    sum->products += (double)in_both / frequencies->r_rows / frequencies->s_rows;
    sum->hot_terms += (double)hot / frequencies->r_rows;
    sum->hot_features += (double)hot_in_s / frequencies->r_rows / frequencies->s_rows;
}

static double impact_bytes(const kj_tile_layout *layout) {
    size_t strips = ((layout->documents - 1) >> layout->strip_bits) + 1;
    size_t summed = layout->dense.terms > 0 && strips > 1 ? kj_most_summed(layout->documents) : 0;
    return layout->dense.terms * (double)(strips << layout->strip_bits) +
           2 * (double)(summed * layout->documents);
}

size_t kj_most_features(const kj_cost_model *m, const kj_tile_layout *layout) {
    double bytes = m->tile_bytes - impact_bytes(layout);
    return (size_t)fmax(bytes / POSTING_BYTES, LEAST_TILE_FEATURES);
}

/* The documents of a tile without impacts. */
static double most_listed_rows(const kj_cost_model *m) {
    return floor((double)kj_most_features(m, &(kj_tile_layout){.documents = 1}) /
                 (m->s_features + 1)) +
           1;
}

/* Tight bounds leave little more than k candidates. Loose ones leave more, and need some rescored
 * on the way to raise the threshold. So do skewed norms, whose first tile is a narrow one. */
static double rescoring_cost(const kj_cost_model *m, double rows, const kj_load *dense) {
    bool skewed = m->kept_share < 1;
    double looseness = m->negative || skewed ? 1 : fmin(dense->query_terms, 1);
    double dense_share = dense->products / fmax(m->all.products, 1e-9);
    double rounds = 1 + log(m->s_rows / (skewed ? rows / KJ_NARROWEST_PART : rows)) / 2;
    double rescored = m->k * (1.1 + looseness * (rounds * (1 + dense_share / 2) - 0.9));
    double share = fmin(rescored / m->s_rows, fmin(1, m->all.products));
    bool known = m->whole && looseness == 0; /* the bounds are then often the scores */
    double entering = m->costs->exact_entrant * kj_share_out_of_cache(m->k);
    return (share + 1 / m->s_rows) * ((known ? m->costs->rescore : m->rescoring) + entering);
}

/* A run's bytes add up to about its length, times the density, times a typical share of the norm.
 * Where they overflow, runs fall apart. */
static size_t run_length_for(const kj_cost_model *m, const kj_load *dense) {
    double share = dense->products / fmax(dense->query_terms, 1e-9) / sqrt(m->s_features + 1);
    size_t kind = KJ_RUN_KINDS - 1;
    while (kind > 0 && share * (double)kj_run_length(kind) > 0.35)
        kind--;
    return kj_run_length(kind);
}

/* The misses for each line that is read from an index. It can count on under half the cache, since
 * rows pass through too, and the larger it is, the further away its lines are. */
static double misses_in(const kj_cost_model *m, double bytes) {
    double caches = (bytes + 1) / (double)m->settings->cache_bytes;
    return fmax(0, 1 - CACHE_SHARE / caches) * fmin(0.8 + caches / 4, 2.5);
}

static double lists_cost(const kj_cost_model *m, double rows, const kj_load *dense) {
    const kj_costs *costs = m->costs;
    double lists = (m->all.query_terms - dense->query_terms) / rows;
    double postings = m->all.products - dense->products;
    double hot_postings = (m->all.hot_features - dense->hot_features) * rows;
    double miss = costs->missed_postings *
                  misses_in(m, 4 * (hot_postings + m->all.hot_terms - dense->hot_terms));
    return postings * costs->posting * (rows > FIRST_LEVEL_DOCUMENTS ? 1.1 : 1) +
           lists * costs->list_start + (postings / 16 + lists) * miss;
}

/* The widest whose impacts stay in the cache, but the shortest tile is always one strip. */
static uint32_t strip_bits_for(const kj_cost_model *m, double rows, const kj_load *dense) {
    if (rows <= KJ_GROUP)
        return (uint32_t)__builtin_ctz(KJ_GROUP);
    uint32_t bits = WIDEST_STRIP_BITS;
    while ((1 << bits) > KJ_LINE &&
           (dense->hot_terms * (1 << bits) > CACHE_SHARE * (double)m->settings->cache_bytes ||
            rows <= 1 << (bits - 1)))
        bits--;
    return bits;
}

static double impacts_cost(const kj_cost_model *m, double rows, const kj_load *dense) {
    const kj_costs *costs = m->costs;
    double strip = 1 << strip_bits_for(m, rows, dense);
    double lines = ceil(rows / KJ_LINE) / rows;
    double strips = ceil(rows / strip) / rows;
    double terms = dense->query_terms * (1 + fmin(m->frequencies->negative_share, 1));
    double summing = fmin(terms, 1);
    double runs = terms / (double)run_length_for(m, dense) + fmin(terms, 2);
    double a_line =
        terms * (costs->impact_line +
                 costs->missed_line * misses_in(m, dense->hot_terms * fmin(strip, rows))) +
        runs * costs->run_line + summing * costs->sums_line;
    if (rows > strip) /* each strip is fetched anew, and the sums leave the cache */
        a_line +=
            (fmin(dense->terms / fmin(m->r_rows, (double)kj_most_summed((size_t)rows)), terms) +
             4 * summing) *
            costs->far_line;
    return lines * a_line + strips * (summing * costs->strip + terms * costs->impact_term);
}

static double collecting_cost(const kj_cost_model *m, const kj_load *dense) {
    const kj_costs *costs = m->costs;
    double with_impacts = fmin(dense->query_terms, 1);
    double without = fmin(costs->scan_group / KJ_GROUP, m->all.products * costs->walk_posting);
    return with_impacts * costs->scan_group / KJ_GROUP + (1 - with_impacts) * without;
}

static double indexing_cost(const kj_cost_model *m, double rows, const kj_load *dense) {
    double listed_terms = m->all.terms - dense->terms;
    double a_feature = (listed_terms > 0 ? m->costs->index_posting : 0) +
                       (dense->terms > 0 ? m->costs->index_impact : 0);
    double clearing = dense->terms / KJ_LINE * m->costs->clear_line + listed_terms / rows;
    return (a_feature * m->s_features + clearing) /
           (rows < m->s_rows ? m->deferring_rows : m->r_rows);
}

/* Tiles of one batch are made equal. */
static double rows_in_tile(const kj_cost_model *m, size_t documents) {
    return m->s_rows / ceil(m->s_rows / (double)documents);
}

static kj_tile_layout cost_of(const kj_cost_model *m, size_t documents, const kj_load *dense) {
    double rows = rows_in_tile(m, documents);
    double visit = m->costs->visit + (m->kept_share < 1 ? m->costs->pruned_visit : 0);
    double cost = m->kept_share * lists_cost(m, rows, dense) + impacts_cost(m, rows, dense) +
                  collecting_cost(m, dense) + visit / rows;
    if (m->mutual_threads > 0) /* a query meets half the tiles, and the start of its own */
        cost = (cost + 2 * m->costs->scan_group / KJ_GROUP) / 2 +
               (m->all.query_terms * m->costs->list_start + visit) / 2 / m->s_rows +
               m->k * m->costs->mutual_candidate / m->s_rows;
    double keeping = rescoring_cost(m, rows, dense);
    cost += indexing_cost(m, rows, dense) + keeping;
    if (m->mutual_threads > 1) /* a tile has one thread, which starts a tile behind the last */
        cost *= 1 + (m->mutual_threads - 1) * rows / m->s_rows;
    cost += dense->terms > 0 ? m->all.query_terms * m->costs->order_term / m->s_rows : 0;
    return (kj_tile_layout){(size_t)ceil(rows / KJ_GROUP) * KJ_GROUP, *dense, cost,
                            strip_bits_for(m, rows, dense), keeping};
}

static void consider(const kj_cost_model *m, const kj_load *dense, kj_tile_layout *best) {
    size_t forced = KJ_MIN(m->settings->tile_rows, KJ_MOST_DOCUMENTS);
    for (size_t documents = KJ_GROUP; documents <= MOST_UNPRUNED_DOCUMENTS; documents *= 2) {
        kj_tile_layout next = cost_of(m, forced ? forced : documents, dense);
        double postings = dense->terms < m->all.terms
                              ? POSTING_BYTES * m->s_features * (double)next.documents
                              : 0;
        bool too_large = impact_bytes(&next) + (forced ? 0 : postings) > m->tile_bytes;
        if (too_large && (dense->terms > 0 || documents > KJ_GROUP))
            return;
        next.documents = forced ? forced : next.documents;
        if (next.cost < best->cost)
            *best = next;
        if (forced || (double)documents >= m->s_rows)
            return;
    }
}

/* Tries every tile size with 0, 1, 2 ... dense terms, in steps that grow with their number. */
kj_tile_layout kj_indexed_layout(const kj_cost_model *m, uint32_t terms) {
    const kj_tuned_settings *settings = m->settings;
    kj_tile_layout best = {.cost = INFINITY};
    kj_load dense = {0};
    consider(m, &dense, &best);
    uint32_t most = settings->dense == KJ_OFF ? 0 : KJ_MIN(terms, MOST_STRIP_BYTES / KJ_LINE - 1);
    most = settings->dense_terms ? KJ_MIN(most, (uint32_t)settings->dense_terms) : most;
    for (uint32_t count = 0; count < most;) {
        count = KJ_MIN(count + 1 + count / 3, most);
        kj_add_terms(&dense, m->frequencies, count);
        kj_tile_layout forced = {.cost = INFINITY};
        consider(m, &dense, settings->dense == KJ_ON || settings->dense_terms ? &forced : &best);
        best = isfinite(forced.cost) ? forced : best;
    }
    return best;
}

/* Lists alone, in the largest tiles, so that a probe sees as many documents as it can. Accumulators
 * then leave the nearest cache, and several times k candidates are rescored. */
kj_tile_layout kj_probed_layout(const kj_cost_model *m) {
    const kj_costs *costs = m->costs;
    size_t most = (size_t)fmin(most_listed_rows(m), KJ_MOST_DOCUMENTS);
    size_t forced = KJ_MIN(m->settings->tile_rows, KJ_MOST_DOCUMENTS);
    double rows = rows_in_tile(m, forced ? forced : most);
    double postings = m->kept.products * m->all.products;
    double visit =
        costs->visit + costs->pruned_visit + m->kept.terms * m->all.query_terms * costs->list_start;
    double keeping = 4 * m->k * m->rescoring / m->s_rows;
    double cost = postings * costs->posting * 1.3 +
                  2 * fmin(costs->scan_group / KJ_GROUP, postings * costs->walk_posting) +
                  visit / rows + indexing_cost(m, rows, &(kj_load){0}) + keeping +
                  m->all.query_terms * costs->order_term / m->s_rows;
    return (kj_tile_layout){.documents = forced ? forced : (size_t)ceil(rows / KJ_GROUP) * KJ_GROUP,
                            .cost = cost,
                            .keeping = keeping};
}

kj_tile_layout kj_streamed_layout(const kj_cost_model *m) {
    double width = ceil(m->r_rows / KJ_LINE) * KJ_LINE;
    double bytes = m->all.terms * width;
    size_t forced = KJ_MIN(m->settings->tile_rows, STREAMED_DOCUMENTS);
    kj_tile_layout streamed = {.documents = forced ? forced : STREAMED_DOCUMENTS, .cost = INFINITY};
    if (m->r_rows > KJ_MOST_STREAMED || bytes >= MOST_STRIP_BYTES - width)
        return streamed;
    double rows = rows_in_tile(m, streamed.documents);
    double a_line = m->costs->stream_line + m->costs->missed_line * misses_in(m, bytes);
    double a_document =
        m->costs->visit / 2 + m->s_features * (m->costs->stream_feature + width / KJ_LINE * a_line);
    streamed.keeping = rescoring_cost(m, rows, &m->all);
    streamed.cost = a_document / m->r_rows + m->costs->exact_scan + m->costs->visit / rows +
                    streamed.keeping +
                    bytes / KJ_LINE * m->costs->clear_line / m->r_rows / m->s_rows;
    return streamed;
}

static kj_tile_layout exact_layout(const kj_cost_model *m, size_t documents) {
    const kj_costs *costs = m->costs;
    double products = m->all.products * (1 + fmin(m->frequencies->negative_share, 1));
    double rows = fmin(rows_in_tile(m, documents), most_listed_rows(m));
    double caches = rows / FIRST_LEVEL_EXACT_DOCUMENTS;
    double adding = products * costs->exact_posting * (1 + 0.2 * log2(fmax(caches, 1)));
    double selected = fmin(fmin(products, 1) * rows,
                           m->k < KJ_EXACT_MAXIMA ? KJ_EXACT_MAXIMA + m->k : 4 * m->k + rows / 8);
    double first_selection = selected * costs->exact_select;
    double later_entrants =
        fmin(m->k, products * m->s_rows) * (0.3 + log(m->s_rows / rows)) * costs->exact_entrant;
    double keeping = (first_selection + later_entrants) / m->s_rows;
    double cost = adding + fmin(adding, costs->exact_scan) + keeping +
                  (m->all.query_terms * costs->exact_list + costs->visit) / rows +
                  costs->index_posting * m->s_features / m->r_rows;
    return (kj_tile_layout){.documents = documents, .cost = cost, .keeping = keeping};
}

kj_tile_layout kj_exact_layout(const kj_cost_model *m) {
    if (m->settings->tile_rows)
        return exact_layout(m, m->settings->tile_rows);
    kj_tile_layout best = exact_layout(m, FIRST_LEVEL_EXACT_DOCUMENTS);
    for (size_t documents = 2 * best.documents; documents <= KJ_MOST_EXACT_DOCUMENTS;
         documents *= 2) {
        kj_tile_layout next = exact_layout(m, documents);
        best = next.cost < best.cost ? next : best;
    }
    return best;
}
