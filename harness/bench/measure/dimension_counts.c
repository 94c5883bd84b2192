#include "harness/bench/measure/dimension_counts.h"

#include "base/memory.h"

static int busiest_first(const void *a, const void *b) {
    const kj_map_entry *first = a;
    const kj_map_entry *second = b;
    if (first->value != second->value)
        return first->value > second->value ? -1 : 1;
    return (first->key > second->key) - (first->key < second->key);
}

kj_dimension_skew kj_dimension_skew_of(kj_map *counts) {
    kj_map_entry *ranked = counts->slots;
    size_t used = 0;
    for (size_t i = 0; i < counts->slot_count; i++)
        if (counts->slots[i].value)
            ranked[used++] = (kj_map_entry){counts->slots[i].key, counts->slots[i].value - 1};
    if (used == 0)
        return (kj_dimension_skew){0};
    qsort(ranked, used, sizeof *ranked, busiest_first);

    kj_dimension_skew skew = {
        .in_use = used, .busiest = ranked->key, .busiest_rows = ranked->value};
    double nonzeros = 0;
    double in_top_percent = 0;
    double differences = 0; /* between the counts of all pairs of dimensions */
    for (size_t rank = 0; rank < used; rank++) {
        double rows = ranked[rank].value;
        nonzeros += rows;
        in_top_percent += 100 * rank < used ? rows : 0;
        differences += rows * ((double)(used - 1 - rank) - (double)rank);
        skew.sharing_pairs += rows * (rows - 1) / 2;
    }
    skew.top_percent_share = in_top_percent / nonzeros;
    skew.gini = differences / ((double)used * nonzeros);
    return skew;
}
