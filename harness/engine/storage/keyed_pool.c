#include "harness/engine/storage/keyed_pool.h"

#include "harness/engine/storage/convert.h"
#include "harness/engine/storage/precursors.h"
#include "harness/engine/storage/row_order.h"

typedef struct {
    uint64_t page;
    double least, most; /* of its keys */
} extent_keys;

struct kj_keyed_pool {
    kj_keyed_pool_request request;
    const kj_dataset *dataset; /* that is read */
    kj_dataset *copy;          /* that one, if it is ours */
    kj_precursors *precursors;
    kj_pool *pool;
    extent_keys *extents; /* none if the only block is ordered in memory */
    size_t extent_count, extent_capacity;
    kj_keyed_rows pinned;
};

static bool add_extent(kj_keyed_pool *keyed, double key, kj_error *error) {
    size_t count = keyed->extent_count;
    uint64_t page = count > 0 ? kj_extent_end(keyed->dataset, keyed->extents[count - 1].page) : 0;
    if (!kj_reserve(&keyed->extents, &keyed->extent_capacity, count + 1, sizeof(extent_keys),
                    error))
        return false;
    keyed->extents[keyed->extent_count++] = (extent_keys){page, key, key};
    return true;
}

/* Leaves no extents if the keys are out of order. */
static bool index_extents(kj_keyed_pool *keyed, kj_error *error) {
    const kj_dataset *dataset = keyed->dataset;
    const kj_dataset_facts *facts = &dataset->header.facts;
    double last = 0;
    for (uint32_t id = 0; id < facts->rows; id++) {
        const kj_stored_precursor *stored = kj_precursor_of(keyed->precursors, id, error);
        if (!stored)
            return false;
        double key = kj_key_of_precursor(kj_as_precursor(stored), keyed->request.as_mass);
        if (key < last) {
            keyed->extent_count = 0;
            return true;
        }
        if ((id == 0 || stored->charges & KJ_STARTS_EXTENT) && !add_extent(keyed, key, error))
            return false;
        keyed->extents[keyed->extent_count - 1].most = last = key;
    }
    size_t count = keyed->extent_count;
    return facts->precursors == 0 ||
           kj_extent_end(dataset, keyed->extents[count - 1].page) == facts->pages ||
           kj_fail_damaged(error, dataset->label, "its precursors %s", "do not match its pages");
}

static bool use(kj_keyed_pool *keyed, const kj_dataset *dataset, kj_error *error) {
    keyed->dataset = dataset;
    kj_precursors_close(keyed->precursors);
    keyed->precursors = kj_precursors_open(dataset, error);
    return keyed->precursors && (dataset->held.count > 0 || index_extents(keyed, error));
}

static bool put_nameless(void *self, const kj_row *row, const kj_row_tag *tag, kj_error *error) {
    const kj_sink *next = self;
    return next->put(next->self, row, &(kj_row_tag){.precursor = tag->precursor}, error);
}

static bool produce_in_order(const void *self, kj_sink sink, kj_dataset_history *history,
                             kj_error *error) {
    const kj_keyed_pool *keyed = self;
    const kj_keyed_pool_request *request = &keyed->request;
    kj_row_sorter sorter = {
        .records = kj_record_sorter_make(request->sorting_bytes, request->temporary_folder),
        .as_mass = request->as_mass,
        .keep_ids = true,
        .next = sink};
    kj_sink sorting = kj_row_sorter_sink(&sorter);
    *history = keyed->dataset->header.facts.history;
    bool ok = kj_dataset_scan(keyed->dataset, (kj_sink){put_nameless, &sorting}, error) &&
              kj_row_sorter_finish(&sorter, error);
    kj_record_sorter_release(&sorter.records);
    return ok;
}

static bool put_in_order(kj_keyed_pool *keyed, const kj_dataset *dataset, kj_error *error) {
    if (!use(keyed, dataset, error))
        return false;
    if (keyed->extent_count > 0 || dataset->held.count > 0 ||
        dataset->header.facts.pages <= keyed->request.frames)
        return true;
    kj_derivation how = {produce_in_order, keyed, keyed->request.temporary_folder, 0};
    keyed->copy = kj_dataset_derive(dataset, &how, error);
    if (!keyed->copy)
        return false;
    keyed->copy->reordered = true;
    return use(keyed, keyed->copy, error);
}

