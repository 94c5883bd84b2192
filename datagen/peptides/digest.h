/* Turns proteins into their distinct peptides and decoys, by rising mass. Only the accessions must
 * fit in memory. */
#ifndef KJ_PEPTIDES_DIGEST_H
#define KJ_PEPTIDES_DIGEST_H

#include "datagen/peptides/peptidoform.h"

typedef struct kj_digest kj_digest;

/* Peptides beyond `most_bytes` wait in the folder, which may be NULL. */
kj_digest *kj_digest_open(const kj_digestion *digestion, kj_peptidoform_sink sink,
                          size_t most_bytes, const char *temporary_folder, kj_error *error);
void kj_digest_close(kj_digest *digest); /* accepts NULL */

/* `residues` holds upper-case letters, and '*' where a chain ends. The accession has no blank and
 * no ';'. */
bool kj_digest_add(kj_digest *digest, const char *accession, const char *residues, size_t length,
                   kj_error *error);

/* Puts them all into the sink. Peptides that differ only by I and L are one, spelt as in the first
 * protein that has it. A decoy is its target reversed but for the residue that the enzyme knows it
 * by; there is none if that is a target too. */
bool kj_digest_finish(kj_digest *digest, kj_error *error);

#endif
