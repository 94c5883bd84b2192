/* Prefix filtering by l2 norms: D. C. Anastasiu and G. Karypis, "L2AP: Fast cosine similarity
 * search with prefix L-2 norm bounds", ICDE 2014, and its form for k nearest neighbours, L2Knng.
 *
 * Features are ranked from the rarest to the most frequent, and each knows the norm of the suffix
 * that follows it in its row. By Cauchy-Schwarz, two suffixes add at most the product of their
 * norms to a score. Each query, a row of R, takes three steps:
 *   1. A few likely neighbours are scored, for a first threshold.
 *   2. Candidate generation reads the lists of the query's prefix, which ends where the suffix
 * alone cannot reach the threshold. The bound is tested after every product.
 *   3. Candidate verification finishes the scores that are left, under the same test.
 *
 * Only rows of R have thresholds here, so the query is cut to a prefix and S is indexed whole. Rows
 * have any length, so those of S are numbered by falling norm: the shorter the row, the sooner the
 * query's prefix ends for it. They thus come out of id order, and a tie is never pruned.
 *
 * The first threshold takes the place of L2Knng's approximate graph, which joins a set with
 * itself. L2AP's further bounds by largest weights are left out, since this kernel stands for
 * those by norms. Products for that threshold count in multiply_adds, which can therefore exceed
 * IIB's. */
#include <math.h>
#include <stdlib.h>

#include <knnjoin/base/macros.h>
#include <knnjoin/baselines/margin.h>
#include <knnjoin/paper/inverted_lists.h>

enum { SEEDS };
enum { CANDIDATES, VERIFIED, FULL_DOTS };

/* Step 1 reads this many postings for each row that it may score, up to a quarter from one list. */
enum { POSTINGS_A_SEED = 32, FEWEST_SEED_LISTS = 4 };

#define CLOSED (-INFINITY) /* in place of the score of a row that is pruned or already offered */

typedef struct {
    uint32_t rank; /* from 1; 0 stands for every dimension that the block of S lacks */
    float weight;
    float suffix_norm; /* of the features after this one, rounded up */
} feature;

typedef struct {
    double key;
    size_t item;
} keyed;

typedef struct {
    double score;      /* over the features read so far, or CLOSED */
    float suffix_norm; /* of the row, after the last of them */
    bool met;
} accumulator;

typedef struct {
    kj_context *context;
    kj_block s;
    size_t longest_row; /* of `s` */
    keyed *by_norm;     /* each row's norm and place in `s`; a row's number is its place here */
    kj_inverted_lists index; /* of row numbers */
    float *suffix_norms;     /* for each posting */
    uint32_t *rank_of_slot;
    keyed *by_rarity;  /* at rank - 1, the slot */
    feature *features; /* the forward index: each row's features by rank */
    size_t *starts;    /* of each row in it, and then its end */

    kj_topk *set;
    double margin;
    feature *query; /* those of its features that S has, by rank */
    size_t query_nnz;
    float query_norm;
    feature *query_by_rank; /* the same, scattered, with weights of 0 between */
    keyed *query_order;     /* room to sort them */
    size_t *reach;  /* after each of them, the number of rows for which the prefix goes on */
    accumulator *a; /* for each row */
    uint32_t *met;  /* the rows whose accumulators are in use */
    size_t met_count;
    kj_topk seeds;
} l2prefix;

static int by_falling_key(const void *left, const void *right) {
    const keyed *a = left;
    const keyed *b = right;
    if (a->key != b->key)
        return a->key > b->key ? -1 : 1;
    return (a->item > b->item) - (a->item < b->item);
}

/* May be infinite. Its product with 0 is then a NaN, which is below no threshold. */
static float root_rounded_up(double squares) {
    double root = sqrt(squares);
    float rounded = (float)root;
    return rounded < root ? nextafterf(rounded, INFINITY) : rounded;
}

static const kj_row *row_of(const l2prefix *self, size_t number) {
    return &self->s.rows[self->by_norm[number].item];
}

static kj_list list_of(const l2prefix *self, size_t rank) {
    return self->index.lists[self->by_rarity[rank - 1].item];
}

static uint32_t rank_of(const l2prefix *self, uint32_t dim) {
    return self->rank_of_slot[kj_slot_of(&self->index.dimensions, dim)];
}

