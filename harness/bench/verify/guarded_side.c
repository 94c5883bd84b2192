#include "harness/bench/verify/guarded_side.h"

#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

/* As a weight this is NaN, and as a dimension it is out of range. */
enum { POISON = 0xFF };

/* Poison between arrays, since no kernel may count on their being adjacent. */
enum { GAP = sizeof(float) };

static size_t page_size(void) {
    return (size_t)sysconf(_SC_PAGESIZE);
}

static bool protect(char *memory, size_t size, int access, kj_error *error) {
    return mprotect(memory, size, access) == 0 || kj_fail_errno(error, NULL, "protect memory");
}

bool kj_guarded_open(kj_guarded_side *guarded, const kj_case_side *side, unsigned guards,
                     kj_error *error) {
    size_t page = page_size();
    size_t needed =
        side->count * (sizeof(kj_row) + 2 * (size_t)GAP) + side->feature_count * sizeof(kj_feature);
    *guarded =
        (kj_guarded_side){.side = side, .guards = guards, .size = (needed / page + 1) * page};
    char *memory = mmap(NULL, guarded->size + page, PROT_READ | PROT_WRITE,
                        MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED)
        return kj_fail_errno(error, NULL, "map memory");
    guarded->memory = memory;
    kj_guarded_rewind(guarded);
    return !(guards & KJ_GUARD_FENCE) || protect(memory + guarded->size, page, PROT_NONE, error);
}

void kj_guarded_close(kj_guarded_side *guarded) {
    if (guarded->memory)
        munmap(guarded->memory, guarded->size + page_size());
    guarded->memory = NULL;
}

void kj_guarded_rewind(kj_guarded_side *guarded) {
    guarded->low = 0;
    guarded->high = guarded->size;
}

static void *take_array(kj_guarded_side *guarded, uint32_t nnz) {
    guarded->high -= nnz * sizeof(float) + GAP;
    memset(guarded->memory + guarded->high, POISON, GAP);
    return guarded->memory + guarded->high + GAP;
}

bool kj_guarded_show(kj_guarded_side *guarded, size_t first, size_t end, kj_block *block,
                     kj_error *error) {
    if (!protect(guarded->memory, guarded->size, PROT_READ | PROT_WRITE, error))
        return false;
    if (guarded->guards & KJ_GUARD_RETIRE) {
        memset(guarded->memory, POISON, guarded->low);
        memset(guarded->memory + guarded->high, POISON, guarded->size - guarded->high);
        kj_guarded_rewind(guarded);
    }
    kj_row *rows = (kj_row *)(void *)(guarded->memory + guarded->low);
    guarded->low += (end - first) * sizeof *rows;
    for (size_t row = end; row-- > first;) {
        uint32_t nnz = guarded->side->rows[row].nnz;
        void *last = take_array(guarded, nnz);
        void *other = take_array(guarded, nnz);
        /* The fence meets dimensions in some blocks and weights in others. */
        rows[row - first] = nnz % 2 ? kj_case_unpack_row(guarded->side, row, other, last)
                                    : kj_case_unpack_row(guarded->side, row, last, other);
    }
    *block = (kj_block){rows, end - first};
    return !(guarded->guards & KJ_GUARD_READ_ONLY) ||
           protect(guarded->memory, guarded->size, PROT_READ, error);
}

bool kj_guarded_hide(kj_guarded_side *guarded, kj_error *error) {
    return !(guarded->guards & KJ_GUARD_RETIRE) ||
           protect(guarded->memory, guarded->size, PROT_NONE, error);
}
