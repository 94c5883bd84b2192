#include "kernels/tuned/rounds.h"

#include <omp.h>

#include "kernels/tuned/costs.h"
#include "kernels/tuned/settings.h"

enum { CLASSES = 256 };

/* A term with few panels and many documents is cut into about this many tasks. */
enum { MOST_PIECES = 16, LEAST_PIECE = 8192 };

bool kj_rounds_open(kj_rounds *join, size_t longest_query, size_t worker_bytes) {
    kj_context *context = join->context;
    join->shortlists.negative = join->queries.negative || join->documents.negative;
    join->next_term = 1;
    join->demand = 1;
    join->longest = UINT16_MAX;
    if (!kj_shortlists_open(context, &join->shortlists) ||
        !kj_fit(context, join->workers, (size_t)context->threads))
        return false;
    for (join->worker_count = 1;; join->worker_count++) {
        size_t bytes = kj_panel_worker_fit(context, &join->workers.items[join->worker_count - 1],
                                           join->dictionary->count, longest_query);
        if (bytes == 0 || join->worker_count == (size_t)context->threads ||
            (join->worker_count + 1) * bytes > worker_bytes)
            return bytes > 0;
    }
}

/* The squares that a document's suffix needs, to matter to this suffix of a query. */
static inline uint32_t squares_needed(const kj_rounds *join, const kj_shortlists *lists,
                                      uint32_t query, kj_suffix suffix) {
    double goal = join->demand * kj_threshold_of(lists, query);
    return (uint32_t)KJ_MIN(goal * goal / suffix.squares, UINT16_MAX);
}

/* Stable counting sorts, in two steps so that the items can come in pieces. */

static void classes_to_places(uint32_t places[CLASSES]) {
    for (uint32_t i = 0, sum = 0; i < CLASSES; i++) {
        uint32_t count = places[i];
        places[i] = sum;
        sum += count;
    }
}

/* One term's pieces of a list, or all remainders. */
typedef struct {
    const kj_side *side;
    uint32_t term;          /* 0 for the remainders */
    const uint32_t *places; /* of queries in the shortlists; NULL if each is in its own */
} source;

static inline size_t piece_size(source from, size_t part) {
    const kj_side_part *piece = &from.side->parts[part];
    return from.term ? piece->ends[from.term] - piece->counts[from.term] : piece->count;
}

static inline size_t size_of(source from) {
    size_t size = 0;
    for (size_t part = 0; part < from.side->part_count; part++)
        size += piece_size(from, part);
    return size;
}

static inline kj_suffix suffix_at(source from, size_t part, size_t i) {
    const kj_side_part *piece = &from.side->parts[part];
    return from.term ? from.side->suffixes.items[piece->counts[from.term] + i]
                     : kj_suffix_of(piece->remainders[i]);
}

static inline uint32_t owner_at(source from, size_t part, size_t i) {
    const kj_side_part *piece = &from.side->parts[part];
    return from.term
               ? from.side->owners.items[piece->counts[from.term] + i]
               : kj_row_of(from.side, piece->remainders[i].first, piece->remainders[i].length);
}

#define EACH_ITEM(from)                                                                            \
    for (size_t part = 0; part < (from).side->part_count; part++)                                  \
        for (size_t i = 0, size = piece_size(from, part); i < size; i++)

static void order_lanes(const kj_lane *lanes, size_t count, kj_lane *ordered) {
    uint32_t places[CLASSES] = {0};
    for (size_t i = 0; i < count; i++)
        places[kj_class_of(lanes[i].needed)]++;
    classes_to_places(places);
    for (size_t i = 0; i < count; i++)
        ordered[places[kj_class_of(lanes[i].needed)]++] = lanes[i];
}