static void index_by_falling_norm(l2prefix *self) {
    for (size_t i = 0; i < self->s.count; i++)
        self->by_norm[i] = (keyed){sqrt(kj_dot(&self->s.rows[i], &self->s.rows[i])), i};
    qsort(self->by_norm, self->s.count, sizeof(keyed), by_falling_key);
    for (size_t number = 0; number < self->s.count; number++) {
        const kj_row *row = row_of(self, number);
        for (uint32_t i = 0; i < row->nnz; i++)
            kj_lists_insert(&self->index, row->dims[i], number, row->weights[i]);
        self->starts[number + 1] = self->starts[number] + row->nnz;
    }
    self->context->work.postings_indexed += self->starts[self->s.count];
}

/* Returns the highest rank. */
static uint32_t rank_dimensions(l2prefix *self) {
    uint32_t ranks = 0;
    for (size_t slot = 0; slot < self->index.dimensions.slots; slot++) {
        kj_list list = self->index.lists[slot];
        if (list.first < list.end)
            self->by_rarity[ranks++] = (keyed){-(double)(list.end - list.first), slot};
    }
    qsort(self->by_rarity, ranks, sizeof(keyed), by_falling_key);
    for (uint32_t rank = 1; rank <= ranks; rank++)
        self->rank_of_slot[self->by_rarity[rank - 1].item] = rank;
    return ranks;
}

/* Reading the lists from the last rank to the first fills every row from its end, with no sort. */
static bool create_forward_index(l2prefix *self, uint32_t ranks) {
    struct suffix {
        double squares;
        size_t nnz;
    } *suffixes = self->context->allocate(self->context, self->s.count, sizeof *suffixes);
    if (!suffixes)
        return false;
    for (uint32_t rank = ranks; rank > 0; rank--) {
        kj_list list = list_of(self, rank);
        for (const kj_pair *posting = list.first; posting < list.end; posting++) {
            struct suffix *suffix = &suffixes[posting->s];
            float norm = root_rounded_up(suffix->squares);
            self->suffix_norms[posting - self->index.pairs] = norm;
            self->features[self->starts[posting->s + 1] - ++suffix->nnz] =
                (feature){rank, posting->w, norm};
            suffix->squares += (double)posting->w * posting->w;
        }
    }
    self->context->release(self->context, suffixes);
    return true;
}

static void start_query(l2prefix *self, const kj_row *r, kj_topk *set) {
    size_t nnz = 0;
    for (uint32_t i = 0; i < r->nnz; i++) {
        uint32_t rank = rank_of(self, r->dims[i]);
        if (rank > 0)
            self->query_order[nnz++] = (keyed){rank, i};
    }
    qsort(self->query_order, nnz, sizeof(keyed), by_falling_key);
    double squares = 0;
    for (size_t i = 0; i < nnz; i++) {
        keyed next = self->query_order[i];
        feature ranked = {(uint32_t)next.key, r->weights[next.item], root_rounded_up(squares)};
        self->query[nnz - 1 - i] = self->query_by_rank[ranked.rank] = ranked;
        squares += (double)ranked.weight * ranked.weight;
    }
    self->query_nnz = nnz;
    self->query_norm = root_rounded_up(squares);
    self->set = set;
    self->margin =
        kj_rounding_margin(sqrt(squares) * self->by_norm[0].key, nnz + self->longest_row);
}

static double threshold_of(const l2prefix *self) {
    return self->set->prune_score - self->margin;
}

static accumulator *meet(l2prefix *self, uint32_t number) {
    accumulator *a = &self->a[number];
    self->met[self->met_count] = number;
    self->met_count += !a->met;
    a->met = true;
    return a;
}

static void clear_accumulators(l2prefix *self) {
    while (self->met_count > 0)
        self->a[self->met[--self->met_count]] = (accumulator){0};
}

/* Offers the row with the defined score. The zeros between the products leave a sum as it is. */
static void score_in_full(l2prefix *self, uint32_t number) {
    const kj_row *row = row_of(self, number);
    double score = 0;
    uint64_t shared = 0;
    for (uint32_t i = 0; i < row->nnz; i++) {
        double weight = self->query_by_rank[rank_of(self, row->dims[i])].weight;
        score += weight * row->weights[i];
        shared += weight != 0;
    }
    kj_topk_offer(self->set, row->id, score);
    self->context->work.multiply_adds += shared;
    self->context->work.counters[FULL_DOTS]++;
    self->context->funnel.finished++;
}

