/* Which members of a folder or archive are data. */
#ifndef KJ_DATAGEN_MEMBERS_H
#define KJ_DATAGEN_MEMBERS_H

#include "datagen/bytes/packing.h"

/* As kj_packing_of, but a format's own bytes are KJ_UNPACKED, as those of an .npz file are. */
kj_packing kj_wrapping_of(const char *name, const kj_input *input);

/* Whether a file of this name is data whatever it holds. */
bool kj_is_named_as_data(const char *name);

/* A file is data if it is named so or plainly holds a format, and must then read without error.
 * This looks ahead in `input`, and consumes nothing. */
bool kj_member_is_data(const char *name, kj_input *input, bool *data, kj_error *error);

/* The same for a path. Without such a name, only a readable regular file is data. */
bool kj_path_is_data(const char *path, bool *data, kj_error *error);

#endif
