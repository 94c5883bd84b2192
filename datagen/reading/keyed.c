#include "datagen/reading/keyed.h"

#include "base/io.h"
#include "base/number.h"
#include "datagen/reading/sorter.h"

enum { BATCH = 4096, LONGEST_NUMBER = 10, FILE_LABEL = 'F', ROW_LABEL = 'R' };

/* The keys of the rows or of the dimensions. Each is stored as the number that it spells until the
 * first name, and from then on as its place in `names`. */
typedef struct {
    uint64_t first_named; /* the entry with that name; UINT64_MAX without one */
    uint64_t extent;      /* the largest of those numbers, plus 1 */
    kj_lexicon names;
    uint32_t *final; /* at the end: from a stored place to the one that the name has by then */
} axis;

typedef struct kj_keyed {
    axis rows, dimensions;
    uint64_t count; /* of entries */
    bool unordered; /* whether a row has had a lower key than the one before it */
    uint32_t last_row;
    kj_scratch entries;
    size_t batched;
    kj_entry batch[BATCH];

    /* Where rows come whole: the name of each file and row, after its kind and with a terminator.
     */
    uint64_t whole_rows, labelled_files;
    kj_scratch labels;
    kj_input unread_labels;
} kj_keyed;

static kj_keyed *keyed_of(kj_reader *reader) {
    if (!reader->keyed && (reader->keyed = kj_allocate(1, sizeof(kj_keyed), reader->error))) {
        kj_keyed *keyed = reader->keyed;
        keyed->rows.first_named = keyed->dimensions.first_named = UINT64_MAX;
        keyed->entries.folder = keyed->labels.folder = reader->source->temporary_folder;
    }
    return reader->keyed;
}

static bool is_named(const axis *keys) {
    return keys->first_named != UINT64_MAX;
}

/* With a leading zero it is a name, such as an ISBN. */
static bool spells_number(kj_chars key, uint32_t *number) {
    if (key.length == 0 || key.length > LONGEST_NUMBER || (key.length > 1 && *key.text == '0'))
        return false;
    uint64_t value = 0;
    for (size_t i = 0; i < key.length; i++) {
        if (!kj_is_digit(key.text[i]))
            return false;
        value = value * 10 + (uint64_t)(key.text[i] - '0');
    }
    *number = (uint32_t)value;
    return value <= KJ_MOST_INDEX;
}

static bool store_key(kj_reader *reader, axis *keys, kj_chars key, uint32_t *stored) {
    if (!is_named(keys) && spells_number(key, stored)) {
        keys->extent = KJ_MAX(keys->extent, *stored + UINT64_C(1));
        return true;
    }
    if (key.length > KJ_MOST_NAME_BYTES)
        return kj_reader_fail(reader, "a key is over the limit of %d bytes", KJ_MOST_NAME_BYTES);
    keys->first_named = KJ_MIN(keys->first_named, reader->keyed->count);
    return kj_lexicon_add(&keys->names, key.text, key.length, stored, reader->error);
}

static bool write_batch(kj_keyed *keyed, kj_error *error) {
    size_t size = keyed->batched * sizeof(kj_entry);
    keyed->batched = 0;
    return kj_scratch_write(&keyed->entries, keyed->batch, size, error);
}

static bool store_entry(kj_reader *reader, uint32_t row, kj_chars dimension, double weight) {
    kj_keyed *keyed = reader->keyed;
    kj_entry *entry = &keyed->batch[keyed->batched++];
    *entry = (kj_entry){.key = row, .value = weight};
    if (!kj_reader_check_entry(reader, 0, weight) ||
        !store_key(reader, &keyed->dimensions, dimension, &entry->column))
        return false;
    keyed->count++;
    keyed->unordered |= row < keyed->last_row;
    keyed->last_row = row;
    return keyed->batched < BATCH || write_batch(keyed, reader->error);
}

bool kj_keyed_add_triple(kj_reader *reader, kj_chars row, kj_chars dimension, double weight) {
    kj_keyed *keyed = keyed_of(reader);
    uint32_t stored;
    reader->waiting++;
    return keyed && store_key(reader, &keyed->rows, row, &stored) &&
           store_entry(reader, stored, dimension, weight);
}

bool kj_keyed_add_entry(kj_reader *reader, kj_chars dimension, double weight) {
    kj_keyed *keyed = keyed_of(reader);
    return keyed && store_entry(reader, (uint32_t)keyed->whole_rows, dimension, weight);
}

