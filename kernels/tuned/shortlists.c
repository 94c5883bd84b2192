#include "kernels/tuned/shortlists.h"

#include <math.h>
#include <sched.h>
#include <stdatomic.h>
#include <string.h>
#include <wchar.h>

#include "base/memory.h"
#include "kernels/tuned/prefetch.h"
#include "kernels/tuned/settings.h"

enum { FETCHED_ROWS = 12 }; /* of a list, ahead of their rescoring */

/* By falling rough score. The rough scores follow the documents. */
typedef struct {
    uint16_t count;
    uint16_t terms;      /* of the query */
    uint16_t overstated; /* the most by which a rough score is too high */
    atomic_bool busy;
    uint32_t documents[];
} shortlist;

static shortlist *list_of(const kj_shortlists *all, size_t query) {
    return (void *)(all->lists.items + query * all->stride);
}

static uint16_t *roughs_of(const kj_shortlists *all, shortlist *list) {
    return (void *)(list->documents + all->room);
}

/* A stream has few queries, which can afford lists that near ties seldom fill. */
size_t kj_shortlist_bytes(uint32_t k, bool streamed) {
    return (sizeof(shortlist) + 6 * (2 * (size_t)k + 8) * (streamed ? 4 : 1) + 63) / 64 * 64;
}

static void raise_threshold(kj_shortlists *all, size_t query, double threshold) {
    if (threshold > kj_threshold_of(all, (uint32_t)query))
        atomic_store_explicit(&all->thresholds.items[query],
                              (uint16_t)KJ_MIN(threshold, UINT16_MAX), memory_order_relaxed);
}

/* Both weights of a product are rounded up by under 16, and by Cauchy-Schwarz the n weights of a
 * row add up to at most √n times its norm. */
bool kj_shortlists_open(kj_context *context, kj_shortlists *all) {
    all->k = all->sets[0].capacity;
    all->shared = context->threads > 1;
    all->excludes = false;
    for (size_t query = 0; query < all->r.count; query++)
        all->excludes |= all->sets[query].excluded != KJ_NO_ROW;
    all->stride = kj_shortlist_bytes(all->k, all->streamed);
    all->room = (all->stride - sizeof(shortlist)) / 6;
    if (!kj_fit(context, all->lists, all->r.count * all->stride) ||
        !kj_fit(context, all->thresholds, all->r.count))
        return false;
#pragma omp parallel for num_threads(context->threads)
    for (size_t query = 0; query < all->r.count; query++) {
        uint32_t terms = all->r.rows[query].nnz;
        *list_of(all, query) =
            (shortlist){.terms = (uint16_t)terms,
                        .overstated = (uint16_t)(32 * sqrt(terms) + terms / 128.0 + 3)};
        atomic_init(&all->thresholds.items[query], 0);
        raise_threshold(all, query,
                        all->sets[query].prune_score * all->units.items[query] / KJ_OUTWARD);
    }
    return true;
}

static void prefetch_rows(const kj_shortlists *all, const shortlist *list, size_t first,
                          size_t end) {
    for (size_t i = first; i < KJ_MIN(list->count, end); i++)
        kj_prefetch_row(&all->s.rows[list->documents[i]], true);
}

/* Scores the list into the room, and cuts it off where the rest cannot be among the best k. Returns
 * the k-th best by its capped score, if there are more.
 *
 * The cap is what the rough score allows. One that is of a shorter suffix must not gain from being
 * rescored, since in another order of offers its document might have been dropped before. */
static kj_neighbour rank_list(const kj_shortlists *all, kj_scorer *scorer, size_t query) {
    shortlist *list = list_of(all, query);
    kj_scoring_room *room = scorer->room.items;
    kj_topk best = {-INFINITY, room->best, .capacity = all->k, .excluded = KJ_NO_ROW};
    bool more = list->count > all->k;
    kj_rescorer_take(&room->rescorer, &all->r.rows[query]);
    for (uint16_t i = 0; i < list->count; i++) {
        double cap = (roughs_of(all, list)[i] + list->terms) * KJ_OUTWARD / all->units.items[query];
        if (cap < best.prune_score) {
            list->count = i;
            break;
        }
        prefetch_rows(all, list, i + FETCHED_ROWS, i + FETCHED_ROWS + 1);
        const kj_row *row = &all->s.rows[list->documents[i]];
        room->scores[i] = kj_rescore(&room->rescorer, row, &scorer->multiply_adds);
        room->capped[i] = (kj_neighbour){fmin(room->scores[i], cap), row->id};
        if (more)
            kj_topk_offer(&best, row->id, room->capped[i].score);
    }
    scorer->rescored += list->count;
    return more ? room->best[0] : (kj_neighbour){-INFINITY, KJ_NO_ROW};
}