/* `lanes` has room for twice the queries, and `met` for one more than the documents. */
static inline __attribute__((always_inline)) kj_panel_task gather(const kj_rounds *join,
                                                                  const kj_shortlists *lists,
                                                                  source queries, source documents,
                                                                  kj_lane *lanes, kj_suffix *met) {
    kj_panel_task task = {lanes, met, .ordered = false};
    uint32_t least = UINT16_MAX;
    EACH_ITEM(queries) {
        kj_suffix suffix = suffix_at(queries, part, i);
        uint32_t query = owner_at(queries, part, i);
        if (queries.places && (query = queries.places[query]) == KJ_NO_ROW)
            continue;
        uint32_t needed = squares_needed(join, lists, query, suffix);
        lanes[task.lane_count] = (kj_lane){query, suffix.first, suffix.length, (uint16_t)needed};
        task.lane_count += needed <= join->longest;
        least = KJ_MIN(least, needed);
    }
    if (task.lane_count == 0)
        return task;
    task.ordered = task.lane_count > KJ_LANE_GROUP && size_of(documents) > KJ_LANE_GROUP;
    if (!task.ordered) {
        EACH_ITEM(documents) {
            kj_suffix suffix = met[task.document_count] = suffix_at(documents, part, i);
            task.document_count += suffix.squares >= least;
        }
        return task;
    }
    uint32_t places[CLASSES] = {0};
    EACH_ITEM(documents)
    places[CLASSES - 1 - kj_class_of(suffix_at(documents, part, i).squares)]++;
    classes_to_places(places);
    uint32_t last = CLASSES - 1 - kj_class_of((uint16_t)least);
    EACH_ITEM(documents) {
        kj_suffix suffix = suffix_at(documents, part, i);
        met[places[CLASSES - 1 - kj_class_of(suffix.squares)]++] = suffix;
    }
    task.document_count = places[last];
    order_lanes(lanes, task.lane_count, lanes + task.lane_count);
    task.lanes += task.lane_count;
    return task;
}

/* Cuts the terms at hand into panels, and those into bundles that are worth a thread's turn. */
static size_t plan_panels(kj_rounds *join, size_t terms) {
    enum { PAIRS_A_BUNDLE = 1024 };
    size_t tasks = 0, bundles = 0, weight = PAIRS_A_BUNDLE;
    for (const kj_panel_task *term = join->terms_at_hand.items;
         term < join->terms_at_hand.items + terms; term++) {
        if (term->document_count == 0)
            continue;
        size_t panels = (term->lane_count - 1) / KJ_TERM_LANES + 1;
        size_t pieces = KJ_MIN(term->document_count / LEAST_PIECE, MOST_PIECES / panels) + 1;
        for (size_t i = 0; i < pieces * panels; i++) {
            size_t first = i / panels * term->document_count / pieces;
            size_t end = (i / panels + 1) * term->document_count / pieces;
            size_t lane = i % panels * KJ_TERM_LANES;
            kj_panel_task task = {term->lanes + lane, term->documents + first,
                                  (uint32_t)KJ_MIN(term->lane_count - lane, KJ_TERM_LANES),
                                  (uint32_t)(end - first), term->ordered};
            if (task.ordered &&
                kj_class_of(task.lanes->needed) > kj_class_of(task.documents->squares))
                continue;
            if (weight >= PAIRS_A_BUNDLE) {
                join->bundles.items[bundles++] = (uint32_t)tasks;
                weight = 0;
            }
            weight += task.document_count + 2 * task.lane_count;
            join->tasks.items[tasks++] = task;
        }
    }
    join->bundles.items[bundles] = (uint32_t)tasks;
    return bundles;
}

static void prefetch_task(const kj_panel_sides *sides, const kj_panel_task *task) {
    for (const kj_lane *lane = task->lanes; lane < task->lanes + task->lane_count; lane++) {
        kj_prefetch(sides->of_queries + lane->first);
        kj_prefetch(sides->of_queries + lane->first + lane->length - 1);
    }
    for (size_t i = 0; i < KJ_MIN(task->document_count, KJ_SUFFIXES_AHEAD); i++) {
        kj_prefetch(sides->of_documents + task->documents[i].first);
        kj_prefetch(sides->of_documents + task->documents[i].first + task->documents[i].length);
    }
}

