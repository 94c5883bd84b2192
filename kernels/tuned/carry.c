#include "kernels/tuned/carry.h"

#include <string.h>

size_t kj_block_bytes(kj_block block) {
    size_t bytes = block.count * sizeof(kj_row);
    for (size_t i = 0; i < block.count; i++)
        bytes += block.rows[i].nnz * (sizeof(uint32_t) + sizeof(float));
    return bytes;
}

bool kj_carry_has_room(const kj_carry *carry, size_t block_bytes) {
    return carry->count * sizeof(kj_row) + carry->feature_bytes + block_bytes <= KJ_CARRY_BYTES;
}

static const void *keep(kj_carry *carry, const void *from, size_t bytes) {
    carry->feature_bytes += bytes;
    return memcpy(carry->arena.items + KJ_CARRY_BYTES - carry->feature_bytes, from, bytes);
}

bool kj_carry_add(kj_context *context, kj_carry *carry, kj_block s) {
    if (!kj_fit(context, carry->arena, KJ_CARRY_BYTES))
        return false;
    kj_row *rows = (void *)carry->arena.items;
    for (size_t i = 0; i < s.count; i++) {
        kj_row row = s.rows[i];
        if (row.nnz == 0)
            continue;
        row.weights = keep(carry, row.weights, row.nnz * sizeof *row.weights);
        row.dims = keep(carry, row.dims, row.nnz * sizeof *row.dims);
        rows[carry->count++] = row;
    }
    return true;
}

kj_block kj_carry_take(kj_carry *carry) {
    kj_block taken = {(void *)carry->arena.items, carry->count};
    carry->count = carry->feature_bytes = 0;
    return taken;
}
