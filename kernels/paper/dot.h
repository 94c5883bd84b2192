#ifndef KJ_PAPER_DOT_H
#define KJ_PAPER_DOT_H

#include "kernels/kernel.h"

/* Algorithm 2, lines 8 to 23: kj_dot, counting its products. */
static inline double dot(const kj_row *r, const kj_row *s, uint64_t *multiply_adds) {
    double ret = 0;
    uint32_t iterator_r = 0;
    uint32_t iterator_s = 0;
    while (iterator_r < r->nnz && iterator_s < s->nnz) {
        uint32_t d_r = r->dims[iterator_r];
        uint32_t d_s = s->dims[iterator_s];
        if (d_r == d_s) {
            ret += (double)r->weights[iterator_r] * s->weights[iterator_s];
            ++*multiply_adds;
        }
        /* Which iterator moves is a coin toss, so a branch here would mostly be mispredicted. */
        iterator_r += d_r <= d_s;
        iterator_s += d_s <= d_r;
    }
    return ret;
}

#endif