static double cost_of(const kj_rounds *join, const kj_panel_worker *worker) {
    return (double)worker->products * KJ_NS_LANE +
           (join->repeatable ? 0 : (double)worker->scorer.rescored * KJ_NS_RESCORING);
}

bool kj_rounds_proceed(const kj_rounds *join, uint32_t term) {
    return join->context->proceed(join->context,
                                  join->done + join->span * term / (join->dictionary->count + 1.0));
}

static void run_panels(kj_rounds *join, kj_shortlists *lists, size_t terms, uint32_t first_term) {
    kj_context *context = join->context;
    const kj_panel_sides sides = {kj_simd_for(context->isa), join->queries.entries,
                                  join->documents.entries, lists};
    size_t bundles = plan_panels(join, terms);
    atomic_size_t next = 0;
#pragma omp parallel num_threads(context->threads) if (bundles > 1)
    {
        size_t thread = (size_t)omp_get_thread_num();
        for (size_t bundle; thread < join->worker_count &&
                            (bundle = atomic_fetch_add(&next, 1)) < bundles &&
                            cost_of(join, &join->workers.items[thread]) <= join->budget &&
                            kj_rounds_proceed(join, first_term);) {
            const kj_panel_task *end = join->tasks.items + join->bundles.items[bundle + 1];
            const kj_panel_task *task = join->tasks.items + join->bundles.items[bundle];
            for (prefetch_task(&sides, task); task < end; task++) {
                if (task + 1 < end)
                    prefetch_task(&sides, task + 1);
                kj_panel_run(&sides, &join->workers.items[thread], *task);
            }
        }
    }
}

static bool fit_round(kj_rounds *join, size_t terms, size_t queries, size_t documents) {
    kj_context *context = join->context;
    size_t tasks =
        terms + queries / KJ_TERM_LANES + 2 * (documents / LEAST_PIECE) * MOST_PIECES + 1;
    return kj_fit_amply(context, join->lanes, 2 * queries + 1) &&
           kj_fit_amply(context, join->met, documents + terms + KJ_SUFFIXES_AHEAD) &&
           kj_fit_amply(context, join->terms_at_hand, terms) &&
           kj_fit_amply(context, join->tasks, tasks) &&
           kj_fit_amply(context, join->bundles, tasks + 1);
}

static size_t start_of(const kj_side *side, uint32_t term) {
    return side->starts.items[term];
}

/* The terms of one round all go by the thresholds from before it. So threads can share them out in
 * any way, and the same pairs meet. */
static bool join_round(kj_rounds *join, uint32_t first, uint32_t end) {
    const kj_side *queries = &join->queries, *documents = &join->documents;
    size_t first_query = start_of(queries, first), first_document = start_of(documents, first);
    if (!fit_round(join, end - first, start_of(queries, end) - first_query,
                   start_of(documents, end) - first_document))
        return false;
#pragma omp parallel for num_threads(join->context->threads)                                       \
    schedule(dynamic, (end - first) / 64 + 1) if (end - first > 1)
    for (uint32_t term = first; term < end; term++)
        join->terms_at_hand.items[term - first] = gather(
            join, &join->shortlists, (source){queries, term, NULL}, (source){documents, term, NULL},
            join->lanes.items + 2 * (start_of(queries, term) - first_query),
            join->met.items + (start_of(documents, term) - first_document) + (term - first));
    run_panels(join, &join->shortlists, end - first, first);
    return true;
}

