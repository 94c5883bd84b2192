#include "datagen/formats/parts/table.h"

#include <math.h>
#include <string.h>
#include <strings.h>

enum { SAMPLED_LINES = 200, MOST_TITLES = 5, MOST_UNNAMED_COLUMNS = 5 };

/* Seconds since 1970, from 1985 on; milliseconds and finer are larger still. */
#define EARLIEST_TIME 5e8

#define NAME_COLUMNS "; give it a header such as row,dimension,weight,time"

static bool opens_comment(const char *line) {
    return *line == '#' || *line == '%';
}

const char *kj_with_leading_tabs(const char *start, const char *line) {
    while (line > start && line[-1] == '\t' && !opens_comment(line))
        line--;
    return line;
}

static size_t count_filled(const kj_fields *fields) {
    size_t filled = 0;
    for (size_t i = 0; i < KJ_MIN(fields->count, KJ_MOST_COLUMNS); i++)
        filled += fields->cells[i].length > 0;
    return filled;
}

/* A key may be a hashtag, so a comment has a blank after its mark, or does not fit the table. */
bool kj_is_table_line(const kj_table *table, const char *line, const kj_fields *fields) {
    if (opens_comment(line))
        return fields->count == table->columns && !opens_comment(line + 1) &&
               (!kj_is_blank(line[1]) || (line[1] == '\t' && table->separator == '\t'));
    return fields->count > 0 && (fields->cells[0].length > 0 || count_filled(fields) > 0);
}

/* The first lines that are not blank, as the reader will see them. */
typedef struct {
    const char *lines[SAMPLED_LINES];
    size_t count;
    const char *comment; /* the last one before the table, without its mark; or NULL */
} sample;

static void take_sample(const char *text, bool whole, sample *first) {
    const char *start = text;
    for (first->count = 0; first->count < SAMPLED_LINES;) {
        do
            text = kj_skip_line_start(text + strspn(text, "\r\n"));
        while (*text == '\r' || *text == '\n');
        size_t length = strcspn(text, "\r\n");
        if (length == 0 || (!text[length] && !whole && first->count > 0))
            return;
        first->lines[first->count++] = kj_with_leading_tabs(start, text);
        text += length;
    }
}

/* NaN for what is no number. */
static double number_in(kj_chars cell) {
    for (const char *mark = ".,"; *mark && cell.length > 0; mark++) {
        double value;
        if (kj_number_scan(cell.text, *mark, &value) == cell.text + cell.length)
            return value;
    }
    return NAN;
}

/* How a separator parts the sample. */
typedef struct {
    size_t lines;            /* but for comments and titles */
    size_t columns, fitting; /* the commonest count of fields above 1, and the lines that have it */
    size_t numbers[3];       /* in the first fields */
    size_t decimal_commas;   /* in the third, or NetworkX's braces */
} parting;

static parting part_sample(const sample *first, char separator) {
    parting found = {.columns = 2};
    size_t lines[KJ_MOST_COLUMNS + 2] = {0};
    for (size_t i = 0, titles = 0; i < first->count; i++) {
        const char *line = first->lines[i];
        kj_fields fields;
        kj_split_fields(line, separator, &fields);
        if (opens_comment(line) ? kj_is_blank(line[1]) || fields.count == 1
                                : fields.count == 1 && found.lines == 0 && titles++ < MOST_TITLES)
            continue;
        found.lines++;
        lines[KJ_MIN(fields.count, KJ_MOST_COLUMNS + 1U)]++;
        for (size_t at = 0; at < KJ_MIN(fields.count, KJ_COUNT_OF(found.numbers)); at++) {
            kj_chars cell = fields.cells[at];
            if (isnan(number_in(cell)) && !(at == 2 && *cell.text == '{'))
                continue;
            found.numbers[at]++;
            found.decimal_commas +=
                at == 2 && (*cell.text == '{' || memchr(cell.text, ',', cell.length));
        }
    }
    for (size_t count = 2; count < KJ_COUNT_OF(lines); count++)
        found.columns = lines[count] >= lines[found.columns] ? count : found.columns;
    found.fitting = 2 * lines[found.columns] >= found.lines ? lines[found.columns] : 0;
    return found;
}

/* Rises with the lines that fit, and with their numbers. Blanks occur inside names, so they beat
 * another separator only where they alone give three numbers, or explain a comma. */
