/* Ratings and edge lists: each line of a table is a row, a dimension and perhaps a weight. */
#include <math.h>
#include <string.h>

#include "datagen/formats/format.h"
#include "datagen/formats/parts/table.h"
#include "datagen/reading/keyed.h"

enum { TELLING_GROUPS = 10 };

/* How the weights so far were written. */
typedef struct {
    bool bare;                       /* as 12 */
    bool decimals;                   /* with a point that cannot mark thousands */
    uint64_t grouped, first_grouped; /* how many as 1.234, and the line of the first */
    bool padded;                     /* as 1.250 */
} weight_shapes;

typedef struct {
    kj_table table;
    weight_shapes shapes;
    char *header; /* files joined with cat repeat it */
    char keys[2][KJ_MOST_NAME_BYTES + 1];
} triples_state;

static bool suggests_text(const char *text) {
    return kj_table_of(text, strlen(text) < KJ_CHUNK / 2).plain;
}

/* The lines of other formats, saved under a table's name, are of no one length or hold pairs. */
static bool fits_name(const char *text) {
    kj_table table = kj_table_of(text, strlen(text) < KJ_CHUNK / 2);
    return !table.fault && (table.plain || table.header);
}

static kj_chars without_doubled_quotes(kj_chars cell, char *room) {
    size_t length = 0;
    for (size_t i = 0; i < cell.length; i += cell.text[i] == '"' ? 2 : 1)
        room[length++] = cell.text[i];
    room[length] = '\0';
    return (kj_chars){room, length};
}

/* NumPy and pandas write whole numbers as 7.0 or 7.000e+00. */
static kj_chars as_whole_number(kj_chars cell, char *room) {
    double value;
    if (kj_number_scan(cell.text, '.', &value) != cell.text + cell.length || !(value >= 0) ||
        value > KJ_MOST_INDEX || value != floor(value))
        return cell;
    return (kj_chars){room, kj_whole_write((uint64_t)value, room)};
}

static bool take_key(kj_reader *reader, triples_state *state, const char *line,
                     const kj_fields *fields, size_t which, kj_chars *key) {
    *key = fields->cells[state->table.keys[which]];
    if (key->length == 0)
        return kj_reader_fail(reader, "the field of the %s is empty", which ? "dimension" : "row");
    if (key->text > line && key->text[-1] == '"' && key->length <= KJ_MOST_NAME_BYTES)
        *key = without_doubled_quotes(*key, state->keys[which]);
    if (state->table.whole[which] && memchr(key->text, '.', key->length))
        *key = as_whole_number(*key, state->keys[which]);
    return true;
}

static void note_shape(weight_shapes *shapes, kj_chars cell, uint64_t line) {
    const char *point = memchr(cell.text, '.', cell.length);
    const char *end = cell.text + cell.length;
    if (!point) {
        shapes->bare = true;
    } else if (end - point != 4 || point - cell.text > 3 || *cell.text < '1' || *cell.text > '9') {
        shapes->decimals = true;
    } else {
        shapes->first_grouped = shapes->grouped++ == 0 ? line : shapes->first_grouped;
        shapes->padded |= end[-1] == '0';
    }
}

/* A writer that gives 1.250 its zero would not write 12, and decimals do not all have one length.
 */
static bool check_shapes(kj_reader *reader, const weight_shapes *shapes) {
    return !shapes->bare || shapes->decimals ||
           (!shapes->padded && shapes->grouped < TELLING_GROUPS) ||
           kj_fail_at(reader->error, reader->name, shapes->first_grouped,
                      "the weight is ambiguous: '.' may mark decimals or thousands; write numbers "
                      "without grouping");
}

