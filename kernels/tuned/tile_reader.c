#include "kernels/tuned/tile_reader.h"

#include <string.h>

#include "base/memory.h"

static void repeat(uint16_t *to, uint16_t value, size_t count) {
    for (const uint16_t *end = to + count; to < end; to += KJ_READ_SLACK)
        for (size_t i = 0; i < KJ_READ_SLACK; i++)
            to[i] = value;
}

bool kj_tile_reader_next(kj_tile_reader *reader, kj_features *part) {
    enum { AHEAD = 3 };
    const kj_tile *tile = reader->tile;
    size_t count = 0;
    while (count < KJ_READ_AT_ONCE && reader->document < tile->count) {
        if (reader->offset == 0 && reader->document + AHEAD < tile->count)
            kj_prefetch_row(&tile->documents[reader->document + AHEAD].row, reader->with_weights);
        const kj_row *row = &tile->documents[reader->document].row;
        size_t taken = KJ_MIN(row->nnz - reader->offset, KJ_READ_AT_ONCE - count);
        memcpy(part->terms + count, row->dims + reader->offset, taken * sizeof(uint32_t));
        if (reader->with_weights)
            memcpy(part->weights + count, row->weights + reader->offset, taken * sizeof(float));
        repeat(part->documents + count, (uint16_t)reader->document, taken);
        count += taken;
        reader->offset += taken;
        if (reader->offset == row->nnz) {
            reader->document++;
            reader->offset = 0;
        }
    }
    kj_look_up_terms(reader->dictionary, part->terms, part->weights, count, part->terms);
    part->count = count;
    return count > 0;
}
