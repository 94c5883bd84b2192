/* The side R of a join with a tolerance. */
#include "datagen/tolerance.h"
#include "harness/engine/storage/page_file.h"

static bool produce(const void *from, kj_sink sink, kj_dataset_history *history, kj_error *error) {
    *history = kj_dataset_facts_of(from)->history;
    history->spread = true;
    kj_spreader spreader = {.next = sink};
    bool ok = kj_dataset_scan(from, kj_spreader_sink(&spreader), error);
    kj_spreader_release(&spreader);
    return ok;
}

bool kj_dataset_spread(kj_dataset **r, const char *temporary_folder, uint64_t most_held_bytes,
                       kj_error *error) {
    const kj_dataset_history *history = &kj_dataset_facts_of(*r)->history;
    if (!history->binned || !history->preparation.tolerance.unit || history->spread)
        return true;
    kj_dataset *spread = kj_dataset_derive(
        *r, &(kj_derivation){produce, *r, temporary_folder, most_held_bytes}, error);
    bool ok = spread != NULL;
    const kj_file_table *files = &(*r)->files;
    for (size_t i = 0; ok && i < files->count; i++)
        ok = kj_file_table_add(&spread->files, files->spans[i].first_row, files->spans[i].name,
                               error);
    kj_dataset_close(ok ? *r : spread);
    *r = ok ? spread : *r;
    return ok;
}
