/* The proteins of a database, in memory.
 *
 * Other tools' decoys are the proteins that
 *
 * - start with `decoy_`,
 * - have another protein's accession and a tag such as `rev_`, `_REVERSED` or `XXX_`, in any
 *   place and case, or
 * - have such a tag in their accession, if at least ten and 40% of the database do.
 *
 * So a real name such as `REV_HV1H2` stays. */
#ifndef KJ_PEPTIDES_PROTEINS_H
#define KJ_PEPTIDES_PROTEINS_H

#include "base/memory.h"

#define KJ_DECOY_PREFIX "decoy_"

typedef struct {
    size_t accession;        /* where it starts among the accessions */
    uint32_t first, end;     /* among the residues */
    bool described_as_decoy; /* by a word of its header after the accession */
} kj_protein;

/* Starts zeroed. */
typedef struct {
    kj_protein *items;
    size_t count, capacity;
    kj_bytes accessions;
    kj_bytes residues; /* with '*' before and after each chain */
} kj_proteins;

/* `residues` holds upper-case letters, and '*' where a chain ends. The accession has no blank and
 * no ';'. */
bool kj_proteins_add(kj_proteins *proteins, const char *accession, bool described_as_decoy,
                     const char *residues, size_t length, kj_error *error);
void kj_proteins_release(kj_proteins *proteins);

static inline const char *kj_accession_of(const kj_proteins *proteins, size_t protein) {
    return (const char *)proteins->accessions.items + proteins->items[protein].accession;
}

/* Whether a word of the text is one that tools mark decoys with. */
bool kj_has_decoy_word(const char *text);

/* Drops the decoys that another tool has added: they would be targets here, and take the place of
 * those that are made from the others. Real names have such words too, so an accession with one
 * counts only if it is another protein's without it, or if much of the database is like it. One
 * that starts with KJ_DECOY_PREFIX, or holds a `tag` that is not empty, always counts. */
bool kj_proteins_drop_decoys(kj_proteins *proteins, const char *tag, uint64_t *dropped,
                             kj_error *error);

#endif
