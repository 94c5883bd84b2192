/* Text for files that get published: valid UTF-8 that does not show whose machine it was. */
#ifndef KJ_SWEEP_PUBLIC_TEXT_H
#define KJ_SWEEP_PUBLIC_TEXT_H

#include <stddef.h>
#include <stdint.h>

/* Each of these three writes as much as fits into `text`, and returns it. */

/* Replaces bytes that are not UTF-8 by '?', and cuts each private path to its last part. A path is
 * private if it is absolute, climbs with "..", or passes through "home" or a folder with the user's
 * name. One that ends at a home folder becomes "~". */
char *kj_public_text(const char *from, char *text, size_t size);

/* The same for an item of a spec, which is one path, spaces and all, or an outside tool. */
char *kj_public_path(const char *path, char *text, size_t size);

/* Leaves out the compiler flags that hold a path. */
char *kj_public_flags(const char *flags, char *text, size_t size);

/* Tells apart texts whose paths are cut alike. The user's name is left out, since a hash would
 * confirm a guess of it. */
uint64_t kj_public_hash(const char *text);

#endif
