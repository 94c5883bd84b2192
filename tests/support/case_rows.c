#include "tests/support/case_rows.h"

#include "tests/support/support.h"

void put_case_rows(const kj_case_side *side, kj_sink sink) {
    kj_error error;
    uint32_t *dims = kj_allocate(side->feature_count, sizeof *dims, &error);
    float *weights = kj_allocate(side->feature_count, sizeof *weights, &error);
    assert_ok(dims && weights, &error);
    for (size_t i = 0; i < side->count; i++) {
        kj_row row = kj_case_unpack_row(side, i, dims, weights);
        assert_ok(sink.put(sink.self, &row, &(kj_row_tag){.precursor.key = side->rows[i].precursor},
                           &error),
                  &error);
    }
    free(dims);
    free(weights);
}
