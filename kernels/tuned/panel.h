/* A panel holds the weights of up to 16 queries side by side. One pass over a document then gives
 * its defined score with them all, since adding a product with 0 changes no sum. */
#ifndef KJ_TUNED_PANEL_H
#define KJ_TUNED_PANEL_H

#include "kernels/tuned/scratch.h"
#include "kernels/tuned/simd.h"

enum { KJ_MOST_PANEL_TERMS = 1 << 16 };

/* Starts zeroed. While it is empty, so are its arrays. */
typedef struct {
    kj_panel_view view;
    bool hashed;       /* otherwise a dimension is its own slot */
    size_t most_terms; /* that it has room for */
    uint32_t term_count, lanes;
    KJ_SCRATCH(float) lines;
    KJ_SCRATCH(uint32_t) terms;
    KJ_SCRATCH(uint32_t) keys;  /* the dimension in each slot that has a term, if hashed */
    KJ_SCRATCH(uint32_t) slots; /* of each term */
} kj_query_panel;

/* Makes room for queries with so many features in all, whose dimensions are below `extent`.
 * Returns the bytes that takes, or 0 when memory runs out. */
size_t kj_panel_fit(kj_context *context, kj_query_panel *panel, size_t features, size_t extent);

/* Gives the query the next lane. False if there is no room for it. */
bool kj_panel_add(kj_query_panel *panel, const kj_row *query);
void kj_panel_clear(kj_query_panel *panel);

/* Writes each lane's score, and returns a bit for each that reaches its cut. */
uint32_t kj_panel_score(const kj_query_panel *panel, const kj_simd *simd, const kj_row *document,
                        const double cuts[KJ_PANEL_LANES], double scores[KJ_PANEL_LANES]);

#endif
