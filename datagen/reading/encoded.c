#include "datagen/reading/encoded.h"

#include <math.h>
#include <string.h>

#include "datagen/optional.h"
#include "datagen/reading/xml.h"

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

enum { DICTIONARY_HEADER = 16 }; /* uint64s: where the indices start, and the count of numbers */

typedef struct {
    const unsigned char *bytes;
    size_t count;
    kj_element type; /* of at most 8 bytes */
} shuffled;

static double shuffled_value(shuffled array, size_t index) {
    unsigned char element[8] = {0};
    for (size_t i = 0; i < array.type.size; i++)
        element[i] = array.bytes[i * array.count + index];
    return kj_element_value(array.type, element);
}

/* The narrowest that serves. Writers differ on a dictionary that just fills a width. */
static size_t index_width(uint64_t distinct, size_t index_bytes, size_t declared) {
    size_t width = distinct <= 1U << 8 ? 1 : distinct <= 1U << 16 ? 2 : 4;
    bool full = distinct == UINT64_C(1) << 8 * width;
    return full && index_bytes == 2 * width * declared ? 2 * width : width;
}

static bool decode_dictionary(kj_element type, const unsigned char *bytes, size_t size,
                              size_t declared, double *values, size_t room, size_t *count) {
    if (size < DICTIONARY_HEADER)
        return false;
    uint64_t start = kj_load(bytes, 8, false);
    uint64_t distinct = kj_load(bytes + 8, 8, false);
    if (distinct == 0)
        return size == DICTIONARY_HEADER;
    if (start > size || distinct > size || start != DICTIONARY_HEADER + distinct * type.size)
        return false;
    size_t width = index_width(distinct, size - start, declared);
    shuffled numbers = {bytes + DICTIONARY_HEADER, distinct, type};
    shuffled indices = {bytes + start, (size - start) / width, {'u', width, false}};
    for (; *count < KJ_MIN(room, indices.count); ++*count) {
        double index = shuffled_value(indices, *count);
        if (index >= (double)distinct)
            return false;
        values[*count] = shuffled_value(numbers, (size_t)index);
    }
    return (size - start) % width == 0;
}

static double rounded(kj_element type, double value) {
    return type.kind == 'f' && type.size == sizeof(float) ? (float)value : value;
}

/* The first two numbers stand as they are, and one of them was added to every difference. Each step
 * rounds as the writer's did, in the array's own type, or errors would pile up. */
static void undo_prediction(bool linear, kj_element type, double *values, size_t count) {
    for (size_t i = 2; i < count; i++) {
        double sum = rounded(type, values[i] + (linear ? 2 : 1) * values[i - 1]);
        if (linear)
            sum = rounded(type, sum - values[i - 2]);
        values[i] = rounded(type, sum - values[linear]);
    }
}

bool kj_transform_decode(kj_transform transform, kj_element type, const unsigned char *bytes,
                         size_t size, size_t declared, double *values, size_t room, size_t *count) {
    *count = 0;
    if (transform == KJ_TRANSFORM_DICTIONARY)
        return decode_dictionary(type, bytes, size, declared, values, room, count);
    shuffled array = {bytes, size / type.size, type};
    *count = KJ_MIN(room, array.count);
    for (size_t i = 0; i < *count; i++)
        values[i] = transform == KJ_TRANSFORM_SHUFFLE
                        ? shuffled_value(array, i)
                        : kj_element_value(type, bytes + i * type.size);
    if (transform == KJ_TRANSFORM_DELTA || transform == KJ_TRANSFORM_LINEAR)
        undo_prediction(transform == KJ_TRANSFORM_LINEAR, type, values, *count);
    return true;
}

#ifndef KJ_WITHOUT_ZLIB
#include <zlib.h>
#endif
#ifndef KJ_WITHOUT_ZSTD
#include <zstd.h>
#include <zstd_errors.h>
#endif

enum {
    ZLIB_OR_GZIP = 32,
    MOST_BYTES_A_VALUE = 8,
    MOST_BYTES_AN_INDEX = 4,
    LONGEST_HEADER = 16, /* of numpress or a dictionary */
};

bool kj_encoded_add_text(kj_reader *reader, kj_encoded *array, const char *text, size_t length) {
    kj_bytes *all = &array->text;
    if (all->count + length > KJ_MIB(KJ_MOST_LINE_MIB))
        return kj_reader_fail(reader, "an array's text is over the length limit of %d MiB",
                              KJ_MOST_LINE_MIB);
    return kj_bytes_append(all, text, length, reader->error);
}

