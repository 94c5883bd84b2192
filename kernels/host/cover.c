#include "kernels/host/cover.h"

static kj_span if_long(const kj_cover *cover, uint32_t first, uint32_t end) {
    return (kj_span){first, end > first && end - first >= cover->least_s_rows ? end : first};
}

static bool cover_part(const kj_cover *cover, kj_span rows, kj_span covered) {
    if (kj_span_length(rows) < cover->least_r_rows)
        return true;
    kj_span lowest = cover->spans[rows.first];
    kj_span highest = cover->spans[rows.end - 1];
    if (highest.end - lowest.first == kj_span_length(covered))
        return true;
    if (kj_span_length(covered) == 0)
        covered = (kj_span){highest.first, highest.first};
    kj_rectangle next = {rows, if_long(cover, highest.first, covered.first),
                         if_long(cover, covered.end, lowest.end), covered};
    next.covered.first -= kj_span_length(next.below);
    next.covered.end += kj_span_length(next.above);
    if (kj_span_length(next.covered) > kj_span_length(covered) && !cover->visit(cover->self, &next))
        return false;
    uint32_t middle = rows.first + kj_span_length(rows) / 2;
    return middle == rows.first ||
           (cover_part(cover, (kj_span){rows.first, middle}, next.covered) &&
            cover_part(cover, (kj_span){middle, rows.end}, next.covered));
}

bool kj_cover_rows(const kj_cover *cover, size_t rows) {
    return cover_part(cover, (kj_span){0, (uint32_t)rows}, (kj_span){0});
}
