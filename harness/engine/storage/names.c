#include "harness/engine/storage/names.h"

#include <string.h>
#include <xxhash.h>

#include "base/memory.h"
#include "harness/engine/storage/page_file.h"
#include "harness/engine/storage/pairing.h"

#define NO_GROUP UINT64_MAX

enum { GROUP = 16 }; /* names that are read together */

struct kj_names {
    const kj_dataset *dataset;
    uint64_t *starts; /* where each group starts among the names, then where the last one ends */
    uint64_t loaded;  /* the group in `text`, or NO_GROUP */
    char *text;
    size_t capacity;
};

static bool read_text(kj_names *names, uint64_t start, size_t size, kj_error *error) {
    const kj_dataset *dataset = names->dataset;
    names->loaded = NO_GROUP;
    return kj_reserve(&names->text, &names->capacity, size, 1, error) &&
           kj_dataset_read_at(dataset, names->text, size,
                              kj_names_offset(&dataset->header.facts) + start, error);
}

static bool index_names(kj_names *names, kj_error *error) {
    const kj_page_header *header = &names->dataset->header;
    names->starts = kj_allocate(header->facts.rows / GROUP + 2, sizeof *names->starts, error);
    if (!names->starts)
        return false;
    uint64_t checksum = 0;
    uint64_t count = 0;
    for (uint64_t done = 0; done < header->names_bytes; done += KJ_TABLE_CHUNK) {
        size_t size = KJ_MIN(header->names_bytes - done, KJ_TABLE_CHUNK);
        if (!read_text(names, done, size, error))
            return false;
        checksum = XXH3_64bits_withSeed(names->text, size, checksum);
        for (size_t i = 0; i < size; i++)
            if (names->text[i] == '\0' && count++ < header->facts.rows)
                names->starts[(count + GROUP - 1) / GROUP] = done + i + 1;
    }
    bool intact = checksum == header->names_checksum;
    if (intact && count == header->facts.rows)
        return true;
    return kj_fail_damaged(error, names->dataset->label, "its names %s",
                           intact ? "do not match its rows" : "fail their checksum");
}

kj_names *kj_names_open(const kj_dataset *dataset, kj_error *error) {
    kj_names *names = kj_allocate(1, sizeof *names, error);
    if (!names)
        return NULL;
    *names = (kj_names){.dataset = dataset, .loaded = NO_GROUP};
    if (dataset->header.names_bytes == 0 || index_names(names, error))
        return names;
    kj_names_close(names);
    return NULL;
}

void kj_names_close(kj_names *names) {
    if (!names)
        return;
    free(names->starts);
    free(names->text);
    free(names);
}

const char *kj_name_of(kj_names *names, uint32_t id, kj_error *error) {
    if (!names->starts || id >= names->dataset->header.facts.rows)
        return "";
    uint64_t group = id / GROUP;
    size_t size = names->starts[group + 1] - names->starts[group];
    if (names->loaded != group && !read_text(names, names->starts[group], size, error))
        return NULL;
    names->loaded = group;
    const char *name = names->text;
    for (uint32_t skipped = 0;; skipped++) {
        const char *end = memchr(name, '\0', size - (size_t)(name - names->text));
        if (!end) {
            kj_fail_at(error, names->dataset->label, 0, "the file changed while it was in use");
            return NULL;
        }
        if (skipped == id % GROUP)
            return name;
        name = end + 1;
    }
}

static bool check_terms(const kj_dataset *dataset, const char *text, kj_terms *terms,
                        kj_error *error) {
    const kj_page_header *header = &dataset->header;
    uint64_t checksum = 0;
    for (uint64_t done = 0; done < header->terms_bytes; done += KJ_TABLE_CHUNK)
        checksum = XXH3_64bits_withSeed(
            text + done, KJ_MIN(header->terms_bytes - done, KJ_TABLE_CHUNK), checksum);
    if (checksum != header->terms_checksum)
        return kj_fail_damaged(error, dataset->label, "its terms %s", "fail their checksum");
    return kj_terms_from_text(text, header->terms_bytes, &terms->names, error) &&
           ((terms->names.count == header->facts.history.term_count &&
             terms->names.text.count == header->terms_bytes) ||
            kj_fail_damaged(error, dataset->label, "its terms %s", "contradict its header"));
}

bool kj_dataset_terms(const kj_dataset *dataset, kj_terms *terms, kj_error *error) {
    const kj_page_header *header = &dataset->header;
    *terms = (kj_terms){.kind = header->facts.history.terms_kind};
    if (!kj_history_has_terms(&header->facts.history))
        return true;
    char *text = kj_allocate(header->terms_bytes, 1, error);
    bool ok =
        text &&
        kj_dataset_read_at(dataset, text, header->terms_bytes, kj_terms_offset(header), error) &&
        check_terms(dataset, text, terms, error);
    free(text);
    return ok;
}
