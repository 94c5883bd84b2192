#include "tests/engine/join/hits.h"

#include <stdio.h>
#include <string.h>

void assert_hits_of(const char *hits, const char *const *words) {
    char *output = output_of(words);
    char found[1024] = "";
    for (char *line = strchr(output, '\n'); line && line[1]; line = strchr(line, '\n')) {
        unsigned long r = strtoul(line, &line, 10);
        (void)strtoul(line, &line, 10);
        unsigned long s = strtoul(line, &line, 10);
        size_t used = strlen(found);
        snprintf(found + used, sizeof found - used, "%lu>%lu=%g ", r, s, strtod(line, &line));
    }
    free(output);
    assert_string_equal(found, hits);
}

void assert_same_neighbours(const char *const *first, const char *const *second) {
    char *outputs[] = {output_of(first), output_of(second)};
    assert_contains(outputs[0], "\t1\t");
    assert_string_equal(outputs[0], outputs[1]);
    free(outputs[0]);
    free(outputs[1]);
}
