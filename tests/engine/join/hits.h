/* The neighbours that the program prints, in short. */
#ifndef KJ_TESTS_JOIN_HITS_H
#define KJ_TESTS_JOIN_HITS_H

#include "tests/support/support.h"

/* `hits` has "R>S=SCORE " for each line of the join's output, with 6 digits of the score. */
#define assert_hits(hits, ...) assert_hits_of(hits, KNNJOIN("join", __VA_ARGS__))
void assert_hits_of(const char *hits, const char *const *words);

/* Both calls must succeed and print the same bytes, with a neighbour among them. */
void assert_same_neighbours(const char *const *first, const char *const *second);

#endif
