/* Takes the place of join_files.c in a library without page files, and of read_file.c too in one
 * that is built with WITH_FILES=0. */
#include "datagen/optional.h"
#include "harness/engine/library/handle.h"

#ifdef KJ_WITHOUT_XXHASH
#define REASON KJ_LACKS("a join of files", "libxxhash-dev")
#else
#define REASON "this libknnjoin joins only arrays: it was built with WITH_FILES=0"
#endif

static knnjoin_status refuse(knnjoin *handle) {
    return handle ? kj_conclude(handle, kj_fail_usage(&handle->error, REASON)) : KNNJOIN_BAD_CALL;
}

knnjoin_status knnjoin_join_files(knnjoin *handle, const char *r_path, const char *s_path,
                                  knnjoin_callback callback, void *user) {
    (void)r_path, (void)s_path, (void)callback, (void)user;
    return refuse(handle);
}

#ifndef KJ_WITHOUT_XXHASH
knnjoin_status knnjoin_read(knnjoin *handle, const char *path, knnjoin_rows *rows) {
    (void)path;
    if (rows)
        *rows = (knnjoin_rows){0};
    return refuse(handle);
}

knnjoin_status knnjoin_read_described(knnjoin *handle, const char *path,
                                      const knnjoin_description *like, knnjoin_rows *rows,
                                      knnjoin_description *description) {
    (void)like;
    if (description)
        *description = (knnjoin_description){0};
    return knnjoin_read(handle, path, rows);
}
#endif
