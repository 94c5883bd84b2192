#include "datagen/reading/array.h"

#include <math.h>
#include <string.h>
#include <sys/stat.h>

/* The cases with a constant size compile to one load. */
static inline uint64_t load_bits(kj_element type, const void *bytes) {
    if (type.size == 4)
        return type.big_endian ? kj_load(bytes, 4, true) : kj_load(bytes, 4, false);
    if (type.size >= 8)
        return type.big_endian ? kj_load(bytes, 8, true) : kj_load(bytes, 8, false);
    return kj_load(bytes, type.size, type.big_endian);
}

static float single_value(uint64_t bits) {
    uint32_t word = (uint32_t)bits;
    float value;
    memcpy(&value, &word, sizeof value);
    return value;
}

static double double_value(uint64_t bits) {
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static double half_value(uint64_t bits) {
    int exponent = (int)(bits >> 10 & 0x1F);
    double fraction = (double)(bits & 0x3FF);
    double size = exponent == 0x1F ? (fraction == 0 ? INFINITY : NAN)
                  : exponent == 0  ? ldexp(fraction, -24)
                                   : ldexp(fraction + 0x400, exponent - 25);
    return bits & 0x8000 ? -size : size;
}

static double extended_value(uint64_t significand, uint64_t head) {
    double size = ldexp((double)significand, (int)(head & 0x7FFF) - 16383 - 63);
    return head & 0x8000 ? -size : size;
}

static bool is_negative(kj_element type, uint64_t bits) {
    return type.kind == 'i' && type.size > 0 && bits >> (8 * type.size - 1);
}

double kj_element_value(kj_element type, const void *bytes) {
    uint64_t bits = load_bits(type, bytes);
    if (is_negative(type, bits))
        return -(double)(-bits & UINT64_MAX >> (64 - 8 * type.size));
    if (type.kind != 'f')
        return (double)(type.kind == 'b' ? bits != 0 : bits);
    if (type.size == sizeof(float))
        return single_value(bits);
    if (type.size == sizeof(double))
        return double_value(bits);
    return type.size == 2 ? half_value(bits)
                          : extended_value(bits, kj_load((const char *)bytes + 8, 2, false));
}

static inline const char *take_element(kj_reader *reader, kj_array *array) {
    kj_input *input = &array->input;
    size_t size = array->type.size;
    if (kj_input_available(input) < size && !kj_input_want(input, size, reader->error))
        return NULL;
    if (kj_input_available(input) < size) {
        kj_reader_fail(reader, "the array of %s ends early", array->label);
        return NULL;
    }
    input->next += size;
    return input->next - size;
}

bool kj_array_value(kj_reader *reader, kj_array *array, double *value) {
    const char *bytes = take_element(reader, array);
    if (bytes)
        *value = kj_element_value(array->type, bytes);
    return bytes != NULL;
}

bool kj_array_index(kj_reader *reader, kj_array *array, uint64_t *index) {
    const char *bytes = take_element(reader, array);
    if (!bytes)
        return false;
    *index = load_bits(array->type, bytes);
    return !is_negative(array->type, *index) ||
           kj_reader_fail(reader, "the array of %s holds a negative number", array->label);
}

bool kj_array_index_below(kj_reader *reader, kj_array *array, uint64_t count, uint64_t *index) {
    return kj_array_index(reader, array, index) &&
           (*index < count || kj_reader_fail(reader,
                                             "the array of %s holds %" PRIu64
                                             ", but the shape allows only %" PRIu64 " (from 0)",
                                             array->label, *index, count));
}

/* Whether the next elements can be used where they lie, as numbers of this kind and size. */
static bool is_native(const kj_array *array, char kind, size_t size) {
    return array->type.kind == kind && array->type.size == size && !array->type.big_endian &&
           (uintptr_t)array->input.next % size == 0;
}

const uint32_t *kj_array_view_dims(const kj_array *array, size_t count, uint32_t *room) {
    const void *next = array->input.next;
    if (is_native(array, 'i', sizeof(int32_t)))
        return next;
    if (is_native(array, 'i', sizeof(int64_t))) {
#pragma omp simd
        for (size_t i = 0; i < count; i++) {
            uint64_t index = ((const uint64_t *)next)[i];
            room[i] = (uint32_t)(index >> 32) ? UINT32_MAX : (uint32_t)index;
        }
        return room;
    }
    for (size_t i = 0; i < count; i++) {
        uint64_t index = load_bits(array->type, array->input.next + i * array->type.size);
        room[i] =
            is_negative(array->type, index) ? UINT32_MAX : (uint32_t)KJ_MIN(index, UINT32_MAX);
    }
    return room;
}

const float *kj_array_view_weights(const kj_array *array, size_t count, float *room) {
    const void *next = array->input.next;
    if (is_native(array, 'f', sizeof(float)))
        return next;
    if (is_native(array, 'f', sizeof(double))) {
#pragma omp simd
        for (size_t i = 0; i < count; i++)
            room[i] = (float)((const double *)next)[i];
        return room;
    }
    if (is_native(array, 'i', sizeof(int32_t))) {
#pragma omp simd
        for (size_t i = 0; i < count; i++)
            room[i] = (float)((const int32_t *)next)[i];
        return room;
    }
    bool longs = is_native(array, 'i', sizeof(int64_t));
    for (size_t i = 0; i < count; i++) {
        double value =
            longs ? (double)((const int64_t *)next)[i]
                  : kj_element_value(array->type, array->input.next + i * array->type.size);
        room[i] = (float)value;
    }
    return room;
}

bool kj_reader_whole_file(kj_reader *reader, kj_scratch *copy, kj_file_stream *file,
                          uint64_t *size) {
    struct stat status;
    if (reader->descriptor >= 0 && fstat(reader->descriptor, &status) == 0 &&
        S_ISREG(status.st_mode)) {
        *file = (kj_file_stream){reader->name, reader->descriptor, 0};
        *size = (uint64_t)status.st_size;
        return true;
    }
    kj_input *input = reader->input;
    copy->folder = reader->source->temporary_folder;
    for (; !input->ended || input->next < input->end; input->next = input->end)
        if (!kj_input_want(input, 1, reader->error) ||
            !kj_scratch_write(copy, input->next, kj_input_available(input), reader->error))
            return false;
    *size = copy->size;
    return kj_scratch_rewind(copy, file, reader->error);
}