/* Step 1: the seeds are the rows that score best on the query's heaviest features. */
static void seed_threshold(l2prefix *self) {
    for (size_t i = 0; i < self->query_nnz; i++)
        self->query_order[i] = (keyed){fabsf(self->query[i].weight), i};
    qsort(self->query_order, self->query_nnz, sizeof(keyed), by_falling_key);
    size_t budget = (size_t)self->seeds.capacity * POSTINGS_A_SEED;
    size_t read = 0;
    for (size_t i = 0; i < self->query_nnz && read < budget; i++) {
        feature heavy = self->query[self->query_order[i].item];
        kj_list list = list_of(self, heavy.rank);
        size_t length = KJ_MIN((size_t)(list.end - list.first), budget / FEWEST_SEED_LISTS);
        for (const kj_pair *posting = list.first; posting < list.first + length; posting++)
            meet(self, posting->s)->score += (double)heavy.weight * posting->w;
        read += length;
    }
    self->context->work.multiply_adds += read;
    kj_topk seeds = self->seeds;
    for (size_t i = 0; i < self->met_count; i++)
        kj_topk_offer(&seeds, self->met[i], self->a[self->met[i]].score);
    clear_accumulators(self);
    for (size_t i = 0; i < seeds.count; i++) {
        score_in_full(self, seeds.heap[i].id);
        meet(self, seeds.heap[i].id)->score = CLOSED;
    }
}

/* Adds one feature of the query to the rows numbered below `rows`. */
static void accumulate(l2prefix *self, feature at, size_t rows, double threshold) {
    kj_list list = list_of(self, at.rank);
    const float *suffix_norm = self->suffix_norms + (list.first - self->index.pairs);
    uint64_t multiply_adds = 0;
    for (const kj_pair *posting = list.first; posting < list.end && posting->s < rows;
         posting++, suffix_norm++) {
        if (self->a[posting->s].score == CLOSED)
            continue;
        accumulator *a = meet(self, posting->s);
        double score = a->score + (double)at.weight * posting->w;
        multiply_adds++;
        a->score = score + (double)at.suffix_norm * *suffix_norm < threshold ? CLOSED : score;
        a->suffix_norm = *suffix_norm;
    }
    self->context->work.multiply_adds += multiply_adds;
}

/* How many of the first `rows` are long enough to reach the threshold with a vector of `norm`. */
static size_t rows_in_reach(const l2prefix *self, size_t rows, double norm, double threshold) {
    size_t low = 0;
    while (low < rows) {
        size_t middle = (low + rows) / 2;
        if (norm * self->by_norm[middle].key < threshold)
            rows = middle;
        else
            low = middle + 1;
    }
    return rows;
}

/* Step 2. */
static void generate_candidates(l2prefix *self) {
    double threshold = threshold_of(self);
    size_t seeds = self->met_count;
    size_t rows = rows_in_reach(self, self->s.count, self->query_norm, threshold);
    for (size_t i = 0; i < self->query_nnz; i++) {
        accumulate(self, self->query[i], rows, threshold);
        rows = rows_in_reach(self, rows, self->query[i].suffix_norm, threshold);
        self->reach[i] = rows;
    }
    self->context->work.counters[CANDIDATES] += self->met_count - seeds;
    self->context->funnel.touched += self->met_count;
}

/* The last feature of the query that step 2 read for a candidate. */
static feature prefix_end(const l2prefix *self, uint32_t number) {
    size_t last = 0;
    for (size_t span = self->query_nnz; span > 1; span -= span / 2)
        last += self->reach[last + span / 2 - 1] > number ? span / 2 : 0;
    return self->query[last];
}

/* Step 3, for one candidate: whether its score may reach the threshold. */
static bool verify(l2prefix *self, uint32_t number) {
    double threshold = threshold_of(self);
    double score = self->a[number].score;
    feature last = prefix_end(self, number);
    if (score + (double)last.suffix_norm * self->a[number].suffix_norm < threshold)
        return false;
    /* To the row's last feature within the prefix; a candidate has one. */
    const feature *at = self->features + self->starts[number];
    const feature *end = self->features + self->starts[number + 1];
    for (ptrdiff_t span = end - at; span > 1; span -= span / 2)
        at += at[span / 2].rank <= last.rank ? span / 2 : 0;
    if (score + (double)last.suffix_norm * at->suffix_norm < threshold)
        return false;
    self->context->work.counters[VERIFIED]++;
    while (++at < end) {
        feature shared = self->query_by_rank[at->rank];
        if (shared.weight == 0)
            continue;
        score += (double)shared.weight * at->weight;
        self->context->work.multiply_adds++;
        if (score + (double)shared.suffix_norm * at->suffix_norm < threshold)
            return false;
    }
    return score >= threshold;
}

