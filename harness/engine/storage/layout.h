/* The bytes of a page file, version 4:
 *
 *     header | pages | continuation map | names | precursors | terms
 *
 * Pages come in extents. An extent is one page of whole rows, or the several pages of one row that
 * is larger than a page; so a row is always contiguous, in the file and in the frames.
 *
 * Version 3 has no polarities or single peaks, so with a tolerance it joins by `--match sum`,
 * and a note says so. Version 2 has no terms, dimensions of 31 bits, and zeros from offset 1064
 * of its header. Version 1 has no precursors either, and zeros from offset 236; to use a window
 * you must convert its source again. Every later release opens all four, and
 * `tests/engine/storage/fixtures/` has a file of each. All numbers are little-endian, and every
 * checksum is XXH3 with 64 bits.
 *
 * The parts, with their sizes in bytes:
 * - Header (4096): its fields are listed below, by offset.
 * - Pages (`pages x page_size`): extents, end to end.
 * - Map (ceil(`pages` / 8)): bit `p % 8` of byte `p / 8` is set if page `p` continues an extent.
 * - Names (`names_bytes`): a NUL-terminated name for each row, or nothing if no row has one.
 * - Precursors (16 x rows, or 0 if no row has one or a polarity): a float64 m/z or mass (0 for
 *   none), with the sign bit for a negative polarity; a uint32 with bit 0 for a positive one,
 *   bit z for each charge z, and bit 31 if the row starts an extent; and the row's uint32 id.
 * - Terms (`terms_bytes`): a distinct, NUL-terminated name for each dimension, or nothing.
 *
 * An extent starts with a uint64 checksum of all its other bytes (seeded with the number of its
 * first page), the uint32 id of its first row and a uint32 count of rows. Each row is a uint32
 * length, that many uint32 dimensions in ascending order, and that many float32 weights. Zeros
 * fill the rest.
 *
 * The fields of the header:
 * - At 0, 8 bytes: magic: `89 4B 4A 50 0D 0A 1A 0A`.
 * - At 8, 2 x uint32: version; page size (a multiple of 4, from 64 bytes to 64 MiB).
 * - At 16, 6 x uint64: rows (below 2^32); non-zeros; largest dimension plus 1 (up to 2^32);
 *   pages; pages of the longest extent; `names_bytes`.
 * - At 64, uint64: content hash: of each stored row in turn, seeded with the hash so far, from
 *   0.
 * - At 72, uint64: checksum of the map.
 * - At 80, uint64: checksum of the names: of each 65,536 bytes in turn, seeded likewise.
 * - At 88, 4 x uint64: declared columns; skipped scans, peaks and files.
 * - At 120, 2 x float64: bin width and offset.
 * - At 136, 2 x uint32: `--top-peaks` (0 for all); `--index-base`.
 * - At 144, uint64: flags: 1 stand-in, 2 binned spectra, 4 square root, 8 cosine, 16 peptides,
 *   32 spread over its tolerance, 64 converted from version 1, 128 XCorr, 256 transposed, 512
 *   `--index-base` was given, 1024 bins were given, 2048 svmlight that says it counts from 1,
 *   4096 single peaks, 8192 Jaccard, 16384 converted from a version without polarities, 32768 a
 *   tolerance from such a version, with no `--match` chosen.
 * - At 152, 64 bytes: origin, as NUL-padded text.
 * - At 216, 2 x uint64: spectra that the end of their file cut short; profile spectra.
 * - At 232, 2 x uint32: `--ms-level` (0 for the default, 2^32 - 1 for `all`); `--match` (0
 *   greedy, 1 modified, 2 sum).
 * - At 240, 3 x uint64: rows with a precursor; checksum of the precursors, as of the names;
 *   skipped proteins.
 * - At 264, 3 x float64: `--tolerance`, `--drop-precursor` and `--min-intensity`.
 * - At 288, 2 x uint32: the units of the first two: 0 none, 1 Da, 2 ppm.
 * - At 296, 768 bytes: the digestion, as NUL-padded options.
 * - At 1064, 2 x uint32: the kind of dimensions: 0 positions, 1 keys that are numbers, 2 terms
 *   that we numbered, 3 positions with names; the count of terms.
 * - At 1072, 2 x uint64: `terms_bytes`; checksum of the terms, as of the names.
 * - At 1088, 2 x uint64: rows with a positive polarity, and with a negative one; then zeros.
 * - At 4088, uint64: checksum of the bytes before it.
 *
 * The header, the file's size and the map are checked on opening, an extent each time that it is
 * read, and the names, precursors and terms when they are used. The kernel's threads share the
 * checking of large blocks. `knnjoin info` reads, and so checks, everything. */
