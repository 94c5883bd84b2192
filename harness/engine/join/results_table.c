/* Results as TSV or CSV: one line a neighbour. */
#include "base/csv.h"
#include "base/number.h"
#include "harness/engine/join/result_writer.h"

static char separator_of(const kj_result_writer *writer) {
    return writer->layout.format == KJ_RESULTS_CSV ? ',' : '\t';
}

static bool write_header(kj_result_writer *writer, kj_error *error) {
    (void)error;
    if (writer->layout.omit_header)
        return true;
    char separator = separator_of(writer);
    fprintf(writer->stream, "r%crank%cs%cscore", separator, separator, separator);
    if (writer->layout.names)
        fprintf(writer->stream, "%cr_name%cs_name", separator, separator);
    if (writer->layout.files)
        fprintf(writer->stream, "%cr_file%cs_file", separator, separator);
    if (writer->layout.precursors)
        fprintf(writer->stream, "%cr_precursor%cs_precursor", separator, separator);
    putc_unlocked('\n', writer->stream);
    return true;
}

static void write_text(kj_result_writer *writer, const char *text) {
    putc_unlocked(separator_of(writer), writer->stream);
    kj_table_write_cell(writer->stream, separator_of(writer), text);
}

/* A row without a name goes by its id. */
static bool write_name(kj_result_writer *writer, kj_names *names, uint32_t id, kj_error *error) {
    const char *name = kj_name_of(names, id, error);
    if (!name)
        return false;
    if (*name)
        write_text(writer, name);
    else
        fprintf(writer->stream, "%c%u", separator_of(writer), id);
    return true;
}

/* Empty for a row without one. */
static bool write_precursor(kj_result_writer *writer, kj_precursors *table, uint32_t id,
                            kj_error *error) {
    const kj_stored_precursor *stored = kj_precursor_of(table, id, error);
    char text[KJ_NUMBER_SIZE] = "";
    if (stored && stored->key > 0)
        kj_number_write(stored->key, text);
    fprintf(writer->stream, "%c%s", separator_of(writer), text);
    return stored != NULL;
}

static bool write_lines(kj_result_writer *writer, uint32_t r, const kj_neighbour *neighbours,
                        size_t count, kj_error *error) {
    char separator = separator_of(writer);
    char line[4 * KJ_NUMBER_SIZE];
    size_t r_length = kj_whole_write(r, line);
    line[r_length++] = separator;
    for (size_t i = 0; i < count; i++) {
        size_t length = r_length + kj_whole_write(i + 1, line + r_length);
        line[length++] = separator;
        length += kj_whole_write(neighbours[i].id, line + length);
        line[length++] = separator;
        length += kj_number_write(neighbours[i].score, line + length);
        fwrite_unlocked(line, 1, length, writer->stream);
        if (writer->layout.names && !(write_name(writer, writer->r_names, r, error) &&
                                      write_name(writer, writer->s_names, neighbours[i].id, error)))
            return false;
        if (writer->layout.files) {
            write_text(writer, kj_dataset_file_of(writer->layout.r, r));
            write_text(writer, kj_dataset_file_of(writer->layout.s, neighbours[i].id));
        }
        if (writer->layout.precursors &&
            !(write_precursor(writer, writer->r_precursors, r, error) &&
              write_precursor(writer, writer->s_precursors, neighbours[i].id, error)))
            return false;
        putc_unlocked('\n', writer->stream);
    }
    return true;
}

const kj_result_methods kj_table_results = {write_header, write_lines, NULL};