static void find_least_needed(kj_rounds *join, uint32_t first, uint32_t end) {
#pragma omp parallel for num_threads(join->context->threads)                                       \
    schedule(dynamic, (end - first) / 64 + 1)
    for (uint32_t term = first; term < end; term++) {
        source queries = {&join->queries, term, NULL};
        uint32_t least = UINT16_MAX;
        EACH_ITEM(queries)
        least = KJ_MIN(least, squares_needed(join, &join->shortlists, owner_at(queries, part, i),
                                             suffix_at(queries, part, i)));
        join->least.items[term] = least;
    }
}

bool kj_rounds_drop_finished(kj_rounds *join) {
    kj_side *queries = &join->queries;
    uint32_t longest = 0, least = UINT16_MAX;
    size_t left = 0;
#pragma omp parallel for num_threads(join->context->threads) reduction(max : longest)
    for (size_t part = 0; part < join->documents.part_count; part++)
        for (size_t i = 0; i < join->documents.parts[part].count; i++)
            longest =
                KJ_MAX(longest, kj_suffix_of(join->documents.parts[part].remainders[i]).squares);
    join->longest = longest;
#pragma omp parallel for num_threads(join->context->threads) reduction(min : least) reduction(+ : left)
    for (size_t part = 0; part < queries->part_count; part++) {
        kj_side_part *piece = &queries->parts[part];
        size_t kept = 0;
        for (size_t i = 0; i < piece->count; i++) {
            kj_remainder rest = piece->remainders[kept] = piece->remainders[i];
            uint32_t needed =
                squares_needed(join, &join->shortlists, kj_row_of(queries, rest.first, rest.length),
                               kj_suffix_of(rest));
            kept += needed <= longest;
            least = KJ_MIN(least, needed);
        }
        left += piece->count = kept;
    }
    join->least_of_all = least;
    return left > 0 && longest > 0;
}

bool kj_rounds_join_stage(kj_rounds *join) {
    enum { DOCUMENTS_A_ROUND = 1 << 17, TERMS_A_ROUND = 1 << 14 };
    kj_context *context = join->context;
    uint32_t first = join->next_term, end = first;
    /* Each stage passes over all rows, which is most of its time where they are short. */
    size_t stages = join->documents.entry_count < 12 * join->shortlists.s.count ? 3 : 6;
    size_t wanted = join->documents.entry_count / stages;
    for (size_t entries = 0; end <= join->dictionary->count && entries <= wanted; end++)
        entries += kj_entries_with(&join->documents, end);
    join->next_term = end;
    kj_phase_mark(context, "build");
    if (!kj_fit(context, join->least, (size_t)join->dictionary->count + 2) ||
        !kj_side_list(context, &join->queries, (kj_listing){first, end, NULL, 0}))
        return false;
    find_least_needed(join, first, end);
    if (!kj_side_list(context, &join->documents,
                      (kj_listing){first, end, join->least.items, join->least_of_all}))
        return false;
    context->work.postings_indexed += start_of(&join->documents, end);
    kj_phase_mark(context, "search");
    size_t queries_a_round = join->shortlists.r.count / 4 + 64;
    for (uint32_t last;
         first < end && kj_rounds_cost(join) <= join->budget && kj_rounds_proceed(join, first);
         first = last) {
        for (last = first + 1;
             last < end && last - first < TERMS_A_ROUND &&
             start_of(&join->queries, last) - start_of(&join->queries, first) < queries_a_round &&
             start_of(&join->documents, last) - start_of(&join->documents, first) <
                 DOCUMENTS_A_ROUND;)
            last++;
        if (!join_round(join, first, last))
            return false;
    }
    return true;
}

bool kj_rounds_join_rest(kj_rounds *join, kj_shortlists *lists, const uint32_t *places) {
    source queries = {&join->queries, 0, places}, documents = {&join->documents, 0, NULL};
    kj_phase_mark(join->context, "search");
    if (!fit_round(join, 1, KJ_MIN(size_of(queries), lists->r.count), size_of(documents)))
        return false;
    join->terms_at_hand.items[0] =
        gather(join, lists, queries, documents, join->lanes.items, join->met.items);
    run_panels(join, lists, 1, join->next_term);
    return true;
}

