#include "kernels/approx/columns.h"

/* In each group, the first half of the documents take the low bytes of the words. */
static size_t place_of(size_t document) {
    enum { HALF = KJ_GROUP / 2 };
    return document / KJ_GROUP * KJ_GROUP + document % HALF * 2 + document / HALF % 2;
}

bool kj_columns_build(kj_context *context, kj_segment *segment, size_t terms) {
    size_t count = 0;
    for (size_t term = 1; term <= terms; term++)
        count += segment->lists[term].within[KJ_BANDS - 1] > segment->longest_plain;
    segment->columns = context->allocate(context, count, segment->padded);
    if (!segment->columns)
        return false;
    for (size_t term = 1, made = 0; made < count; term++) {
        const kj_banded_list *list = &segment->lists[term];
        if (list->within[KJ_BANDS - 1] <= segment->longest_plain)
            continue;
        uint8_t *column = segment->columns + made * segment->padded;
        segment->postings[list->start - 1] = (uint32_t)made++;
        const uint32_t *posting = segment->postings + list->start;
        for (const uint32_t *end = posting + list->within[KJ_BANDS - 1]; posting < end; posting++)
            column[place_of((*posting >> 16) - 1)] = (uint8_t)(((*posting & 0xFFFF) + 128) >> 8);
    }
    return true;
}

#define UNROLLED _Pragma("GCC unroll 8")

/* Whole words are multiplied, and the share of their high bytes is taken off at the end. */
#define DEFINE_ADD_COLUMNS(name, WIDTH)                                                            \
    static void name(uint16_t *accumulators, size_t padded, const kj_column_term *terms,           \
                     size_t count) {                                                               \
        typedef uint16_t words __attribute__((vector_size(WIDTH), may_alias));                     \
        typedef uint32_t pairs __attribute__((vector_size(WIDTH)));                                \
        enum { VECTORS = KJ_GROUP / (WIDTH) };                                                     \
        for (size_t first = 0; first < padded; first += KJ_GROUP) {                                \
            words whole[VECTORS], high[VECTORS];                                                   \
            UNROLLED for (size_t v = 0; v < VECTORS; v++) whole[v] = high[v] = (words){0};         \
            for (size_t i = 0; i < count; i++) {                                                   \
                const words *bytes = (const void *)(terms[i].bytes + first);                       \
                words weight = (words)((pairs){0} + terms[i].weights);                             \
                UNROLLED for (size_t v = 0; v < VECTORS; v++) {                                    \
                    whole[v] += bytes[v] * weight;                                                 \
                    high[v] += (bytes[v] >> 8) * weight;                                           \
                }                                                                                  \
            }                                                                                      \
            words *sums = (void *)(accumulators + first);                                          \
            UNROLLED for (size_t v = 0; v < VECTORS; v++) {                                        \
                sums[v] += whole[v] - (high[v] << 8);                                              \
                sums[VECTORS + v] += high[v];                                                      \
            }                                                                                      \
        }                                                                                          \
    }

DEFINE_ADD_COLUMNS(add_by_16, 16)
#if defined(__x86_64__)
__attribute__((target("avx2"))) DEFINE_ADD_COLUMNS(add_by_32, 32)
    __attribute__((target("avx512f,avx512bw"))) DEFINE_ADD_COLUMNS(add_by_64, 64)
#endif

        void kj_add_columns(kj_isa isa, uint16_t *accumulators, size_t padded,
                            const kj_column_term *terms, size_t count) {
    switch (isa) {
#if defined(__x86_64__)
    case KJ_ISA_AVX512:
        add_by_64(accumulators, padded, terms, count);
        break;
    case KJ_ISA_AVX2:
        add_by_32(accumulators, padded, terms, count);
        break;
#endif
    default:
        add_by_16(accumulators, padded, terms, count);
    }
}
