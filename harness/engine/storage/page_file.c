#include "harness/engine/storage/page_file.h"

#include <fcntl.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>

#include "base/io.h"
#include "base/memory.h"

bool kj_is_page_file(const char *path) {
    struct stat status;
    if (strcmp(path, "-") == 0 || stat(path, &status) != 0 || !S_ISREG(status.st_mode))
        return false;
    const char *extension = strrchr(path, '.');
    if (extension && strcasecmp(extension, ".kjp") == 0)
        return true;
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return false; /* whoever reads it next reports why */
    char magic[KJ_PAGE_MAGIC_SIZE];
    kj_error unused;
    bool found = kj_read_at(descriptor, magic, sizeof magic, 0, path, &unused) &&
                 memcmp(magic, KJ_PAGE_MAGIC, sizeof magic) == 0;
    close(descriptor);
    return found;
}

bool kj_continues_extent(const kj_dataset *dataset, uint64_t page) {
    return page < dataset->header.facts.pages && (dataset->map[page / 8] >> (page % 8) & 1);
}

uint64_t kj_extent_end(const kj_dataset *dataset, uint64_t first) {
    uint64_t end = first + 1;
    while (kj_continues_extent(dataset, end))
        end++;
    return end;
}

uint64_t kj_block_end(const kj_dataset *dataset, uint64_t first, uint64_t frames) {
    uint64_t end = KJ_MIN(first + frames, dataset->header.facts.pages);
    while (kj_continues_extent(dataset, end))
        end--;
    return end;
}

/* Only `changed_ns` shows a copy that has kept its time, but a new name for the file alters that
 * too. The header tells the two apart. */
bool kj_dataset_check_read(const kj_dataset *dataset, bool ok, kj_error *error) {
    if (dataset->stamp.size == 0)
        return ok;
    kj_file_stamp now = kj_stamp_of_descriptor(dataset->descriptor);
    uint64_t checksum = dataset->header.checksum;
    if (now.changed_ns != dataset->stamp.changed_ns &&
        pread(dataset->descriptor, &checksum, sizeof checksum, KJ_HEADER_CHECKSUM_AT) <= 0)
        checksum = 0;
    bool other_header = checksum != dataset->header.checksum;
    return kj_check_unchanged(dataset->stamp, now, other_header, dataset->label, error) && ok;
}

bool kj_dataset_read_at(const kj_dataset *dataset, void *bytes, size_t size, uint64_t offset,
                        kj_error *error) {
    return kj_dataset_check_read(
        dataset, kj_read_at(dataset->descriptor, bytes, size, offset, dataset->label, error),
        error);
}

static bool read_header(kj_dataset *dataset, kj_error *error) {
    struct stat status;
    if (fstat(dataset->descriptor, &status) != 0)
        return kj_fail_errno(error, dataset->label, "read");
    uint64_t size = (uint64_t)status.st_size;
    unsigned char bytes[KJ_HEADER_SIZE] = {0};
    return kj_read_at(dataset->descriptor, bytes, KJ_MIN(size, sizeof bytes), 0, dataset->label,
                      error) &&
           kj_header_decode(bytes, size, dataset->label, &dataset->header, error);
}

/* kj_block_end makes progress only if no extent is longer than the header says. */
static bool extents_agree_with_header(const kj_dataset *dataset) {
    const kj_dataset_facts *facts = &dataset->header.facts;
    for (uint64_t first = 0, end; first < facts->pages; first = end) {
        end = kj_extent_end(dataset, first);
        if (end - first > facts->longest_row_pages)
            return false;
    }
    return !kj_continues_extent(dataset, 0);
}

static bool read_map(kj_dataset *dataset, kj_error *error) {
    const kj_dataset_facts *facts = &dataset->header.facts;
    size_t size = kj_map_size(facts->pages);
    dataset->map = kj_allocate(size, 1, error);
    if (!dataset->map || !kj_read_at(dataset->descriptor, dataset->map, size,
                                     kj_page_offset(facts, facts->pages), dataset->label, error))
        return false;
    bool intact = XXH3_64bits(dataset->map, size) == dataset->header.map_checksum;
    if (intact && extents_agree_with_header(dataset))
        return true;
    return kj_fail_damaged(error, dataset->label, "its map of pages %s",
                           intact ? "contradicts its header" : "fails its checksum");
}

kj_dataset *kj_page_file_adopt(int descriptor, const char *label, kj_error *error) {
    kj_dataset *dataset = kj_allocate(1, sizeof *dataset, error);
    if (!dataset) {
        close(descriptor);
        return NULL;
    }
    dataset->descriptor = descriptor;
    if (kj_dataset_set_label(dataset, label, error) && read_header(dataset, error) &&
        read_map(dataset, error))
        return dataset;
    kj_dataset_close(dataset);
    return NULL;
}

kj_dataset *kj_page_file_open(const char *path, kj_error *error) {
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0) {
        kj_error_from_errno(error, path, "open");
        return NULL;
    }
    kj_file_stamp stamp = kj_stamp_of_descriptor(descriptor);
    kj_dataset *dataset = kj_page_file_adopt(descriptor, path, error);
    if (dataset)
        dataset->stamp = stamp;
    return dataset;
}

kj_dataset *kj_dataset_share(kj_dataset *dataset) {
    dataset->both_sides = true;
    return dataset;
}

void kj_dataset_close(kj_dataset *dataset) {
    if (!dataset)
        return;
    if (dataset->both_sides) {
        dataset->both_sides = false;
        return;
    }
    close(dataset->descriptor);
    kj_held_rows_release(&dataset->held);
    free(dataset->label);
    free(dataset->map);
    kj_file_table_release(&dataset->files);
    free(dataset);
}

const kj_dataset_facts *kj_dataset_facts_of(const kj_dataset *dataset) {
    return &dataset->header.facts;
}

static uint64_t content_hash_of(const kj_dataset *dataset) {
    return dataset->held.count > 0 ? kj_held_rows_hash(&dataset->held)
                                   : dataset->header.facts.content_hash;
}

bool kj_same_rows(const kj_dataset *first, const kj_dataset *second) {
    return first == second || content_hash_of(first) == content_hash_of(second);
}

const char *kj_dataset_label(const kj_dataset *dataset) {
    return dataset->label;
}

bool kj_dataset_set_label(kj_dataset *dataset, const char *label, kj_error *error) {
    char *copy = kj_format(error, "%s", label);
    if (!copy)
        return false;
    free(dataset->label);
    dataset->label = copy;
    return true;
}

const char *kj_dataset_file_of(const kj_dataset *dataset, uint32_t id) {
    const char *name = kj_file_table_find(&dataset->files, id);
    return name ? name : dataset->label;
}
