/* An inverted index of the heavier features, whose lists are in impact order.
 *
 * A list is a few bands of falling impact, so a counting sort builds it, and a query finds where to
 * stop without a search. */
#ifndef KJ_APPROX_INDEX_H
#define KJ_APPROX_INDEX_H

#include <math.h>

#include "kernels/approx/segment.h"
#include "kernels/tuned/dictionary.h"

/* An impact is a weight's magnitude times this factor of its row. The weights of a long row are
 * all small, and without it such rows would lose too much to a cut. */
static inline float kj_length_factor(uint32_t nnz) {
    return sqrtf(sqrtf((float)nnz));
}

/* A feature belongs to level 0 and all deeper ones if its impact is as high as a typical row's
 * highest. Each further level admits impacts down to a lower share of that. */
enum { KJ_LEVELS_AN_OCTAVE = 3 };

static inline double kj_share_at(int level) {
    return exp2(-(double)level / KJ_LEVELS_AN_OCTAVE);
}

enum { KJ_POSTING_SCALE = 65000 }; /* the weight of a posting as large as the largest norm */

/* The last band holds what the deepest level adds, and so on up. The first also holds all above. */
typedef struct {
    double largest_norm;
    double high_impact; /* the mean of the documents' highest */
    double high_share;  /* the same, each over its document's norm */
    int deepest;        /* the features of deeper levels are left out */
} kj_banding;

typedef struct {
    kj_block documents;
    const kj_dictionary *dictionary;
    kj_banding banding;
    kj_segment *segments;
    size_t segment_count;
} kj_impact_index;

/* The most documents whose lists, apart from their postings, fit `bytes`; at least one segment. */
size_t kj_indexable_documents(const kj_dictionary *dictionary, size_t bytes);

/* There is at least one document. Release the index even after a failure. */
bool kj_index_build(kj_context *context, kj_impact_index *index, const kj_dictionary *dictionary,
                    kj_block documents, kj_banding banding);
void kj_index_release(kj_context *context, kj_impact_index *index);

#endif