static size_t merit_of(parting found, char separator) {
    size_t most = (found.lines + 1) / 2;
    bool keys = found.numbers[0] >= most && found.numbers[1] >= most;
    bool weights = found.numbers[2] >= most;
    if (separator == ' ')
        return found.fitting * ((keys && weights) || found.decimal_commas >= most ? 3 : 1);
    return found.fitting * (2U + 2U * keys + 2U * weights);
}

static void choose_separator(const sample *first, kj_table *table) {
    size_t best = 0;
    for (const char *separator = "\t:;|, "; *separator; separator++) {
        parting found = part_sample(first, *separator);
        if (merit_of(found, *separator) > best) {
            best = merit_of(found, *separator);
            table->separator = *separator;
            table->columns = found.columns;
        }
    }
}

/* Takes the comments and titles out of the sample. */
static void keep_table_lines(sample *first, kj_table *table) {
    size_t kept = 0;
    for (size_t i = 0; i < first->count; i++) {
        kj_fields fields;
        kj_split_fields(first->lines[i], table->separator, &fields);
        if (!kj_is_table_line(table, first->lines[i], &fields)) {
            if (kept == 0 && opens_comment(first->lines[i]))
                first->comment = kj_skip_blanks(first->lines[i] + 1);
            continue;
        }
        bool title = kept == 0 && table->titles < MOST_TITLES && count_filled(&fields) == 1 &&
                     !kj_is_digit(*fields.cells[0].text);
        table->titles += title;
        if (!title)
            first->lines[kept++] = first->lines[i];
    }
    first->count = kept;
}

/* What a column holds in the sample, below its first line if there are more. */
typedef struct {
    size_t filled, numbers;
    size_t fractions, times; /* among the numbers */
    size_t dates;            /* other texts that start with a digit */
    kj_chars top;            /* in the first line */
    bool top_recurs;
    size_t steps;      /* lines whose number is their place in the table */
    size_t attributes; /* in braces */
} column;

static void count_cell(column *values, kj_chars cell) {
    double number = number_in(cell);
    values->filled += cell.length > 0;
    values->attributes += cell.length > 0 && *cell.text == '{';
    values->numbers += isnan(number) ? 0 : 1;
    values->fractions += !isnan(number) && number != floor(number);
    values->times += number >= EARLIEST_TIME;
    values->dates += isnan(number) && cell.length > 0 && kj_is_digit(*cell.text);
}

/* A header lacks the name of a first column of row labels, as R writes it. */
static void survey(const sample *first, const kj_table *table, column *columns) {
    kj_fields fields;
    kj_split_fields(first->lines[0], table->separator, &fields);
    size_t unnamed = fields.count + 1 == table->columns && first->count > 1 && table->columns > 3 &&
                     isnan(number_in(fields.cells[2]));
    for (size_t at = unnamed; at < KJ_MIN(table->columns, fields.count + unnamed); at++)
        columns[at].top = fields.cells[at - unnamed];
    for (size_t i = first->count > 1; i < first->count; i++) {
        kj_split_fields(first->lines[i], table->separator, &fields);
        for (size_t at = 0; at < KJ_MIN(table->columns, fields.count); at++) {
            count_cell(&columns[at], fields.cells[at]);
            columns[at].steps += number_in(fields.cells[at]) == (double)i;
            for (size_t key = 0; i > 0 && at < 2 && key < 2; key++)
                columns[key].top_recurs |= kj_same_chars(columns[key].top, fields.cells[at]);
        }
    }
}

static bool is_letter(char c) {
    return (unsigned char)((c | ' ') - 'a') < 26;
}

/* Whether one of the words of a name, such as userId or play_count, is in the list or its plural.
 */
static bool has_word(kj_chars name, const char *list) {
    for (size_t start = 0, end = 0; start < name.length; start = KJ_MAX(end, start + 1)) {
        const char *text = name.text;
        for (end = start; end < name.length && is_letter(text[end]); end++)
            if (end > start && text[end] < 'a' && text[end - 1] >= 'a')
                break;
        for (const char *word = list; *word; word += strspn(word, " ")) {
            size_t length = strcspn(word, " ");
            bool plural = end - start == length + 1 && (text[end - 1] | ' ') == 's';
            if ((end - start == length || plural) && strncasecmp(text + start, word, length) == 0)
                return true;
            word += length;
        }
    }
    return false;
}

static bool names_row(kj_chars name) {
    return has_word(name,
                    "row u i user userid uid customer reviewer visitor visitorid person source "
                    "src from doc docid document query cell");
}

