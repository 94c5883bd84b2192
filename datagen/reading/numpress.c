#include "datagen/reading/numpress.h"

#include <math.h>

#include "datagen/reading/array.h"

enum { SCALE_SIZE = 8, NIBBLES = 8 };

typedef struct {
    const unsigned char *bytes;
    size_t at, end; /* in nibbles */
} nibbles;

static unsigned peek(const nibbles *from) {
    return from->bytes[from->at / 2] >> (from->at % 2 ? 0 : 4) & 0xF;
}

/* A last lone 0 is padding. */
static bool has_integer(const nibbles *from) {
    return from->at < from->end && (from->at + 1 < from->end || peek(from) != 0);
}

/* A head of 0 to 8 counts leading 0 nibbles, one of 9 to 15 counts 1 to 7 leading F nibbles, and
 * the others follow from the least significant. */
static bool take_integer(nibbles *from, uint32_t *value) {
    unsigned head = peek(from);
    unsigned stored = NIBBLES - (head > NIBBLES ? head - NIBBLES : head);
    if (from->end - ++from->at < stored)
        return false;
    *value = head > NIBBLES ? UINT32_MAX << (4 * stored) : 0;
    for (unsigned i = 0; i < stored; i++, from->at++)
        *value |= peek(from) << (4 * i);
    return true;
}

static bool decode_pic(nibbles from, double *values, size_t room, size_t *count) {
    for (uint32_t value; *count < room && has_integer(&from); values[(*count)++] = value)
        if (!take_integer(&from, &value))
            return false;
    return true;
}

/* Two plain values, then each one's distance from the line through the two before it. */
static bool decode_linear(nibbles from, double scale, double *values, size_t room, size_t *count) {
    uint64_t before = 0; /* unsigned, so that damaged data wraps and does not overflow */
    uint64_t last = 0;
    while (*count < room && has_integer(&from)) {
        uint64_t value;
        if (*count < 2) {
            if (from.end - from.at < NIBBLES)
                return false;
            value = kj_load(from.bytes + from.at / 2, 4, false);
            from.at += NIBBLES;
        } else {
            uint32_t distance;
            if (!take_integer(&from, &distance))
                return false;
            value = 2 * last - before + (uint64_t)(int32_t)distance;
        }
        before = last;
        last = value;
        values[(*count)++] = (double)(int64_t)value / scale;
    }
    return true;
}

bool kj_numpress_decode(kj_numpress coding, const unsigned char *bytes, size_t size, double *values,
                        size_t room, size_t *count) {
    *count = 0;
    if (coding == KJ_NUMPRESS_PIC || size == 0)
        return decode_pic((nibbles){bytes, 0, 2 * size}, values, room, count);
    if (size < SCALE_SIZE)
        return false;
    double scale = kj_element_value((kj_element){'f', SCALE_SIZE, true}, bytes);
    bytes += SCALE_SIZE;
    size -= SCALE_SIZE;
    if (coding == KJ_NUMPRESS_LINEAR)
        return decode_linear((nibbles){bytes, 0, 2 * size}, scale, values, room, count);
    for (; *count < KJ_MIN(room, size / 2); ++*count)
        values[*count] = exp((double)kj_load(bytes + 2 * *count, 2, false) / scale) - 1;
    return size % 2 == 0;
}