/* In place. Padding may be missing, or stand between pieces that were encoded apart, and libc's
 * b64_pton refuses both. */
static bool decode_base64(kj_reader *reader, kj_bytes *text) {
    /* The values of '+' to 'z', each plus one, so that 0 marks any other character. */
    static const unsigned char values[] = {
        63, 0,  0,  0,  64, 53, 54, 55, 56, 57, 58, 59, 60, 61, 62, 0,  0,  0,  0,  0,
        0,  0,  1,  2,  3,  4,  5,  6,  7,  8,  9,  10, 11, 12, 13, 14, 15, 16, 17, 18,
        19, 20, 21, 22, 23, 24, 25, 26, 0,  0,  0,  0,  0,  0,  27, 28, 29, 30, 31, 32,
        33, 34, 35, 36, 37, 38, 39, 40, 41, 42, 43, 44, 45, 46, 47, 48, 49, 50, 51, 52};
    unsigned char *bytes = text->items;
    size_t size = 0;
    uint32_t bits = 0;
    unsigned held = 0;
    for (size_t i = 0, count = text->count; i < count; i++) {
        size_t place = (size_t)bytes[i] - '+';
        unsigned value = place < sizeof values ? values[place] : 0;
        if (value > 0) {
            bits = bits << 6 | (value - 1);
            held += 6;
        } else if (bytes[i] == '=') {
            held = 0;
        } else if (bytes[i] > ' ') {
            return kj_reader_fail(reader, "an array is not valid base64");
        }
        if (held >= 8) {
            held -= 8;
            bytes[size++] = (unsigned char)(bits >> held);
        }
    }
    text->count = size;
    return true;
}

static bool fail_too_long(kj_reader *reader, size_t most) {
    return kj_reader_fail(reader, "an array holds more than the %zu values that %s", most,
                          most >= KJ_MOST_ROW_ENTRIES ? "are the limit" : "its spectrum declares");
}

#ifdef KJ_WITHOUT_ZLIB
static bool inflate_array(kj_reader *reader, kj_encoded *array, size_t most) {
    (void)array, (void)most;
    return kj_reader_fail(reader, KJ_LACKS("an array in zlib", "zlib1g-dev"));
}
#else
static bool run_inflate(kj_reader *reader, z_stream *zlib, kj_bytes *out, size_t most) {
    int status = Z_OK;
    for (out->count = 0; status == Z_OK; out->count = zlib->total_out) {
        if (out->count > most * MOST_BYTES_A_VALUE + LONGEST_HEADER)
            return fail_too_long(reader, most);
        if (!kj_reserve(&out->items, &out->capacity, out->count + KJ_CHUNK, 1, reader->error))
            return false;
        zlib->next_out = out->items + out->count;
        zlib->avail_out = KJ_CHUNK;
        status = inflate(zlib, Z_NO_FLUSH);
    }
    if (status == Z_MEM_ERROR)
        return kj_fail_memory(reader->error);
    return status == Z_STREAM_END || kj_reader_fail(reader, "an array's zlib data is damaged (%s)",
                                                    zlib->msg ? zlib->msg : "it ends early");
}

static bool inflate_array(kj_reader *reader, kj_encoded *array, size_t most) {
    z_stream zlib = {.next_in = array->text.items, .avail_in = (uInt)array->text.count};
    if (inflateInit2(&zlib, ZLIB_OR_GZIP + MAX_WBITS) != Z_OK)
        return kj_fail_memory(reader->error);
    bool ok = run_inflate(reader, &zlib, &array->inflated, most);
    inflateEnd(&zlib);
    return ok;
}
#endif

#ifdef KJ_WITHOUT_ZSTD
#define ZSTD_freeDCtx(context) (void)(context)

static bool unpack_zstd(kj_reader *reader, kj_encoded *array, size_t most) {
    (void)array, (void)most;
    return kj_reader_fail(reader, KJ_LACKS("an array in zstd", "libzstd-dev"));
}
#else
/* Decodes in one call, with more room each time that it lacks some. The streaming calls would
 * allocate whatever window a frame's header asks for. */