/* The cell gets a terminator, or a comma after it could pass for a decimal one. */
static bool take_weight(kj_reader *reader, triples_state *state, kj_chars cell, double *weight) {
    char *end = reader->input->buffer + (cell.text + cell.length - reader->input->buffer);
    *end = '\0';
    if (!state->shapes.decimals)
        note_shape(&state->shapes, cell, reader->line);
    const char *text = kj_skip_blanks(cell.text);
    return (*text || kj_reader_fail(reader, "the field of the weight is empty")) &&
           kj_text_number(reader, &text, "a weight", weight) &&
           (!*kj_skip_blanks(text) || kj_text_fail_expected(reader, "a weight", cell.text));
}

static bool take_attribute(kj_reader *reader, const char *attributes, double *weight) {
    const char *text = strstr(attributes, "'weight':");
    const char *start = text ? kj_skip_blanks(text + strlen("'weight':")) : NULL;
    const char *end = start ? kj_number_scan(start, '.', weight) : NULL;
    if (*attributes != '{')
        return kj_text_fail_expected(reader, "attributes in braces", attributes);
    return !start || (end && (*end == ',' || *end == '}')) ||
           kj_text_fail_expected(reader, "a weight", start);
}

/* Trimming takes the empty last fields off a line of tabs. Between blanks, a date may be two. */
static bool check_count(kj_reader *reader, const kj_table *table, const kj_fields *fields) {
    size_t last = KJ_MAX(KJ_MAX(table->keys[0], table->keys[1]),
                         table->attributes ? 2 : table->weight % KJ_NO_COLUMN);
    bool loose =
        fields->count > last &&
        (table->separator == ' ' ? table->columns > 3
                                 : table->separator == '\t' && fields->count < table->columns);
    if (!fields->quotes_closed)
        return kj_reader_fail(reader, "a quoted field does not end on its line");
    return fields->count == table->columns || loose ||
           kj_reader_fail(reader, "the line has %zu field%s, but the table has %zu", fields->count,
                          fields->count == 1 ? "" : "s", table->columns);
}

static bool read_line(kj_reader *reader, triples_state *state, const char *line) {
    kj_table *table = &state->table;
    kj_fields fields;
    line = kj_with_leading_tabs(reader->input->buffer, line);
    kj_split_fields(line, table->separator, &fields);
    if (!kj_is_table_line(table, line, &fields) ||
        (state->header && *line == *state->header && strcmp(line, state->header) == 0))
        return true;
    if (table->titles > 0) {
        table->titles--;
        return true;
    }
    if (table->header && !state->header)
        return (state->header = kj_format(reader->error, "%s", line)) != NULL;
    kj_chars row;
    kj_chars dimension;
    double weight = 1;
    return check_count(reader, table, &fields) && take_key(reader, state, line, &fields, 0, &row) &&
           take_key(reader, state, line, &fields, 1, &dimension) &&
           (table->weight == KJ_NO_COLUMN ||
            take_weight(reader, state, fields.cells[table->weight], &weight)) &&
           (!table->attributes || take_attribute(reader, fields.cells[2].text, &weight)) &&
           kj_keyed_add_triple(reader, row, dimension, weight);
}

static bool read_triples(kj_reader *reader) {
    kj_input *input = reader->input;
    if (!kj_input_want(input, KJ_TELLING_TEXT, reader->error))
        return false;
    triples_state state = {.table = kj_table_of(input->next, input->ended)};
    if (state.table.fault)
        return kj_reader_fail(reader, "this is no table of row, dimension and weight: %s",
                              state.table.fault);
    const char *line;
    bool ok = kj_text_next_line(reader, &line);
    while (ok && line)
        ok = read_line(reader, &state, line) && kj_text_next_line(reader, &line);
    free(state.header);
    return ok && check_shapes(reader, &state.shapes);
}

const kj_file_format kj_format_triples = {
    .name = "triples",
    .extensions = {".csv", ".tsv", ".edges", ".edgelist"},
    .content = KJ_TRIPLES,
    .in_folders = KJ_NEVER,
    .fits_name = fits_name,
    .vagueness = 5,
    .suggests_text = suggests_text,
    .read = read_triples,
};
