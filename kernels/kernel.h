/* The kernel interface of knnjoin. This header is all that a kernel needs, in or out of the tree.
 *
 * A kernel is one definition, `const kj_kernel KJ_KERNEL = {...};`. The harness calls
 *
 *     create, then for each block of R { begin, join for each block of S, finish }, then destroy
 *
 * from one thread. When finish returns, sets[i] must hold the best rows of S for r.rows[i], each
 * with exactly the score that kj_dot gives. A kernel does no I/O and no timing.
 *
 * With --scan zigzag, a block of R gets up to three such rounds, each with a consecutive part of S.
 * When the harness needs more candidates for a final score, it starts again from create, with a new
 * k.
 */
#ifndef KNNJOIN_KERNEL_H
#define KNNJOIN_KERNEL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* It rises with every change. A harness takes a kernel of its own version, or of an earlier one to
 * which fields have only been appended. */
#define KJ_KERNEL_INTERFACE 4

#define KJ_MAX_DIMENSION 0x7FFFFFFEu
#define KJ_NO_ROW UINT32_MAX
#define KJ_MAX_PARAMETERS 16
#define KJ_MAX_COUNTERS 16

typedef struct {
    const uint32_t *dims; /* strictly ascending, at most KJ_MAX_DIMENSION */
    const float *weights; /* finite and non-zero; may be negative */
    uint32_t nnz;         /* length of both arrays; may be 0 */
    uint32_t id;          /* position in the data set */
} kj_row;

/* Read-only rows in ascending id. A block of R stays valid from begin to finish, a block of S only
 * during its call of join. Blocks of S arrive in ascending id too. */
typedef struct {
    const kj_row *rows;
    size_t count;
} kj_block;

/* Positions `first` to `end` - 1 in a block. */
typedef struct {
    uint32_t first, end;
} kj_span;

/* The definition of a score: the sum of the products, in double and in ascending dimension. */
static inline double kj_dot(const kj_row *r, const kj_row *s) {
    double sum = 0;
    uint32_t i = 0;
    uint32_t j = 0;
    while (i < r->nnz && j < s->nnz) {
        if (r->dims[i] == s->dims[j])
            sum += (double)r->weights[i++] * s->weights[j++];
        else if (r->dims[i] > s->dims[j])
            j++;
        else
            i++;
    }
    return sum;
}

typedef struct {
    double score;
    uint32_t id;
} kj_neighbour;

/* The paper's KNN candidate set of one row of R. Change it only through kj_topk_offer. */
typedef struct {
    /* Nothing lower can enter. An equal score enters only a full set, with a lower id than the
     * worst member's, so a kernel that visits S out of order must still offer it. Never below 0. */
    double prune_score;
    kj_neighbour *heap; /* `count` members, the worst one first */
    uint32_t count;
    uint32_t capacity; /* k; at least 1 */
    uint32_t excluded; /* a row of S that may not enter (--exclude-self), or KJ_NO_ROW */
    uint32_t accepted; /* the offers that have entered, whether or not they stayed */
} kj_topk;

static inline bool kj_ranks_below(kj_neighbour a, kj_neighbour b) {
    return a.score == b.score ? a.id > b.id : a.score < b.score;
}

/* Drops the worst of the heap's `count` members and places `entrant`. */
static inline void kj_heap_replace_worst(kj_neighbour *heap, size_t count, kj_neighbour entrant) {
    size_t hole = 0;
    for (size_t child = 1; child < count; hole = child, child = 2 * child + 1) {
        if (child + 1 < count)
            child += kj_ranks_below(heap[child + 1], heap[child]);
        if (!kj_ranks_below(heap[child], entrant))
            break;
        heap[hole] = heap[child];
    }
    heap[hole] = entrant;
}

/* Keeps row `id` of S if it is among the best so far. Offer each pair at most once, in any order.
 * Different sets may be used from different threads. */
static inline void kj_topk_offer(kj_topk *set, uint32_t id, double score) {
    if (score < set->prune_score || id == set->excluded)
        return;
    kj_neighbour entrant = {score, id};
    if (set->count == set->capacity) {
        if (!kj_ranks_below(set->heap[0], entrant))
            return;
        kj_heap_replace_worst(set->heap, set->count, entrant);
    } else {
        if (score == set->prune_score)
            return;
        size_t hole = set->count++;
        for (; hole > 0 && kj_ranks_below(entrant, set->heap[(hole - 1) / 2]);
             hole = (hole - 1) / 2)
            set->heap[hole] = set->heap[(hole - 1) / 2];
        set->heap[hole] = entrant;
    }
    set->accepted++;
    if (set->count == set->capacity)
        set->prune_score = set->heap[0].score;
}

typedef enum { KJ_ISA_SCALAR, KJ_ISA_AVX2, KJ_ISA_AVX512, KJ_ISA_NEON } kj_isa;

/* Totals over a whole join. The kernel adds to them; each becomes a column of the run's record. */
typedef struct {
    uint64_t multiply_adds;             /* products formed on a shared dimension */
    uint64_t postings_indexed;          /* features of S written to an index */
    uint64_t counters[KJ_MAX_COUNTERS]; /* in the order of kj_kernel.counters */
} kj_work;

/* How far pairs of rows got, for `knnjoin explain`. A kernel may leave either at 0. */
typedef struct {
    uint64_t touched;  /* it did some work for the pair, such as adding a product */
    uint64_t finished; /* the pair passed its quick tests, and was dealt with singly */
    bool wanted;       /* set by the harness when counts that take time are asked for */
} kj_funnel;

/* A named part of a kernel's time. Its fields are the harness's. */
typedef struct kj_phase kj_phase;
struct kj_phase {
    int64_t entries_to_skip;
    void (*observe)(kj_phase *phase);
};

