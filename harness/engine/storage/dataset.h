/* A data set that is ready to join: an open page file. Other inputs become one on the way, though
 * their rows may be held in memory in place of its pages. */
#ifndef KJ_STORAGE_DATASET_H
#define KJ_STORAGE_DATASET_H

#include "datagen/source.h"
#include "harness/engine/storage/facts.h"

/* Holds no file position, so it can be used across a fork. Opening one starts no OpenMP thread. */
typedef struct kj_dataset kj_dataset;

/* Whether `path` is a page file, by its first bytes or its extension. */
bool kj_is_page_file(const char *path);

/* Puts the prepared rows of any inputs into `sink`. Page files may be among them, also in folders.
 * A step of preparation that a page file has had is not repeated, and one that contradicts its
 * history is refused. */
bool kj_dataset_read(const kj_source *source, kj_sink sink, kj_dataset_history *history,
                     kj_error *error);

/* The facts of the first page file among those inputs, or zeros if there is none. */
bool kj_dataset_peek(const kj_source *source, kj_dataset_facts *facts, kj_error *error);

/* NULL if there was none. */
static inline const kj_dataset_history *kj_peeked_history(const kj_dataset_facts *facts) {
    return facts->page_size ? &facts->history : NULL;
}

/* Writes those rows as a page file, which appears whole or not at all. `facts` may be NULL. */
bool kj_dataset_convert(const kj_source *source, uint32_t page_size, const char *path,
                        kj_dataset_facts *facts, kj_error *error);

/* Uses a page file as it is if it can; otherwise converts to a nameless temporary one. A page size
 * of 0 keeps that of a page file, and is the default for other inputs. */
kj_dataset *kj_dataset_open(const kj_source *source, uint32_t page_size, kj_error *error);
void kj_dataset_close(kj_dataset *dataset); /* accepts NULL */

typedef struct {
    const char *r_path, *s_path;
    kj_preparation preparation;
    uint32_t page_size;           /* 0: that of S or R if it is a page file, else the default */
    const char *temporary_folder; /* may be NULL */
    bool concurrently;            /* convert the two sides on two threads */
    bool keep_files;              /* for kj_dataset_file_of */
    uint64_t most_held_bytes;     /* converted rows stay in memory if both sides' pages fit this */
} kj_pair_request;

/* Readies two data sets for a join, as pairing.h describes, by replacing those whose rows must
 * change. Close both, after a failure too. */
bool kj_dataset_match(kj_dataset **r, kj_dataset **s, const char *temporary_folder,
                      uint64_t most_held_bytes, kj_error *error);

/* Opens both sides at one page size, gives each the preparation that the other has had, and matches
 * them. Reads a path only once if it is both. Close both. */
bool kj_dataset_open_pair(const kj_pair_request *request, kj_dataset **r, kj_dataset **s,
                          kj_error *error);

/* Their content_hash is 0 while the rows are held in memory. */
const kj_dataset_facts *kj_dataset_facts_of(const kj_dataset *dataset);

/* By the hash of their content, held or not. */
bool kj_same_rows(const kj_dataset *first, const kj_dataset *second);

/* The path that it came from, for messages. */
const char *kj_dataset_label(const kj_dataset *dataset);
bool kj_dataset_set_label(kj_dataset *dataset, const char *label, kj_error *error);

/* The file that a row was read from, with keep_files; else, and for a page file, the label. */
const char *kj_dataset_file_of(const kj_dataset *dataset, uint32_t id);

/* Reads and checks them. Release `terms->names`, after a failure too. */
bool kj_dataset_terms(const kj_dataset *dataset, kj_terms *terms, kj_error *error);

/* Puts every row, with its name and precursor, into `sink`, checking every checksum on the way. */
bool kj_dataset_scan(const kj_dataset *dataset, kj_sink sink, kj_error *error);

#endif