static bool names_dimension(kj_chars name) {
    return has_word(name, "col column j dim dimension item itemid iid asin movie movieid product "
                          "target dst to term word feature gene");
}

static bool names_key(kj_chars name) {
    return names_row(name) || names_dimension(name) ||
           has_word(name, "id name node protein drug compound disease author paper actor artist "
                          "song track book tag");
}

static bool is_numeric(const column *values) {
    return 2 * values->numbers > values->filled;
}

static bool is_weight(const column *values) {
    return is_numeric(values) && !has_word(values->top, "id") &&
           has_word(values->top,
                    "weight rating overall value val count score play playcount star freq "
                    "frequency tf tfidf quantity amount similarity data");
}

static bool is_time(const column *values) {
    return has_word(values->top, "time timestamp ts unixts date datetime day year");
}

static bool has_header(const sample *first, const kj_table *table, const column *columns) {
    const column *row = &columns[0];
    if (row->top.length == 0 &&
        table->columns > 2) /* pandas numbers the columns that have no name */
        return isnan(number_in(columns[1].top)) ||
               (number_in(columns[1].top) == 0 && number_in(columns[2].top) == 1);
    if (!isnan(number_in(row->top)) || !isnan(number_in(columns[1].top)))
        return false;
    for (size_t at = 0; first->count > 1 && at < table->columns; at++)
        if (isnan(number_in(columns[at].top)) && columns[at].top.length > 0 &&
            (is_numeric(&columns[at]) ||
             (columns[at].dates > 0 && at > 1 && !kj_is_digit(*columns[at].top.text))))
            return true;
    kj_fields second;
    kj_split_fields(first->lines[first->count > 1], table->separator, &second);
    bool keys_alike = first->count > 1 && names_key(second.cells[0]);
    bool numbered = strcspn(row->top.text, "0123456789") < row->top.length;
    return names_key(row->top) && names_key(columns[1].top) &&
           (!numbered || (!keys_alike && !row->top_recurs && !columns[1].top_recurs)) &&
           (table->columns == 2 || isnan(number_in(columns[2].top)));
}

static const char *place_unnamed(kj_table *table, const column *columns) {
    const column *third = &columns[2];
    table->attributes =
        table->separator == ' ' && table->columns > 2 && third->attributes == third->filled;
    if (table->attributes)
        return NULL;
    if (table->columns > 3 && columns[0].steps == columns[0].filled && columns[0].steps > 1 &&
        is_numeric(&columns[3]) && columns[3].times == 0)
        return "its first column may only number the lines" NAME_COLUMNS;
    if (table->columns > MOST_UNNAMED_COLUMNS)
        return "it has too many columns for triples. Save a dense table as a sparse matrix, or "
               "else "
               "give it a header such as row,dimension,weight,time";
    if (table->columns == 2 || third->filled == 0 ||
        (table->columns == 3 && third->dates > 0 && third->numbers == 0))
        return NULL;
    if (!is_numeric(third) || third->times == third->numbers)
        return "its third column does not look like weights" NAME_COLUMNS;
    table->weight = 2;
    return NULL;
}

static bool numbers_the_lines(const column *first) {
    return first->top.length == 0 || has_word(first->top, "unnamed");
}

static bool can_be_key(const kj_table *table, const column *columns, size_t at) {
    const column *values = &columns[at];
    return at != table->weight && !(at == 0 && table->columns > 2 && numbers_the_lines(values)) &&
           (names_key(values->top) ||
            !(is_time(values) && table->columns > 3 && values->times + values->dates > 0)) &&
           !kj_same_chars(values->top, (kj_chars){"rank", 4});
}

static size_t find_key(const kj_table *table, const column *columns,
                       bool (*is_named)(kj_chars name), size_t taken) {
    for (size_t at = 0; at < table->columns; at++)
        if (at != taken && can_be_key(table, columns, at) && is_named(columns[at].top))
            return at;
    return KJ_NO_COLUMN;
}

static bool is_any_name(kj_chars name) {
    (void)name;
    return true;
}

/* Such as the first column of a database's table. */
static bool is_no_serial(kj_chars name) {
    return name.length > strlen("index") || !has_word(name, "id index");
}

/* A name that tells its role counts before the order of the columns, but not past the weights: what
 * follows those is about the entry, such as the source of a rating. */
