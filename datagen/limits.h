/* What a reader refuses, so that no file costs unbounded memory or time. */
#ifndef KJ_DATAGEN_LIMITS_H
#define KJ_DATAGEN_LIMITS_H

#include <stdbool.h>
#include <stdint.h>

enum {
    KJ_MOST_LINE_MIB = 64, /* also the base64 text of one array */
    KJ_MOST_ROW_ENTRIES = 5000000,
    KJ_MOST_NAME_BYTES = 4096, /* a longer title is cut, not refused */
    KJ_MOST_XML_DEPTH = 200,
    KJ_MOST_XML_TAG_MIB = 8,
    KJ_MOST_PARAMETER_GROUPS = 10000,
    KJ_MOST_JSON_LINE_MIB = 8, /* its tree may take 80 times that */
    KJ_MOST_JSON_DEPTH = 100,
    KJ_MOST_WRAPPINGS = 4, /* compression and archives inside one another */
    KJ_MOST_LINKS = 100,   /* hard ones in an archive, each of which costs a pass over it */
    KJ_MOST_FOLDER_DEPTH = 16,
    KJ_MOST_RESIDUES = 10000000,   /* of one protein */
    KJ_MOST_ACCESSION_BYTES = 200, /* a longer one is cut, not refused */
    KJ_MOST_PEPTIDE_RESIDUES = 200,
    KJ_HEAVIEST_PEPTIDE = 10000, /* in daltons */
    KJ_MOST_SHIFT = 2000,        /* of one residue's modifications, likewise */
    KJ_MOST_EXPANSION = 500,     /* decompressed over compressed size ... */
    KJ_FREE_EXPANSION_MIB = 32,  /* ... of anything larger than this */
    KJ_FREE_STARTS_MIB = 256,    /* the indptr of a matrix with few entries is nearly all repeats */
    KJ_FREE_ROWS = 20000000,     /* a header may claim this many rows ... */
    KJ_MOST_ROWS_AN_ENTRY = 100  /* ... and this many more for each entry in the file */
};

/* The largest dimension that a reader gives. A join renumbers those above KJ_MAX_DIMENSION. */
#define KJ_MOST_INDEX 0xFFFFFFFFu

#define KJ_MIB(count) ((uint64_t)(count) << 20)

/* For a matrix with this many entries. */
static inline uint64_t kj_most_rows(uint64_t entries) {
    uint64_t most = entries < UINT32_MAX ? KJ_FREE_ROWS + entries * KJ_MOST_ROWS_AN_ENTRY : entries;
    return most < UINT32_MAX ? most : UINT32_MAX;
}

static inline bool kj_expands_too_far(uint64_t compressed, uint64_t decompressed) {
    return decompressed > KJ_MIB(KJ_FREE_EXPANSION_MIB) &&
           decompressed / KJ_MOST_EXPANSION > compressed;
}

#endif