#ifndef KJ_STORAGE_LAYOUT_H
#define KJ_STORAGE_LAYOUT_H

#include "harness/engine/storage/facts.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "rows are used in place as stored");

#define KJ_PAGE_MAGIC "\x89KJP\r\n\x1A\n"
enum {
    KJ_PAGE_MAGIC_SIZE = 8,
    KJ_PAGE_FORMAT_VERSION = 4, /* earlier ones have zeros where this has more */
    KJ_HEADER_SIZE = 4096,      /* keeps the pages aligned for direct reads */
    KJ_HEADER_CHECKSUM_AT = KJ_HEADER_SIZE - sizeof(uint64_t),
    KJ_TABLE_CHUNK = 65536, /* tables are hashed in pieces of this size, each seeding the next */
};

typedef struct {
    kj_dataset_facts facts;
    uint64_t names_bytes; /* 0 if no row has a name */
    uint64_t terms_bytes; /* 0 if no dimension has one */
    uint64_t map_checksum, names_checksum, terms_checksum;
    uint64_t checksum; /* of a header that was read; it covers the whole file, through the others */
} kj_page_header;

/* Starts an extent. Each row follows as its length, its dimensions and its weights. */
typedef struct {
    uint64_t checksum; /* see kj_extent_checksum */
    uint32_t first_id;
    uint32_t row_count;
} kj_extent_header;

/* One for each row, unless no row has a precursor or a polarity. */
typedef struct {
    double key;       /* with the sign bit for a negative polarity */
    uint32_t charges; /* and KJ_STARTS_EXTENT and KJ_IS_POSITIVE */
    uint32_t source;  /* its own id; in a temporary copy in another order, the one that it had */
} kj_stored_precursor;

#define KJ_STARTS_EXTENT 0x80000000U
#define KJ_IS_POSITIVE 1U

void kj_header_encode(const kj_page_header *header, unsigned char bytes[KJ_HEADER_SIZE]);

/* Checks the header, also against the size of the file. `bytes` is zero past the file's end. */
bool kj_header_decode(const unsigned char bytes[KJ_HEADER_SIZE], uint64_t file_size,
                      const char *label, kj_page_header *header, kj_error *error);

/* Covers all but the checksum itself. The page number is the seed, so a misplaced page fails. */
uint64_t kj_extent_checksum(const unsigned char *extent, size_t size, uint64_t first_page);

static inline size_t kj_stored_row_size(uint32_t nnz) {
    return sizeof(uint32_t) + (size_t)nnz * (sizeof(uint32_t) + sizeof(float));
}

/* An extent takes a further row only if this holds for the stored size of them all. */
static inline bool kj_rows_fit_page(size_t size, uint32_t page_size) {
    return sizeof(kj_extent_header) + size <= page_size;
}

/* The pages of an extent whose first row has this stored size. */
static inline size_t kj_extent_pages(size_t size, uint32_t page_size) {
    return (sizeof(kj_extent_header) + size + page_size - 1) / page_size;
}

static inline uint64_t kj_page_offset(const kj_dataset_facts *facts, uint64_t page) {
    return KJ_HEADER_SIZE + page * facts->page_size;
}

/* The map has one bit a page, set where a page continues an extent. */
static inline size_t kj_map_size(uint64_t pages) {
    return (pages + 7) / 8;
}

static inline uint64_t kj_names_offset(const kj_dataset_facts *facts) {
    return kj_page_offset(facts, facts->pages) + kj_map_size(facts->pages);
}

static inline uint64_t kj_precursors_offset(const kj_page_header *header) {
    return kj_names_offset(&header->facts) + header->names_bytes;
}

static inline bool kj_has_precursor_table(const kj_dataset_facts *facts) {
    return facts->precursors + facts->polarities.positive + facts->polarities.negative > 0;
}

static inline uint64_t kj_precursors_size(const kj_dataset_facts *facts) {
    return kj_has_precursor_table(facts) ? facts->rows * sizeof(kj_stored_precursor) : 0;
}

static inline uint64_t kj_terms_offset(const kj_page_header *header) {
    return kj_precursors_offset(header) + kj_precursors_size(&header->facts);
}

#define kj_fail_damaged(error, label, format, ...)                                                 \
    kj_fail_at(error, label, 0, "the page file is damaged: " format "; convert its source again",  \
               __VA_ARGS__)

#endif
