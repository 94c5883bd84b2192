/* The step before every join, of files or of arrays. It refuses sides that do not go together, and
 * gives the others dimensions that mean the same on both and that a kernel can take.
 *
 * - Terms, as of JSONL, triples or a 10x folder, against terms: a term is one dimension. R takes
 *   the numbering of S, which sets the order of each sum.
 * - Terms, against JSONL or triples whose keys are all numbers: those numbers count as their
 *   decimal text.
 * - Terms of JSONL or triples, against a matrix or spectra: refused.
 * - A 10x folder, against a matrix: joined by position.
 * - Dimensions over 2,147,483,646, against any without terms: both are numbered by rank, which
 *   changes no bit of a score.
 * - svmlight that never uses index 0, with no `--index-base`, against a matrix that declares too
 *   few columns for it: refused, also through page files and within one data set. Give
 *   `--index-base 1`, or `0` if it does count from 0.
 * - The same, against svmlight that was read with `--index-base 1`: refused. Read it so too, or
 *   convert it with `--index-base 0`.
 * - svmlight with scikit-learn's comment that it is one-based, and no `--index-base`, against
 *   any but such svmlight without a base: refused. Give `--index-base 1`.
 * - A matrix of 20 columns or more, against spectra, with no `--bin-width`: refused if the peaks
 *   reach over 5 times as far as the columns in use, or the columns over 5 times as far and past
 *   m/z 10,000.
 * - A matrix, against other spectra, or a matrix of another width: joined by position, with a
 *   note. */
#ifndef KJ_STORAGE_PAIRING_H
#define KJ_STORAGE_PAIRING_H

#include "harness/engine/storage/facts.h"

typedef enum { KJ_OUTER, KJ_INNER } kj_role; /* of R, and of S */

/* Prepared rows. All that it points to outlives the pairing. */
typedef struct {
    const char *label;
    const kj_dataset_history *history;
    const kj_lexicon *terms; /* if the history says that it has some, one for each dimension */
    uint64_t dimensions;     /* all that are in use lie below */
    bool (*scan)(const void *rows, kj_sink sink, kj_error *error);
    const void *rows; /* the same pointer for a set that is joined with itself */
} kj_paired_side;

/* Set the sides and zero the rest. */
typedef struct {
    kj_paired_side sides[2];
    bool ranked[2];      /* its dimensions give way to their ranks */
    kj_map ranks;        /* from each dimension that those use to its rank plus 1 */
    uint32_t *r_numbers; /* after that, the number that S has for each term of R; or NULL */
    bool merged[2];      /* its single peaks go into fine bins, for the plain sum */
    bool spread;         /* R, over the tolerance */
} kj_pairing;

/* Adds terms as page files and the library keep them: end to end, each with its terminator. */
bool kj_terms_from_text(const char *text, size_t size, kj_lexicon *terms, kj_error *error);

/* May scan the sides. Release the pairing after a failure too. */
bool kj_pairing_plan(kj_pairing *pairing, kj_error *error);
void kj_pairing_release(kj_pairing *pairing);

bool kj_pairing_changes(const kj_pairing *pairing, kj_role role);

/* Puts the rows of that side into `sink`, as they are to be joined. Ranks keep the order in which a
 * score is summed, and so its every bit. */
bool kj_pairing_scan(const kj_pairing *pairing, kj_role role, kj_sink sink, kj_error *error);

#endif