/* The phase lasts until another is entered, or the kernel's function returns. This costs about one
 * instruction, since the harness samples a phase that is too short to time. */
static inline void kj_phase_enter(kj_phase *phase) {
    if (__builtin_expect(--phase->entries_to_skip < 0, 0))
        phase->observe(phase);
}

typedef struct kj_context kj_context;
typedef bool kj_join_function(kj_context *context, kj_block r, kj_block s, kj_topk *sets);
typedef bool kj_join_spans_function(kj_context *context, kj_block r, kj_block s,
                                    const kj_span *spans, kj_topk *sets);

/* One running kernel. The harness owns it and may append fields in later releases. A kernel that
 * runs another inside itself may give that one a copy. */
struct kj_context {
    void *state;         /* the kernel's own; NULL at first */
    const char *failure; /* static text that says why a function returned false */
    uint32_t k;          /* the capacity of every set */
    uint64_t s_rows;     /* in all blocks of S together */
    int threads;         /* the most OpenMP threads to use */
    kj_isa isa;          /* the widest instruction set to use; the processor has it */
    /* In the order of kj_kernel.parameters. A choice is its position among the choices. */
    double parameters[KJ_MAX_PARAMETERS];
    kj_work work;
    /* Zeroed memory on a 64-byte boundary, whose peak is reported as index_bytes. Returns NULL and
     * sets `failure` when there is none, or none within memory_limit. A kernel that can do without
     * must then set `failure` back to NULL, or its call fails. What is left after destroy is
     * released for the kernel. Both functions may be called from several threads. */
    void *(*allocate)(kj_context *context, size_t count, size_t size);
    void (*release)(kj_context *context, void *memory);
    /* A long call may tell, from any thread, the share of it that is done. Once
     * this is false, the result is no longer wanted, and the call may return with its sets as they
     * are. */
    bool (*proceed)(kj_context *context, double share_done);

    size_t memory_limit; /* on the bytes held at once (--kernel-memory), or SIZE_MAX */
    size_t (*memory_left)(kj_context *context);
    /* Calls `join`. If that fails because of memory_limit, the harness releases all that it has
     * allocated, in earlier calls too, takes its offers back, and calls it for halves of the
     * blocks, the lower ids of S first. A few pairs that still do not fit are scored by kj_dot. */
    bool (*join_in_parts)(kj_context *context, kj_block r, kj_block s, kj_topk *sets,
                          kj_join_function *join);
    bool (*join_spans_in_parts)(kj_context *context, kj_block r, kj_block s, const kj_span *spans,
                                kj_topk *sets, kj_join_spans_function *join_spans);
    void *host; /* the harness's own */

    /* The phase with this static name, for the thread that asks. Only the thread that calls the
     * kernel is followed. Names that start with "build" and "search" make build_s and search_s. */
    kj_phase *(*phase)(kj_context *context, const char *name);
    kj_funnel funnel;
};

/* Looks the phase up and enters it. For a phase of under a microsecond, look it up once. */
static inline void kj_phase_mark(kj_context *context, const char *name) {
    kj_phase_enter(context->phase(context, name));
}

/* The condition of a loop over `count` rows that ends early when the join is stopped. */
static inline bool kj_proceed_to(kj_context *context, size_t row, size_t count) {
    return row < count && context->proceed(context, (double)row / (double)count);
}

/* Set by users as `NAME:key=value,...`. The harness checks the value before create. */
typedef struct {
    const char *name;
    const char *help;
    const char *initial; /* the default, as a user would write it */
    const char *choices; /* such as "array|hash", or NULL for a number */
    double least, most;  /* the range of a number */
    bool whole;          /* whether a number must be an integer */
} kj_parameter;

typedef struct {
    const char *name; /* lower-case letters, digits and underscores */
    const char *help;
} kj_counter;

/* Only `join` is required. A function returns false to end the run with an error. */
typedef struct {
    uint32_t interface_version; /* KJ_KERNEL_INTERFACE; the first field in every version */
    const char *name;
    const char *summary;
    bool threaded;   /* whether it heeds kj_context.threads */
    bool vectorised; /* whether it heeds kj_context.isa */

    kj_parameter parameters[KJ_MAX_PARAMETERS]; /* up to the first without a name */
    kj_counter counters[KJ_MAX_COUNTERS];       /* likewise */

    bool (*create)(kj_context *context);
    bool (*begin)(kj_context *context, kj_block r, kj_topk *sets);
    bool (*join)(kj_context *context, kj_block r, kj_block s, kj_topk *sets);
    bool (*finish)(kj_context *context, kj_block r, kj_topk *sets);
    void (*destroy)(kj_context *context); /* called whenever create succeeded */

    /* An approximate kernel may miss neighbours, and is judged by its recall. What
     * it does offer must still have the defined score. */
    bool approximate;

    /* For a join with a window. Without it, the harness cuts the eligible pairs
     * into rectangles, and runs begin, join and finish on each. With it, only this is called.
     * It offers r.rows[i] the rows of `s` in spans[i]. Neither end of a span falls from one row to
     * the next. Both blocks are in the order of their precursors, not of their ids, and are valid
     * only during the call. The sets may have members from earlier calls. */
    bool (*join_spans)(kj_context *context, kj_block r, kj_block s, const kj_span *spans,
                       kj_topk *sets);
} kj_kernel;

/* A plug-in exports this symbol. For a file in kernels/, the Makefile supplies a unique one. */
#ifndef KJ_KERNEL
#define KJ_KERNEL knnjoin_kernel
extern __attribute__((visibility("default"))) const kj_kernel knnjoin_kernel;
#endif

#endif
