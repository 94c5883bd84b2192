/* Memory through which a kernel sees one side's blocks, set up so that a misuse faults. */
#ifndef KJ_VERIFY_GUARDED_SIDE_H
#define KJ_VERIFY_GUARDED_SIDE_H

#include "harness/bench/verify/case.h"

/* Flags. Lifting one at a time tells which rule a kernel broke. */
enum {
    KJ_GUARD_READ_ONLY = 1, /* a block cannot be written */
    KJ_GUARD_RETIRE = 2,    /* a hidden block is unreadable, then overwritten by the next */
    KJ_GUARD_FENCE = 4,     /* what follows a block's last row is unreadable */
    KJ_GUARD_ALL = 7
};

typedef struct {
    const kj_case_side *side;
    unsigned guards;
    char *memory;     /* kj_row views from the start, their arrays down from the end */
    size_t size;      /* without the page after it, which is the fence */
    size_t low, high; /* the bytes between these are free */
} kj_guarded_side;

/* Close it after a failure too. */
bool kj_guarded_open(kj_guarded_side *guarded, const kj_case_side *side, unsigned guards,
                     kj_error *error);
void kj_guarded_close(kj_guarded_side *guarded);

/* Shows rows `first` to `end` - 1. Without KJ_GUARD_RETIRE, only after kj_guarded_rewind may a row
 * be shown again. */
bool kj_guarded_show(kj_guarded_side *guarded, size_t first, size_t end, kj_block *block,
                     kj_error *error);
bool kj_guarded_hide(kj_guarded_side *guarded, kj_error *error);
void kj_guarded_rewind(kj_guarded_side *guarded);

#endif
