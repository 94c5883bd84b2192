/* Reads files of any known format as one data set. */
#ifndef KJ_DATAGEN_SOURCE_H
#define KJ_DATAGEN_SOURCE_H

#include "datagen/source_settings.h"

/* Puts every row, prepared, into `sink`. A file with no rows is an error, but for a member of a
 * folder or archive. `summary` may be NULL. */
bool kj_source_read(const kj_source *source, kj_sink sink, kj_source_summary *summary,
                    kj_error *error);

#endif