kj_outlook kj_rounds_outlook(const kj_rounds *join) {
    enum { SAMPLED = 4096 };
    source queries = {&join->queries, 0, NULL}, documents = {&join->documents, 0, NULL};
    size_t step = size_of(documents) / SAMPLED + 1;
    double reaching[CLASSES + 1] = {0}; /* the entries of the remainders from each class up */
    for (size_t part = 0; part < join->documents.part_count; part++) {
        for (size_t i = 0; i < piece_size(documents, part); i += step) {
            kj_suffix suffix = suffix_at(documents, part, i);
            reaching[kj_class_of(suffix.squares)] += (double)(step * suffix.length);
        }
    }
    for (size_t i = CLASSES; i-- > 0;)
        reaching[i] += reaching[i + 1];
    double products = 0;
    EACH_ITEM(queries)
    products += reaching[kj_class_of((uint16_t)squares_needed(
        join, &join->shortlists, owner_at(queries, part, i), suffix_at(queries, part, i)))];
    double entries = reaching[kj_class_of((uint16_t)join->least_of_all)];
    return (kj_outlook){products * KJ_NS_LANE + entries * KJ_NS_PASSING, entries * KJ_NS_ENTRY};
}

void kj_rounds_settle(kj_rounds *join, kj_shortlists *lists) {
    enum { STEP = 256 };
    kj_context *context = join->context;
    size_t count = lists->r.count;
    atomic_size_t next = 0;
    kj_phase_mark(context, "search");
#pragma omp parallel num_threads(context->threads) if (count > STEP)
    {
        size_t thread = (size_t)omp_get_thread_num();
        for (size_t first; thread < join->worker_count &&
                           (first = atomic_fetch_add(&next, STEP)) < count &&
                           kj_rounds_proceed(join, join->next_term);)
            kj_shortlists_settle(lists, &join->workers.items[thread].scorer, first,
                                 KJ_MIN(first + STEP, count));
    }
}

double kj_rounds_cost(const kj_rounds *join) {
    kj_panel_worker all = {0};
    for (size_t i = 0; join->workers.items && i < join->workers.capacity; i++) {
        all.products += join->workers.items[i].products;
        all.scorer.rescored += join->workers.items[i].scorer.rescored;
    }
    return cost_of(join, &all);
}

void kj_rounds_report(kj_rounds *join) {
    kj_context *context = join->context;
    for (size_t i = 0; join->workers.items && i < join->workers.capacity; i++) {
        kj_panel_worker *worker = &join->workers.items[i];
        kj_scorer *scorer = &worker->scorer;
        context->work.multiply_adds += scorer->multiply_adds;
        context->work.counters[KJ_TUNED_DENSE_LANES] += worker->products;
        context->work.counters[KJ_TUNED_CANDIDATES] += scorer->offered;
        context->work.counters[KJ_TUNED_RESCORED] += scorer->rescored;
        context->funnel.touched += worker->pairs;
        context->funnel.finished += scorer->offered;
        worker->products = worker->pairs = 0;
        *scorer = (kj_scorer){.room = scorer->room};
    }
}

void kj_rounds_close(kj_rounds *join) {
    kj_context *context = join->context;
    for (size_t i = 0; join->workers.items && i < join->workers.capacity; i++)
        kj_panel_worker_release(context, &join->workers.items[i]);
    kj_side_release(context, &join->queries);
    kj_side_release(context, &join->documents);
    kj_shortlists_release(context, &join->shortlists);
    void *arrays[] = {join->workers.items, join->least.items,         join->lanes.items,
                      join->met.items,     join->terms_at_hand.items, join->tasks.items,
                      join->bundles.items};
    for (size_t i = 0; i < KJ_COUNT_OF(arrays); i++)
        context->release(context, arrays[i]);
    *join = (kj_rounds){.context = context};
}
