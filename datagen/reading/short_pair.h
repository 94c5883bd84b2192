/* Reads the commonest start of a peak line, two unsigned numbers of up to 16 digits with one blank
 * between them, with no branch on their lengths. Every x86-64 processor has SSE2, so there is
 * nothing to choose at run time; other processors go without. */
#ifndef KJ_DATAGEN_READING_SHORT_PAIR_H
#define KJ_DATAGEN_READING_SHORT_PAIR_H

#include "datagen/reading/text.h"

/* kj_scan_short_pair loads this many bytes before a line, and up to this many from its start. */
enum { KJ_PAIR_BEFORE = 17, KJ_PAIR_WINDOW = 32 };
_Static_assert(KJ_PAIR_WINDOW + 4 <= KJ_INPUT_PADDING, "a line may start at the input's end");

#ifdef __SSE2__
#include <emmintrin.h>

static inline __m128i kj_load_16(const void *bytes) {
    return _mm_loadu_si128(bytes);
}

static inline uint64_t kj_digit_bits(const char *text) {
    __m128i from_least = _mm_add_epi8(kj_load_16(text), _mm_set1_epi8(0x80 - '0'));
    return (unsigned)_mm_movemask_epi8(_mm_cmplt_epi8(from_least, _mm_set1_epi8(-0x80 + 10)));
}

/* Selects the value of a digit in each of the last `count` bytes. */
static inline __m128i kj_last_digits(size_t count) {
    static const uint64_t masks[] = {0, 0, 0x0F0F0F0F0F0F0F0F, 0x0F0F0F0F0F0F0F0F};
    return kj_load_16((const char *)masks + count);
}

typedef struct {
    size_t end;      /* from the start of the line */
    size_t count;    /* of all digits */
    size_t decimals; /* of those after the point */
    size_t unmoved;  /* of those that stay in place when the point is taken out */
} kj_numeral;

/* `stops` marks the characters from `start` on that are no digits, and loses those passed. */
static inline kj_numeral kj_measure_numeral(const char *line, size_t start, uint64_t *stops) {
    size_t point = (unsigned)__builtin_ctzll(*stops);
    *stops &= *stops - 1;
    if (line[point] != '.')
        return (kj_numeral){point, point - start, 0, point - start};
    size_t end = (unsigned)__builtin_ctzll(*stops);
    *stops &= *stops - 1;
    return (kj_numeral){end, end - start - 1, end - point - 1, end - point - 1};
}

/* The values of the digits, lined up at the right without their point. */
static inline __m128i kj_numeral_digits(const char *line, kj_numeral numeral) {
    const char *last = line + numeral.end - 16;
    __m128i unmoved = kj_last_digits(numeral.unmoved);
    __m128i moved = _mm_xor_si128(kj_last_digits(numeral.count), unmoved);
    return _mm_or_si128(_mm_and_si128(kj_load_16(last), unmoved),
                        _mm_and_si128(kj_load_16(last - 1), moved));
}

/* The two numbers of eight digits each. Every product joins neighbours: into twos, fours, eights.
 */
static inline __m128d kj_join_digits(__m128i digits) {
    __m128i twos = _mm_srli_epi16(_mm_mullo_epi16(digits, _mm_set1_epi16(10 << 8 | 1)), 8);
    __m128i fours = _mm_madd_epi16(twos, _mm_set1_epi32(1 << 16 | 100));
    fours = _mm_packs_epi32(fours, fours);
    return _mm_cvtepi32_pd(_mm_madd_epi16(fours, _mm_set1_epi32(1 << 16 | 10000)));
}

/* Returns where the second number's digits end, or NULL for a line of another shape. An exact
 * integer over an exact power of ten is correctly rounded, as in kj_number_scan. */
static inline const char *kj_scan_short_pair(const char *line, double pair[2]) {
    uint64_t stops = ~(kj_digit_bits(line) | kj_digit_bits(line + 16) << 16);
    kj_numeral first = kj_measure_numeral(line, 0, &stops);
    kj_numeral second = kj_measure_numeral(line, first.end + 1, &stops);
    size_t size_bits = (first.count - 1) | (second.count - 1);
    if (!kj_is_blank(line[first.end]) || size_bits >= 16 || line[second.end] > ' ')
        return NULL;
    __m128i left = kj_numeral_digits(line, first);
    __m128i right = kj_numeral_digits(line, second);
    __m128d whole = kj_join_digits(_mm_unpackhi_epi64(left, right));
    if (size_bits >= 8) {
        __m128d high = kj_join_digits(_mm_unpacklo_epi64(left, right));
        whole = _mm_add_pd(_mm_mul_pd(high, _mm_set1_pd(1e8)), whole);
        if (second.end > KJ_PAIR_WINDOW ||
            _mm_movemask_pd(_mm_cmpge_pd(whole, _mm_set1_pd(0x1p53))))
            return NULL;
    }
    __m128d powers =
        _mm_set_pd(kj_powers_of_ten[second.decimals], kj_powers_of_ten[first.decimals]);
    _mm_storeu_pd(pair, _mm_div_pd(whole, powers));
    return line + second.end;
}

#else

#define kj_scan_short_pair(line, pair) NULL

#endif
#endif
