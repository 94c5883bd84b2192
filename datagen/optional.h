/* A build with WITH_FILES=auto or 0 defines KJ_WITHOUT_ZLIB, _ZSTD, _EXPAT, _ZIP, _ARCHIVE,
 * _JANSSON or _XXHASH for each library that it goes without. What needs that one then fails with
 * this message.
 */
#ifndef KJ_DATAGEN_OPTIONAL_H
#define KJ_DATAGEN_OPTIONAL_H

#define KJ_LACKS(what, packages)                                                                   \
    what " needs a library that was missing when knnjoin was built; install " packages             \
         ", and build or install knnjoin again"

#endif