/* Near ties have filled the list. The first k stay too, since the threshold rests on them. */
static void thin_out(kj_shortlists *all, kj_scorer *scorer, size_t query) {
    shortlist *list = list_of(all, query);
    uint16_t *roughs = roughs_of(all, list);
    const kj_neighbour *capped = scorer->room.items->capped;
    prefetch_rows(all, list, 0, FETCHED_ROWS);
    kj_neighbour last = rank_list(all, scorer, query);
    uint16_t kept = (uint16_t)all->sets[query].capacity;
    for (size_t i = kept; i < list->count; i++) {
        list->documents[kept] = list->documents[i];
        roughs[kept] = roughs[i];
        kept = (uint16_t)(kept + !kj_ranks_below(capped[i], last));
    }
    list->count = kept;
    kj_rescorer_take(&scorer->room.items->rescorer, NULL); /* it may outlive these rows */
    if (all->negative)
        raise_threshold(all, query, last.score * all->units.items[query] / KJ_OUTWARD);
}

static void insert(kj_shortlists *all, kj_scorer *scorer, uint32_t query, uint32_t document,
                   uint16_t rough) {
    enum { STEP = 8 };
    shortlist *list = list_of(all, query);
    uint16_t *roughs = roughs_of(all, list);
    const wchar_t *documents = (const wchar_t *)list->documents; /* wmemchr runs in vectors */
    const wchar_t *held = all->streamed ? NULL : wmemchr(documents, (wchar_t)document, list->count);
    size_t at = held ? (size_t)(held - documents) : list->count;
    if (at < list->count ? roughs[at] >= rough
                         : rough < kj_least_rough_score(kj_threshold_of(all, query), list->terms))
        return;
    const kj_topk *set = &all->sets[query];
    if (at == list->count) {
        if (all->excludes && all->s.rows[document].id == set->excluded)
            return;
        if (at == all->room)
            thin_out(all, scorer, query);
        at = list->count++;
        scorer->offered++;
    }
    for (; at >= STEP && roughs[at - STEP] < rough; at -= STEP) {
        uint32_t some[STEP]; /* through these, each move is a few instructions and no call */
        uint16_t theirs[STEP];
        memcpy(some, list->documents + at - STEP, sizeof some);
        memcpy(theirs, roughs + at - STEP, sizeof theirs);
        memcpy(list->documents + at - STEP + 1, some, sizeof some);
        memcpy(roughs + at - STEP + 1, theirs, sizeof theirs);
    }
    for (; at > 0 && roughs[at - 1] < rough; at--) {
        list->documents[at] = list->documents[at - 1];
        roughs[at] = roughs[at - 1];
    }
    list->documents[at] = document;
    roughs[at] = rough;
    if (list->count >= all->k && !all->negative)
        raise_threshold(all, query, roughs[all->k - 1] - list->overstated);
    uint16_t least = kj_least_rough_score(kj_threshold_of(all, query), list->terms);
    while (list->count > 0 && roughs[list->count - 1] < least)
        list->count--;
}

void kj_shortlist_offer(kj_shortlists *all, kj_scorer *scorer, uint32_t query, uint32_t document,
                        uint16_t rough) {
    atomic_bool *busy = &list_of(all, query)->busy;
    while (all->shared && atomic_exchange_explicit(busy, true, memory_order_acquire))
        sched_yield();
    insert(all, scorer, query, document, rough);
    atomic_store_explicit(busy, false, memory_order_release);
}

void kj_shortlists_settle(kj_shortlists *all, kj_scorer *scorer, size_t first, size_t end) {
    enum { ADDRESS_AHEAD = 4, ROWS_AHEAD = 2 };
    const kj_neighbour *capped = scorer->room.items->capped;
    for (size_t query = first; query < end; query++) {
        const shortlist *later = list_of(all, KJ_MIN(query + ADDRESS_AHEAD, end - 1));
        for (size_t i = 0; i < later->count; i++)
            kj_prefetch(&all->s.rows[later->documents[i]]);
        prefetch_rows(all, list_of(all, KJ_MIN(query + ROWS_AHEAD, end - 1)), 0, FETCHED_ROWS);
        shortlist *list = list_of(all, query);
        if (list->count == 0)
            continue;
        kj_neighbour last = rank_list(all, scorer, query);
        for (size_t i = list->count; i-- > 0;)
            if (!kj_ranks_below(capped[i], last))
                kj_topk_offer(&all->sets[query], capped[i].id, scorer->room.items->scores[i]);
    }
    kj_rescorer_take(&scorer->room.items->rescorer, NULL);
}

void kj_shortlist_abandon(kj_shortlists *all, size_t query) {
    kj_topk *set = &all->sets[query];
    double threshold = kj_threshold_of(all, (uint32_t)query) / all->units.items[query] / KJ_OUTWARD;
    if (set->count < set->capacity) /* a full set keeps to its last member's score */
        set->prune_score = fmax(set->prune_score, threshold);
}

void kj_shortlist_copy(kj_shortlists *all, size_t query, const kj_shortlists *from, size_t model) {
    memcpy(list_of(all, query), list_of(from, model), all->stride);
    raise_threshold(all, query, kj_threshold_of(from, (uint32_t)model));
}

const uint32_t *kj_shortlisted(const kj_shortlists *all, size_t query, size_t *count) {
    *count = list_of(all, query)->count;
    return list_of(all, query)->documents;
}

void kj_shortlists_release(kj_context *context, kj_shortlists *all) {
    kj_unfit(context, all->units);
    kj_unfit(context, all->lists);
    kj_unfit(context, all->thresholds);
}
