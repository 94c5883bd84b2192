#include "harness/engine/mpi/records.h"

#include <string.h>

#include "base/memory.h"

static void add_events(kj_record *total, const kj_record *rank) {
    for (size_t i = 0; i < total->counter_count; i++)
        total->counters[i].count += rank->counters[i].count;
    for (size_t i = 0; i < total->event_count; i++) {
        total->events[i].count += rank->events[i].count;
        if (*rank->events[i].reason) /* a sum that lacks a rank is no count */
            memcpy(total->events[i].reason, rank->events[i].reason, KJ_REASON_SIZE);
    }
}

void kj_record_add_rank(kj_record *total, const kj_record *rank) {
    total->threads += rank->threads;
    total->r.blocks += rank->r.blocks;
    total->pages_read += rank->pages_read;
    total->seeks += rank->seeks;
    total->io_modelled_s += rank->io_modelled_s;
    total->io_measured_s += rank->io_measured_s;
    total->cpu_s += rank->cpu_s;
    total->multiply_adds += rank->multiply_adds;
    total->unpruned_multiply_adds += rank->unpruned_multiply_adds;
    total->postings_indexed += rank->postings_indexed;
    total->eligible_pairs += rank->eligible_pairs;
    total->neighbours += rank->neighbours;
    total->result_hash += rank->result_hash;
    add_events(total, rank);

    total->kernel_wall_s = KJ_MAX(total->kernel_wall_s, rank->kernel_wall_s);
    total->wall_s = KJ_MAX(total->wall_s, rank->wall_s);
    total->index_bytes = KJ_MAX(total->index_bytes, rank->index_bytes);
    total->own_memory |= rank->own_memory;
    bool both_known = total->peak_rss_bytes && rank->peak_rss_bytes;
    total->peak_rss_bytes = both_known ? KJ_MAX(total->peak_rss_bytes, rank->peak_rss_bytes) : 0;
    total->direct &= rank->direct;
    if (strcmp(total->isa, rank->isa) != 0)
        snprintf(total->isa, sizeof total->isa, "mixed");
}