static bool run_zstd(kj_reader *reader, kj_encoded *array, size_t most) {
    kj_bytes *out = &array->inflated;
    size_t limit = most * (MOST_BYTES_A_VALUE + MOST_BYTES_AN_INDEX) + LONGEST_HEADER;
    for (size_t room = KJ_MAX(out->capacity, KJ_CHUNK);; room *= 2) {
        room = KJ_MIN(room, limit);
        if (!kj_reserve(&out->items, &out->capacity, room, 1, reader->error))
            return false;
        size_t result = ZSTD_decompressDCtx(array->zstd, out->items, room, array->text.items,
                                            array->text.count);
        out->count = ZSTD_isError(result) ? 0 : result;
        if (ZSTD_getErrorCode(result) != ZSTD_error_dstSize_tooSmall)
            return !ZSTD_isError(result) ||
                   kj_reader_fail(reader, "an array's zstd data is damaged (%s)",
                                  ZSTD_getErrorName(result));
        if (room == limit)
            return fail_too_long(reader, most);
    }
}

/* Unlike zlib, zstd has no useful bound on its ratio, so the file's arrays share the limit. */
static bool unpack_zstd(kj_reader *reader, kj_encoded *array, size_t most) {
    array->zstd = array->zstd ? array->zstd : ZSTD_createDCtx();
    if (!array->zstd)
        return kj_fail_memory(reader->error);
    if (!run_zstd(reader, array, most))
        return false;
    array->zstd_in += array->text.count;
    array->zstd_out += array->inflated.count;
    return !kj_expands_too_far(array->zstd_in, array->zstd_out) ||
           kj_reader_fail(reader,
                          "the decompressed size of the zstd arrays is over the limit of %d times "
                          "their compressed size; if the file is genuine, convert it with zlib",
                          KJ_MOST_EXPANSION);
}
#endif

static bool decode_numbers(kj_reader *reader, const kj_bytes *bytes, kj_encoding encoding,
                           size_t most, kj_values *values) {
    bool packed = encoding.numpress || encoding.transform == KJ_TRANSFORM_DICTIONARY;
    if (bytes->count == 0 && !encoding.numpress)
        return true;
    size_t size = encoding.type.size;
    if (!encoding.numpress && size == 0)
        return kj_reader_fail(reader, "an array has no known number type (32 or 64 bits)");
    if (!packed && bytes->count % size != 0)
        return kj_reader_fail(reader, "an array of %zu bytes cannot hold %zu-bit numbers",
                              bytes->count, 8 * size);
    size_t room = KJ_MIN(packed ? 2 * bytes->count : bytes->count / size, most + 1);
    if (!kj_reserve(&values->items, &values->capacity, room, sizeof(double), reader->error))
        return false;
    if (!encoding.numpress &&
        !kj_transform_decode(encoding.transform, encoding.type, bytes->items, bytes->count, most,
                             values->items, room, &values->count))
        return kj_reader_fail(reader, "an array's dictionary is damaged");
    if (encoding.numpress && !kj_numpress_decode(encoding.numpress, bytes->items, bytes->count,
                                                 values->items, room, &values->count))
        return kj_reader_fail(reader, "an array's numpress data is damaged");
    return values->count <= most || fail_too_long(reader, most);
}

bool kj_encoded_decode(kj_reader *reader, kj_encoded *array, kj_encoding encoding, size_t most,
                       kj_values *values) {
    values->count = 0;
    if (!decode_base64(reader, &array->text))
        return false;
    if (array->text.count == 0)
        return true;
    bool ok = (encoding.compression != KJ_ZLIB || inflate_array(reader, array, most)) &&
              (encoding.compression != KJ_ZSTD || unpack_zstd(reader, array, most)) &&
              decode_numbers(reader, encoding.compression ? &array->inflated : &array->text,
                             encoding, most, values);
    array->text.count = 0;
    return ok;
}

void kj_encoded_release(kj_encoded *array) {
    free(array->text.items);
    free(array->inflated.items);
    ZSTD_freeDCtx(array->zstd);
}

bool kj_check_peak_count(kj_reader *reader, uint64_t declared) {
    return declared <= KJ_MOST_ROW_ENTRIES || declared == KJ_XML_ABSENT ||
           kj_reader_fail(reader, "a spectrum claims %" PRIu64 " peaks, over the limit of %d",
                          declared, KJ_MOST_ROW_ENTRIES);
}

bool kj_add_peak_arrays(kj_reader *reader, kj_values *mz, kj_values *intensities) {
    if (mz->count != intensities->count)
        return kj_reader_fail(reader, "a spectrum has %zu m/z values but %zu intensities",
                              mz->count, intensities->count);
    for (size_t i = 0; i < mz->count; i++)
        if (!kj_reader_add_peak(reader, mz->items[i], intensities->items[i]))
            return false;
    mz->count = intensities->count = 0;
    return true;
}
