#include "base/memory.h"
#include "harness/engine/mpi/protocol.h"

typedef struct {
    kj_result_entry *items;
    size_t count, capacity;
} entry_list;

static bool collect(void *self, uint32_t r, const kj_neighbour *neighbours, size_t count,
                    kj_error *error) {
    entry_list *list = self;
    if (!kj_reserve(&list->items, &list->capacity, list->count + count + 1, sizeof *list->items,
                    error))
        return false;
    for (size_t i = 0; i < count; i++)
        list->items[list->count++] = (kj_result_entry){r, neighbours[i].id, neighbours[i].score};
    list->items[list->count++] = (kj_result_entry){r, KJ_NO_ROW, 0};
    return true;
}

static void send_to_dealer(int tag, const void *bytes, size_t size) {
    MPI_Send(bytes, (int)size, MPI_BYTE, KJ_DEALER, tag, MPI_COMM_WORLD);
}

static void send_entries(const entry_list *list) {
    uint64_t count = list->count;
    send_to_dealer(KJ_TAG_COUNT, &count, sizeof count);
    for (size_t at = 0; at < count; at += KJ_ENTRIES_PER_MESSAGE)
        send_to_dealer(KJ_TAG_ENTRIES, list->items + at,
                       KJ_MIN(count - at, KJ_ENTRIES_PER_MESSAGE) * sizeof *list->items);
}

static uint64_t next_block(void) {
    uint64_t block;
    MPI_Recv(&block, sizeof block, MPI_BYTE, KJ_DEALER, KJ_TAG_BLOCK, MPI_COMM_WORLD,
             MPI_STATUS_IGNORE);
    return block;
}

bool kj_work_on_blocks(const kj_dataset *r, const kj_dataset *s, const kj_join_settings *settings,
                       kj_error *error) {
    kj_join *join = kj_join_open(r, s, settings, error);
    if (!join)
        return false;
    kj_record record;
    kj_join_record(join, &record);
    kj_greeting greeting = {.r_hash = kj_dataset_facts_of(r)->content_hash,
                            .s_hash = kj_dataset_facts_of(s)->content_hash,
                            .r_frames = record.r.frames,
                            .page_size = record.page_size,
                            .block_count = kj_join_block_count(join),
                            .r_precursors = kj_join_precursor_key(settings, kj_dataset_facts_of(r)),
                            .s_precursors = kj_join_precursor_key(settings, kj_dataset_facts_of(s)),
                            .result_key = kj_join_result_key(settings)};
    send_to_dealer(KJ_TAG_GREETING, &greeting, sizeof greeting);

    entry_list list = {0};
    bool ok = true;
    for (uint64_t block; ok && (block = next_block()) != KJ_NO_BLOCK; list.count = 0) {
        ok = kj_join_block(join, block, &(kj_result_sink){collect, &list}, error);
        if (ok)
            send_entries(&list);
    }
    if (ok) {
        kj_join_record(join, &record);
        send_to_dealer(KJ_TAG_RECORD, &record, sizeof record);
    }
    free(list.items);
    kj_join_close(join);
    return ok;
}