static bool write_label(kj_keyed *keyed, char kind, const char *text, kj_error *error) {
    return kj_scratch_write(&keyed->labels, &kind, 1, error) &&
           kj_scratch_write(&keyed->labels, text, strlen(text) + 1, error);
}

bool kj_keyed_end_row(kj_reader *reader) {
    kj_keyed *keyed = keyed_of(reader);
    if (!keyed)
        return false;
    if (keyed->whole_rows++ == KJ_NO_ROW)
        return kj_reader_fail(reader, "the data set is over the limit of %u rows", KJ_NO_ROW);
    bool new_file = keyed->labelled_files <= reader->summary.files;
    keyed->labelled_files = reader->summary.files + 1;
    reader->waiting++;
    bool ok = (!new_file || write_label(keyed, FILE_LABEL, reader->name, reader->error)) &&
              write_label(keyed, ROW_LABEL, reader->title, reader->error);
    kj_reader_clear_row(reader);
    return ok;
}

static const char *take_label(kj_input *labels, kj_error *error) {
    size_t length = 0;
    do {
        if (!kj_input_want(labels, length + 1, error))
            return NULL;
        length += strlen(labels->next + length);
    } while (length == kj_input_available(labels));
    labels->next += length + 1;
    return labels->next - length - 1;
}

static bool name_by_label(void *self, kj_reader *reader, uint64_t row) {
    (void)row;
    kj_input *labels = &((kj_keyed *)self)->unread_labels;
    const char *label = take_label(labels, reader->error);
    if (label && *label == FILE_LABEL)
        label = kj_reader_announce(reader, label + 1) ? take_label(labels, reader->error) : NULL;
    if (label)
        kj_reader_set_title(reader, label + 1);
    return label != NULL;
}

static bool name_by_key(void *self, kj_reader *reader, uint64_t row) {
    const axis *rows = self;
    if (is_named(rows))
        kj_reader_set_title(reader, kj_lexicon_text(&rows->names, (uint32_t)row));
    else if (reader->entries.count > 0)
        kj_reader_set_scan_number(reader, row);
    return true;
}

/* Passes the first `count` entries, each with its place. */
static bool visit_entries(kj_reader *reader, uint64_t count,
                          bool (*visit)(kj_reader *reader, void *self, uint64_t at, kj_entry entry),
                          void *self) {
    kj_keyed *keyed = reader->keyed;
    kj_file_stream file;
    bool ok = kj_scratch_rewind(&keyed->entries, &file, reader->error);
    for (uint64_t at = 0; ok && at < count;) {
        size_t batched = KJ_MIN(count - at, BATCH);
        ok = kj_read_at(file.descriptor, keyed->batch, batched * sizeof(kj_entry),
                        at * sizeof(kj_entry), file.name, reader->error);
        for (size_t i = 0; ok && i < batched; i++)
            ok = visit(reader, self, at++, keyed->batch[i]);
    }
    return ok;
}

static bool add_as_name(kj_lexicon *names, uint32_t *key, kj_error *error) {
    char text[KJ_NUMBER_SIZE];
    return kj_lexicon_add(names, text, kj_whole_write(*key, text), key, error);
}

static bool gather_row(kj_reader *reader, void *names, uint64_t at, kj_entry entry) {
    (void)at;
    return add_as_name(names, &entry.key, reader->error);
}

static bool gather_dimension(kj_reader *reader, void *names, uint64_t at, kj_entry entry) {
    (void)at;
    return add_as_name(names, &entry.column, reader->error);
}

/* Numbers come first and by their value, so that a side with no other keys sums in this order. */
static int by_term(const void *a, const void *b, void *self) {
    const kj_lexicon *names = self;
    const uint32_t places[] = {*(const uint32_t *)a, *(const uint32_t *)b};
    kj_chars keys[2];
    uint64_t values[2];
    for (size_t i = 0; i < 2; i++) {
        keys[i] = (kj_chars){kj_lexicon_text(names, places[i]), kj_lexicon_size(names, places[i])};
        uint32_t number;
        values[i] = spells_number(keys[i], &number) ? number : UINT64_MAX;
    }
    return values[0] != values[1] ? (values[0] < values[1] ? -1 : 1)
                                  : strcmp(keys[0].text, keys[1].text);
}

