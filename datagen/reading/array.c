#include "datagen/reading/array.h"

#include <float.h>
#include <math.h>
#include <string.h>
#include <sys/stat.h>

#include "datagen/canonical.h"

/* The cases with a constant size compile to one load. */
static uint64_t load_bits(kj_element type, const void *bytes) {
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

static const char *take_element(kj_reader *reader, kj_array *array) {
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

/* Adds buffered entries with 32-bit indices to the reader's row, until one needs a check or room.
 * Returns their count. */
static size_t add_ordinary(kj_reader *reader, kj_compressed *matrix, uint64_t most) {
    kj_input *indices = &matrix->indices->input;
    kj_input *values = &matrix->values->input;
    const kj_element type = matrix->values->type;
    const bool native = type.kind == 'f' && type.size == sizeof(float) && !type.big_endian;
    const uint64_t bound = KJ_MIN(matrix->columns, KJ_MAX_DIMENSION + 1);
    kj_entries *list = &reader->entries;
    most = KJ_MIN(most, KJ_MIN(list->capacity, KJ_MOST_ROW_ENTRIES) - list->count);
    most = KJ_MIN(most, kj_input_available(indices) / 4);
    most = KJ_MIN(most, kj_input_available(values) / type.size);
    if (most == 0 || matrix->indices->type.size != 4 || matrix->indices->type.big_endian)
        return 0;
    kj_entry *entries = list->items + list->count;
    size_t count = 0;
    for (; count < most; count++) {
        const char *bytes = values->next + count * type.size;
        uint64_t index = kj_load(indices->next + count * 4, 4, false);
        double value =
            native ? single_value(kj_load(bytes, 4, false)) : kj_element_value(type, bytes);
        if (index >= bound || !(fabs(value) <= FLT_MAX && fabs(value) > 0))
            break;
        entries[count] = (kj_entry){.key = (uint32_t)index, .value = value};
    }
    list->count += count;
    indices->next += count * 4;
    values->next += count * type.size;
    return count;
}

static bool read_slice(kj_reader *reader, kj_compressed *matrix, kj_sorter *sorter, uint64_t slice,
                       uint64_t length) {
    for (uint64_t i = 0; (i += sorter ? 0 : add_ordinary(reader, matrix, length - i)) < length;
         i++) {
        uint64_t index;
        double value;
        if (!kj_array_index_below(reader, matrix->indices, sorter ? matrix->rows : matrix->columns,
                                  &index) ||
            !kj_array_value(reader, matrix->values, &value))
            return false;
        if (!isfinite(value))
            return kj_reader_fail(reader, "the weight in row %" PRIu64 " (from 0) is not finite",
                                  sorter ? index : slice);
        if (!(sorter ? kj_sorter_add(sorter, index, slice, value)
                     : kj_reader_add_entry(reader, index, value)))
            return false;
    }
    return sorter || kj_reader_end_row(reader);
}

/* Whether the next elements can be used where they lie, as numbers of this kind and size. */
static bool is_native(const kj_array *array, char kind, size_t size) {
    return array->type.kind == kind && array->type.size == size && !array->type.big_endian &&
           (uintptr_t)array->input.next % size == 0;
}

/* The next `count` indices in 32 bits: in place, or else in `room`. NULL if one does not fit. */
static const uint32_t *view_dims(const kj_array *array, size_t count, uint32_t *room) {
    const void *next = array->input.next;
    if (is_native(array, 'i', sizeof(int32_t)))
        return next;
    uint64_t all_bits = 0;
    if (is_native(array, 'i', sizeof(int64_t))) {
        const uint64_t *indices = next;
#pragma omp simd reduction(| : all_bits)
        for (size_t i = 0; i < count; i++) {
            all_bits |= indices[i];
            room[i] = (uint32_t)indices[i];
        }
    } else {
        for (size_t i = 0; i < count; i++) {
            uint64_t index = load_bits(array->type, array->input.next + i * array->type.size);
            all_bits |= index;
            room[i] = (uint32_t)index;
        }
    }
    return all_bits > UINT32_MAX || is_negative(array->type, all_bits) ? NULL : room;
}

/* The next `count` values as floats, rounded by way of a double: in place, or else in `room`. */
static const float *view_weights(const kj_array *array, size_t count, float *room) {
    const void *next = array->input.next;
    if (is_native(array, 'f', sizeof(float)))
        return next;
    if (is_native(array, 'f', sizeof(double))) {
#pragma omp simd
        for (size_t i = 0; i < count; i++)
            room[i] = (float)((const double *)next)[i];
    } else if (is_native(array, 'i', sizeof(int32_t))) {
#pragma omp simd
        for (size_t i = 0; i < count; i++)
            room[i] = (float)((const int32_t *)next)[i];
    } else if (is_native(array, 'i', sizeof(int64_t))) {
        for (size_t i = 0; i < count; i++) {
            double value = (double)((const int64_t *)next)[i];
            room[i] = (float)value;
        }
    } else {
        for (size_t i = 0; i < count; i++)
            room[i] =
                (float)kj_element_value(array->type, array->input.next + i * array->type.size);
    }
    return room;
}

static bool is_buffered(const kj_array *array, size_t count) {
    return kj_input_available(&array->input) >= count * array->type.size;
}

static bool buffer(kj_reader *reader, kj_array *array, size_t count) {
    return is_buffered(array, count) ||
           kj_input_want(&array->input, count * array->type.size, reader->error);
}

/* Most rows are canonical as they are stored, and are passed on whole. Any other is read entry by
 * entry, which mends it or names its fault. */
static bool read_row(kj_reader *reader, kj_compressed *matrix, uint64_t number, uint64_t length) {
    kj_array *indices = matrix->indices;
    kj_array *values = matrix->values;
    if (length == 0 || length > KJ_MOST_ROW_ENTRIES)
        return read_slice(reader, matrix, NULL, number, length);
    if (!buffer(reader, indices, length) || !buffer(reader, values, length) ||
        !kj_reader_reserve_row(reader, length))
        return false;
    kj_row row = {.nnz = (uint32_t)length};
    if (is_buffered(indices, length) && is_buffered(values, length)) {
        row.dims = view_dims(indices, length, reader->dims);
        row.weights = view_weights(values, length, reader->weights);
    }
    if (!row.dims || !kj_is_canonical(&row, KJ_MIN(matrix->columns, KJ_MAX_DIMENSION + 1)))
        return read_slice(reader, matrix, NULL, number, length);
    indices->input.next += length * indices->type.size;
    values->input.next += length * values->type.size;
    return kj_reader_put_row(reader, &row);
}

bool kj_compressed_read(kj_reader *reader, kj_compressed *matrix, kj_sorter *sorter,
                        uint64_t *used) {
    uint64_t slices = sorter ? matrix->columns : matrix->rows;
    *used = 0;
    for (uint64_t i = 0; i <= slices; i++) {
        uint64_t start;
        if (!kj_array_index(reader, matrix->starts, &start))
            return false;
        if (start < *used || start > (i == 0 ? 0 : matrix->indices->length))
            return kj_reader_fail(reader,
                                  "the array of %s must rise from 0 to %" PRIu64
                                  ", but holds %" PRIu64 " at place %" PRIu64,
                                  matrix->starts->label, matrix->indices->length, start, i);
        if (i > 0 && !(sorter ? read_slice(reader, matrix, sorter, i - 1, start - *used)
                              : read_row(reader, matrix, i - 1, start - *used)))
            return false;
        *used = start;
    }
    return true;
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
