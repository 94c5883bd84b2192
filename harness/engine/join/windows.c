/* The inner loop of a join with a window. */
#include "base/clocks.h"
#include "base/memory.h"
#include "harness/engine/join/loop.h"

static bool count_unpruned(kj_join *join, kj_block r, kj_block s, kj_error *error) {
    double start = kj_wall_seconds();
    bool ok = kj_count_products_in_spans(&join->frequencies, r, s, join->spans,
                                         &join->record.unpruned_multiply_adds, error);
    join->unpruned_s += kj_wall_seconds() - start;
    return ok;
}

/* Returns through `rows` the part of `r` that has any business with `s`. */
static bool prepare_spans(kj_join *join, kj_keyed_block r, kj_keyed_block s, kj_span *rows,
                          uint64_t *pairs, kj_error *error) {
    kj_tolerance window = join->settings.window;
    *rows = kj_rows_reaching(window, r.keys, r.count, s.keys[0], s.keys[s.count - 1]);
    r = kj_keyed_part(r, rows->first, rows->end);
    if (!kj_reserve(&join->spans, &join->span_capacity, r.count, sizeof *join->spans, error))
        return false;
    *pairs = kj_find_spans(window, r, s, join->spans);
    return true;
}

static bool join_block(kj_join *join, kj_keyed_block all, kj_keyed_block run, kj_keyed_block s,
                       kj_error *error) {
    kj_block b_s = {s.rows, s.count};
    kj_span rows;
    uint64_t pairs;
    if (!prepare_spans(join, all, s, &rows, &pairs, error) ||
        (join->settings.count_unpruned &&
         !count_unpruned(join, (kj_block){all.rows + rows.first, rows.end - rows.first}, b_s,
                         error)))
        return false;
    join->record.eligible_pairs += pairs;
    if (run.rows != all.rows && !prepare_spans(join, run, s, &rows, &pairs, error))
        return false;
    return pairs == 0 || kj_timed_kernel_join_spans(
                             &join->timed, (kj_block){run.rows + rows.first, rows.end - rows.first},
                             b_s, join->spans, join->sets + rows.first, error);
}

bool kj_scan_windows(kj_join *join, kj_keyed_block all, kj_keyed_block run, kj_error *error) {
    if (!join->storage)
        return join->s.ordered.count == 0 ||
               join_block(join, all, run, kj_keyed_rows_view(&join->s.ordered), error);
    for (size_t cursor = 0;;) {
        kj_keyed_block s;
        if (!join->storage->pin_next(join->s.keyed, join->settings.window, all, &cursor, &s, error))
            return false;
        if (s.count == 0)
            return true;
        if (!join_block(join, all, run, s, error))
            return false;
    }
}