kj_keyed_pool *kj_keyed_pool_open(const kj_dataset *dataset, const kj_keyed_pool_request *request,
                                  kj_error *error) {
    kj_keyed_pool *keyed = kj_allocate(1, sizeof *keyed, error);
    if (!keyed)
        return NULL;
    keyed->request = *request;
    if (put_in_order(keyed, dataset, error))
        keyed->pool =
            kj_pool_open(keyed->dataset, request->frames, request->direct, request->account, error);
    if (keyed->pool)
        return keyed;
    kj_keyed_pool_close(keyed);
    return NULL;
}

void kj_keyed_pool_close(kj_keyed_pool *keyed) {
    if (!keyed)
        return;
    kj_pool_close(keyed->pool);
    kj_precursors_close(keyed->precursors);
    kj_dataset_close(keyed->copy);
    kj_keyed_rows_release(&keyed->pinned);
    free(keyed->extents);
    free(keyed);
}

kj_pool *kj_keyed_pool_frames(const kj_keyed_pool *keyed) {
    return keyed->pool;
}

bool kj_keyed_pool_is_a_copy(const kj_keyed_pool *keyed) {
    return keyed->copy != NULL;
}

static bool attach_keys(kj_keyed_pool *keyed, kj_block block, kj_keyed_block *rows,
                        kj_error *error) {
    kj_keyed_rows *pinned = &keyed->pinned;
    if (!kj_keyed_rows_resize(pinned, block.count, error))
        return false;
    for (size_t i = 0; i < block.count; i++) {
        const kj_stored_precursor *stored =
            kj_precursor_of(keyed->precursors, block.rows[i].id, error);
        if (!stored)
            return false;
        pinned->rows[i] = block.rows[i];
        pinned->rows[i].id = stored->source;
        pinned->keys[i] = kj_key_of_precursor(kj_as_precursor(stored), keyed->request.as_mass);
    }
    *rows = kj_keyed_rows_view(pinned);
    return kj_keyed_rows_sort(pinned, error);
}

bool kj_keyed_pool_pin(kj_keyed_pool *keyed, uint64_t block, kj_keyed_block *rows,
                       kj_error *error) {
    kj_block unkeyed;
    return kj_pool_pin(keyed->pool, block, &unkeyed, error) &&
           attach_keys(keyed, unkeyed, rows, error);
}

static bool is_met(const extent_keys *extent, kj_tolerance window, kj_keyed_block r) {
    kj_span reaching = kj_rows_reaching(window, r.keys, r.count, extent->least, extent->most);
    return reaching.first < reaching.end;
}

/* The only block keeps its order from one block of R to the next. */
static bool pin_only_block(kj_keyed_pool *keyed, size_t *cursor, kj_keyed_block *rows,
                           kj_error *error) {
    if ((*cursor)++ > 0 || kj_pool_block_count(keyed->pool) == 0)
        return true;
    *rows = kj_keyed_rows_view(&keyed->pinned);
    return rows->count > 0 || kj_keyed_pool_pin(keyed, 0, rows, error);
}

bool kj_keyed_pool_pin_next(kj_keyed_pool *keyed, kj_tolerance window, kj_keyed_block r,
                            size_t *cursor, kj_keyed_block *rows, kj_error *error) {
    *rows = (kj_keyed_block){0};
    if (keyed->extent_count == 0)
        return pin_only_block(keyed, cursor, rows, error);
    const extent_keys *extents = keyed->extents;
    while (*cursor < keyed->extent_count && !is_met(&extents[*cursor], window, r))
        ++*cursor;
    if (*cursor == keyed->extent_count)
        return true;
    uint64_t first = extents[*cursor].page;
    uint64_t limit = kj_block_end(keyed->dataset, first, keyed->request.frames);
    while (*cursor < keyed->extent_count && extents[*cursor].page < limit &&
           is_met(&extents[*cursor], window, r))
        ++*cursor;
    kj_block unkeyed;
    return kj_pool_pin_pages(keyed->pool, first,
                             kj_extent_end(keyed->dataset, extents[*cursor - 1].page), &unkeyed,
                             error) &&
           attach_keys(keyed, unkeyed, rows, error);
}
