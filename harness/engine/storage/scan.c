/* Reads a page file from end to end. */
#include "base/memory.h"
#include "harness/engine/storage/buffer.h"
#include "harness/engine/storage/names.h"
#include "harness/engine/storage/precursors.h"

enum { SCAN_BYTES = 1 << 20 };

static bool put_block(kj_block block, kj_names *names, kj_precursors *precursors, kj_sink sink,
                      kj_error *error) {
    for (size_t i = 0; i < block.count; i++) {
        const char *name = kj_name_of(names, block.rows[i].id, error);
        const kj_stored_precursor *stored =
            name ? kj_precursor_of(precursors, block.rows[i].id, error) : NULL;
        if (!stored ||
            !sink.put(sink.self, &block.rows[i],
                      &(kj_row_tag){*name ? name : NULL, kj_as_precursor(stored)}, error))
            return false;
    }
    return true;
}

bool kj_dataset_scan(const kj_dataset *dataset, kj_sink sink, kj_error *error) {
    const kj_dataset_facts *facts = kj_dataset_facts_of(dataset);
    uint64_t frames = KJ_MAX(SCAN_BYTES / facts->page_size, facts->longest_row_pages);
    kj_io_account account = {0};
    kj_names *names = kj_names_open(dataset, error);
    kj_precursors *precursors = names ? kj_precursors_open(dataset, error) : NULL;
    kj_pool *pool = precursors ? kj_pool_open(dataset, frames, false, &account, error) : NULL;
    bool ok = pool != NULL;
    for (uint64_t i = 0; ok && i < kj_pool_block_count(pool); i++) {
        kj_block block;
        ok =
            kj_pool_pin(pool, i, &block, error) && put_block(block, names, precursors, sink, error);
    }
    kj_pool_close(pool);
    kj_precursors_close(precursors);
    kj_names_close(names);
    return ok;
}