static const char *place_keys(kj_table *table, const column *columns) {
    kj_table front = *table;
    size_t first = find_key(table, columns, is_any_name, KJ_NO_COLUMN);
    size_t second = find_key(table, columns, is_any_name, first);
    if (second == KJ_NO_COLUMN)
        return "it has no two columns for the row and the dimension";
    front.columns = table->weight > second ? KJ_MIN(table->weight, table->columns) : table->columns;
    size_t row = find_key(&front, columns, names_row, KJ_NO_COLUMN);
    size_t dimension = find_key(&front, columns, names_dimension, row);
    if (row == KJ_NO_COLUMN ||
        (row > second && dimension == KJ_NO_COLUMN && is_no_serial(columns[first].top)))
        row = first;
    if (dimension == KJ_NO_COLUMN || dimension == row ||
        (dimension > second && !names_row(columns[row].top)))
        dimension = find_key(&front, columns, is_no_serial, row);
    table->keys[0] = row;
    table->keys[1] =
        dimension == KJ_NO_COLUMN ? find_key(table, columns, is_any_name, row) : dimension;
    return NULL;
}

static const char *place_named(kj_table *table, const column *columns) {
    for (size_t at = table->columns; table->columns > 2 && at-- > 0;)
        if (is_weight(&columns[at]) && (at > 1 || table->weight == KJ_NO_COLUMN))
            table->weight = at;
    if (table->columns == 2 && is_weight(&columns[1]))
        return "it has weights, but only one other column";
    const char *fault = place_keys(table, columns);
    if (fault || table->weight != KJ_NO_COLUMN)
        return fault;
    size_t candidates = 0;
    for (size_t at = 0; at < table->columns; at++) {
        const column *values = &columns[at];
        if (at != table->keys[0] && at != table->keys[1] && can_be_key(table, columns, at) &&
            is_no_serial(values->top) && is_numeric(values) && !is_time(values) &&
            !has_word(values->top, "id") && values->times < values->numbers) {
            table->weight = at;
            candidates++;
        }
    }
    bool labelled = numbers_the_lines(&columns[0]) && !names_key(columns[table->keys[0]].top);
    return candidates > 1 || labelled
               ? "it is not clear which column holds the weights. Save a dense table as a sparse "
                 "matrix, or else name that column 'weight'"
               : NULL;
}

static bool has_fractions(const column *values) {
    return values->numbers == values->filled && values->fractions > 0;
}

/* NumPy writes its header as a comment. */
static bool take_names(const char *comment, const kj_table *table, column *columns) {
    kj_fields fields;
    size_t keys = 0;
    kj_split_fields(comment ? comment : "", table->separator, &fields);
    for (size_t at = 0; fields.count == table->columns && at < fields.count; at++)
        keys += names_key(fields.cells[at]);
    for (size_t at = 0; keys >= 2 && at < fields.count; at++)
        columns[at].top = fields.cells[at];
    return keys >= 2;
}

static const char *place_columns(kj_table *table, const column *columns, bool named) {
    const char *fault = (named ? place_named : place_unnamed)(table, columns);
    for (size_t i = 0; !fault && i < KJ_COUNT_OF(table->keys); i++) {
        const column *keys = &columns[table->keys[i]];
        table->whole[i] = keys->numbers == keys->filled && keys->fractions == 0;
        if (has_fractions(keys) && !(named && names_key(keys->top)))
            fault = "its first two columns must be ids, but hold fractions. Save a dense table as "
                    "a sparse matrix, and peaks as MGF";
    }
    return fault;
}

kj_table kj_table_of(const char *text, bool whole) {
    kj_table table = {.keys = {0, 1}, .weight = KJ_NO_COLUMN};
    sample first = {0};
    take_sample(text, whole, &first);
    choose_separator(&first, &table);
    if (table.separator)
        keep_table_lines(&first, &table);
    if (!table.separator || first.count == 0) {
        table.fault = "its lines are not two or more fields each";
        return table;
    }
    if (table.columns > KJ_MOST_COLUMNS) {
        table.fault = "it has too many columns for triples. Save a dense table as a sparse matrix";
        return table;
    }
    column columns[KJ_MOST_COLUMNS] = {0};
    survey(&first, &table, columns);
    table.header = has_header(&first, &table, columns);
    bool named = table.header || take_names(first.comment, &table, columns);
    table.fault = place_columns(&table, columns, named);
    bool numbered = table.whole[0] && table.whole[1];
    table.plain = numbered ||
                  (!table.fault && table.header && names_key(columns[table.keys[0]].top)) ||
                  (table.weight != KJ_NO_COLUMN && first.count > 1 &&
                   columns[table.weight].numbers == first.count - 1);
    return table;
}
