/* An output file that appears whole or not at all.
 *
 * Bytes go to a nameless file in the target's folder, which takes the target's place on commit.
 * Until then an earlier file is untouched, and nothing is left behind however the process ends.
 * (A file system without nameless files gets a hidden ".knnjoin-*.partial", which only a killed
 * process leaves.) A symbolic link is followed and kept. Devices, pipes and open descriptors such
 * as /dev/stdout cannot be replaced, so they are written directly. */
#ifndef KJ_BASE_OUTPUT_H
#define KJ_BASE_OUTPUT_H

#include <stdio.h>
#include <sys/types.h>

#include "base/error.h"

typedef struct kj_output kj_output;

/* NULL or "-" is standard output. */
kj_output *kj_output_open(const char *path, kj_error *error);

/* Sets `*target` to the file that an output of this path would replace or make, with links
 * followed, to be freed; or to NULL if it would be written directly. Nothing is opened. */
bool kj_output_target(const char *path, char **target, kj_error *error);

/* Replaces the permissions, which are otherwise the earlier file's, or else the umask's. A direct
 * output keeps its own. */
bool kj_output_set_mode(kj_output *output, mode_t mode, kj_error *error);

/* The stream to print to; never close it. The first failed write is remembered and reported by
 * kj_output_check and on commit, so single calls need no check. It can seek unless direct. */
FILE *kj_output_stream(kj_output *output);

/* For kj_write_at, in place of the stream. Unless the output is direct it can be read too. */
int kj_output_descriptor(const kj_output *output);

/* The path as given, or "standard output". */
const char *kj_output_name(const kj_output *output);

/* Whether bytes go straight to a device, pipe or open descriptor. */
bool kj_output_is_direct(const kj_output *output);

/* Fails if any write so far has. A closed pipe has system_code EPIPE. */
bool kj_output_check(const kj_output *output, kj_error *error);

/* Writes to the stream, then checks. */
bool kj_output_write(kj_output *output, const void *bytes, size_t size, kj_error *error);

/* Hands what is buffered to the system, then checks. */
bool kj_output_flush(kj_output *output, kj_error *error);

/* Does all of a commit that can fail but the last link or rename, so that several files can be
 * staged and then committed together. Nothing may be written after it. Commit soon: a file that
 * replaces another has its hidden name from here on. */
bool kj_output_stage(kj_output *output, kj_error *error);

/* Flushes, syncs and puts the file in place. Frees `output`, whether or not it succeeds. */
bool kj_output_commit(kj_output *output, kj_error *error);

/* Drops what was written and frees `output`, which may be NULL. */
void kj_output_abandon(kj_output *output);

/* Commits if `ok`, and otherwise abandons and returns false. */
bool kj_output_finish(kj_output *output, bool ok, kj_error *error);

/* Open, write and commit in one. */
bool kj_write_file(const char *path, const void *bytes, size_t size, kj_error *error);

#endif