static void find_neighbours(l2prefix *self, const kj_row *r, kj_topk *set) {
    start_query(self, r, set);
    if (self->seeds.capacity > 0 && set->count < set->capacity)
        seed_threshold(self);
    generate_candidates(self);
    for (size_t i = 0; i < self->met_count; i++)
        if (self->a[self->met[i]].score != CLOSED && verify(self, self->met[i]))
            score_in_full(self, self->met[i]);
    clear_accumulators(self);
    for (size_t i = 0; i < self->query_nnz; i++)
        self->query_by_rank[self->query[i].rank].weight = 0;
}

static bool create_index(kj_context *context, l2prefix *self) {
    if (!kj_lists_create(context, self->s, &self->index))
        return false;
    size_t slots = self->index.dimensions.slots + 1;
    size_t postings = (size_t)(self->index.lists[slots - 1].first - self->index.pairs);
    self->by_norm = context->allocate(context, self->s.count + 1, sizeof(keyed));
    self->starts = context->allocate(context, self->s.count + 1, sizeof(size_t));
    self->rank_of_slot = context->allocate(context, slots, sizeof(uint32_t));
    self->by_rarity = context->allocate(context, KJ_MIN(slots, postings), sizeof(keyed));
    self->suffix_norms = context->allocate(context, postings, sizeof(float));
    self->features = context->allocate(context, postings, sizeof(feature));
    if (!self->by_norm || !self->starts || !self->rank_of_slot || !self->by_rarity ||
        !self->suffix_norms || !self->features)
        return false;
    index_by_falling_norm(self);
    uint32_t ranks = rank_dimensions(self);
    self->query_by_rank = context->allocate(context, (size_t)ranks + 1, sizeof(feature));
    return self->query_by_rank && create_forward_index(self, ranks);
}

static bool create_workspace(kj_context *context, kj_block r, l2prefix *self) {
    size_t longest = kj_longest_row(r);
    double seeds = KJ_MIN(context->parameters[SEEDS] * context->k, (double)self->s.count);
    self->seeds = (kj_topk){.capacity = (uint32_t)seeds, .excluded = KJ_NO_ROW};
    self->seeds.heap = context->allocate(context, self->seeds.capacity, sizeof(kj_neighbour));
    self->query = context->allocate(context, longest, sizeof(feature));
    self->query_order = context->allocate(context, longest, sizeof(keyed));
    self->reach = context->allocate(context, longest, sizeof(size_t));
    self->a = context->allocate(context, self->s.count, sizeof(accumulator));
    self->met = context->allocate(context, self->s.count + 1, sizeof(uint32_t));
    return self->seeds.heap && self->query && self->query_order && self->reach && self->a &&
           self->met;
}

static bool join_part(kj_context *context, kj_block r, kj_block s, kj_topk *sets) {
    kj_phase_mark(context, "build");
    l2prefix self = {.context = context, .s = s, .longest_row = kj_longest_row(s)};
    if (!create_index(context, &self) || !create_workspace(context, r, &self))
        return false;
    kj_phase_mark(context, "search");
    for (size_t i = 0; kj_proceed_to(context, i, r.count); i++)
        find_neighbours(&self, &r.rows[i], &sets[i]);
    void *arrays[] = {self.by_norm,      self.starts,   self.rank_of_slot,  self.by_rarity,
                      self.suffix_norms, self.features, self.query_by_rank, self.seeds.heap,
                      self.query,        self.reach,    self.query_order,   self.a,
                      self.met};
    for (size_t i = 0; i < KJ_COUNT_OF(arrays); i++)
        context->release(context, arrays[i]);
    kj_lists_release(context, &self.index);
    return true;
}

static bool join(kj_context *context, kj_block r, kj_block s, kj_topk *sets) {
    return context->join_in_parts(context, r, s, sets, join_part);
}

const kj_kernel KJ_KERNEL = {
    .interface_version = KJ_KERNEL_INTERFACE,
    .name = "l2prefix",
    .summary = "prefix filtering by l2 norms (after Anastasiu and Karypis's L2AP and L2Knng)",
    .parameters = {[SEEDS] = {.name = "seeds",
                              .help = "rows scored for a first threshold, as a multiple of k",
                              .initial = "2",
                              .least = 0,
                              .most = 100}},
    .counters =
        {
            [CANDIDATES] = {"candidates", "pairs found in the lists of a prefix"},
            [VERIFIED] = {"verified", "those that went on into the suffix"},
            [FULL_DOTS] = {"full_dots", "pairs that got the defined score, seeds included"},
        },
    .join = join,
};