/* Adds the axis's names to `names`, and from then on holds those, and the way to them. */
static bool renumber(axis *keys, kj_lexicon *names, bool sorted, kj_error *error) {
    uint32_t count = keys->names.count;
    uint32_t *order = kj_allocate(count, sizeof *order, error);
    keys->final = kj_allocate(count, sizeof *keys->final, error);
    bool ok = order && keys->final;
    for (uint32_t i = 0; ok && i < count; i++)
        order[i] = i;
    if (ok && sorted)
        qsort_r(order, count, sizeof *order, by_term, &keys->names);
    for (uint32_t i = 0; ok && i < count; i++)
        ok = kj_lexicon_add(names, kj_lexicon_text(&keys->names, order[i]),
                            kj_lexicon_size(&keys->names, order[i]), &keys->final[order[i]], error);
    free(order);
    kj_lexicon_release(&keys->names);
    keys->names = *names;
    *names = (kj_lexicon){0};
    return ok;
}

static bool number_rows(kj_reader *reader, kj_keyed *keyed) {
    axis *rows = &keyed->rows;
    if (!is_named(rows) && rows->extent <= kj_most_rows(keyed->count))
        return true;
    rows->first_named = KJ_MIN(rows->first_named, keyed->count);
    keyed->unordered |= rows->first_named > 0;
    kj_lexicon names = {0};
    bool ok = visit_entries(reader, rows->first_named, gather_row, &names) &&
              renumber(rows, &names, false, reader->error);
    kj_lexicon_release(&names);
    return ok;
}

static bool number_dimensions(kj_reader *reader, axis *dimensions) {
    return !is_named(dimensions) ||
           (visit_entries(reader, dimensions->first_named, gather_dimension, &dimensions->names) &&
            renumber(dimensions, &(kj_lexicon){0}, true, reader->error));
}

static bool make_final(axis *keys, uint64_t at, uint32_t *key, kj_error *error) {
    if (at < keys->first_named)
        return !is_named(keys) || add_as_name(&keys->names, key, error);
    *key = keys->final[*key];
    return true;
}

static bool sort_entry(kj_reader *reader, void *sorter, uint64_t at, kj_entry entry) {
    kj_keyed *keyed = reader->keyed;
    return make_final(&keyed->rows, at, &entry.key, reader->error) &&
           make_final(&keyed->dimensions, at, &entry.column, reader->error) &&
           kj_sorter_add(sorter, entry.key, entry.column, entry.value);
}

static bool make_rows(kj_reader *reader, kj_keyed *keyed) {
    kj_sorter sorter = kj_sorter_make(reader);
    sorter.ordered = !keyed->unordered;
    sorter.namer = (kj_row_namer){name_by_key, &keyed->rows};
    uint64_t rows = is_named(&keyed->rows) ? keyed->rows.names.count : keyed->rows.extent;
    kj_file_stream labels;
    bool ok = true;
    if (keyed->whole_rows > 0) {
        rows = keyed->whole_rows;
        sorter.namer = (kj_row_namer){name_by_label, keyed};
        keyed->unread_labels.from = kj_file_stream_of(&labels);
        ok = kj_scratch_rewind(&keyed->labels, &labels, reader->error);
    } else {
        ok = kj_reader_announce(reader, reader->name);
    }
    ok = ok && visit_entries(reader, keyed->count, sort_entry, &sorter) &&
         kj_sorter_finish(&sorter, rows);
    kj_sorter_release(&sorter);
    return ok;
}

bool kj_keyed_finish(kj_reader *reader) {
    kj_keyed *keyed = reader->keyed;
    axis *dimensions = &keyed->dimensions;
    reader->first_row = 0;
    if (!write_batch(keyed, reader->error) || !number_rows(reader, keyed) ||
        !number_dimensions(reader, dimensions) || !make_rows(reader, keyed))
        return false;
    reader->terms =
        (kj_terms){is_named(dimensions) ? KJ_TERMS_NAMED : KJ_TERMS_NUMBERS, dimensions->names};
    dimensions->names = (kj_lexicon){0};
    return true;
}

void kj_keyed_close(kj_keyed *keyed) {
    if (!keyed)
        return;
    kj_lexicon_release(&keyed->rows.names);
    kj_lexicon_release(&keyed->dimensions.names);
    free(keyed->rows.final);
    free(keyed->dimensions.final);
    kj_scratch_close(&keyed->entries);
    kj_scratch_close(&keyed->labels);
    free(keyed->unread_labels.buffer);
    free(keyed);
}
