/* A 10x folder of single cells: barcodes.tsv, features.tsv, genes.tsv or peaks.bed, and matrix.mtx,
 * whose columns are the cells. The three names may share a prefix, and each file may be compressed.
 */
#ifndef KJ_FORMATS_PARTS_CELLS_H
#define KJ_FORMATS_PARTS_CELLS_H

#include "datagen/reading/sorter.h"

/* In the order in which they are read. */
enum { KJ_BARCODES, KJ_FEATURES, KJ_CELL_MATRIX, KJ_CELL_FILES };

/* Which of them `path` is by its name, or KJ_CELL_FILES. */
int kj_cell_role(const char *path);

/* Whether two paths with roles are of one set. */
bool kj_same_cell_set(const char *first, const char *second);

/* The first column of a file. */
typedef struct {
    kj_bytes text; /* each label with its terminator */
    uint64_t count;
} kj_labels;

typedef struct kj_cells {
    kj_labels labels[KJ_CELL_MATRIX]; /* release their text */
    size_t next_barcode;
} kj_cells;

/* A kj_content_reader whose `self` is a zeroed kj_labels. */
bool kj_read_labels(void *self, kj_reader *reader, kj_input *bytes);

/* Holds the matrix's shape against the labels, and makes the features the reader's terms. */
bool kj_cells_fit(kj_cells *cells, kj_reader *reader, uint64_t rows, uint64_t columns,
                  bool *by_columns);

/* Names the rows by their barcodes. */
kj_row_namer kj_cells_namer(kj_cells *cells);

/* Refuses such a set in an archive, where the matrix may pass before its labels. Starts zeroed. */
typedef struct {
    kj_lexicon seen;
} kj_cell_watch;

/* After each member, which is the reader's current file. */
bool kj_cell_watch_see(kj_cell_watch *watch, kj_reader *reader, bool gave_rows);
void kj_cell_watch_release(kj_cell_watch *watch);

#endif
