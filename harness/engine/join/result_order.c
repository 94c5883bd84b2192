#include "harness/engine/join/result_order.h"

size_t kj_join_sorting_bytes(const kj_join_settings *settings) {
    uint64_t buffer = settings->buffer.bytes;
    return kj_sorting_bytes(
        buffer > 0 && buffer < settings->memory_bytes / 4 ? 4 * buffer : settings->memory_bytes);
}

static bool keep(void *self, uint32_t r, const kj_neighbour *neighbours, size_t count,
                 kj_error *error) {
    kj_neighbour *room = kj_record_sorter_add(self, r, count * sizeof *neighbours, error);
    for (size_t i = 0; room && i < count; i++)
        room[i] = neighbours[i];
    return room != NULL;
}

const kj_result_sink *kj_result_order_start(kj_result_order *order,
                                            const kj_join_settings *settings,
                                            const kj_result_sink *results) {
    *order = (kj_result_order){.results = results,
                               .sorting = results && settings->window.unit,
                               .records = kj_record_sorter_make(kj_join_sorting_bytes(settings),
                                                                settings->temporary_folder),
                               .sink = {keep, &order->records}};
    return order->sorting ? &order->sink : results;
}

static bool pass_on(void *self, double r, const void *bytes, size_t size, kj_error *error) {
    const kj_result_sink *results = ((kj_result_order *)self)->results;
    return results->put(results->self, (uint32_t)r, bytes, size / sizeof(kj_neighbour), error);
}

bool kj_result_order_finish(kj_result_order *order, bool ok, kj_error *error) {
    ok = ok && (!order->sorting ||
                kj_record_sorter_finish(&order->records, (kj_record_sink){pass_on, order}, error));
    kj_record_sorter_release(&order->records);
    return ok;
}
