/* Conformance cases, in memory and as text. */
#include "harness/bench/verify/case.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "base/io.h"
#include "base/memory.h"
#include "base/number.h"
#include "base/output.h"
#include "harness/engine/join/settings.h"

/* Also called for a new row, so that even an empty row's features have an address. */
static bool reserve_feature(kj_case_side *side, kj_error *error) {
    return kj_reserve(&side->features, &side->feature_capacity, side->feature_count + 1,
                      sizeof *side->features, error);
}

bool kj_case_add_row(kj_case_side *side, uint32_t id, uint32_t block, kj_error *error) {
    if (!kj_reserve(&side->rows, &side->row_capacity, side->count + 1, sizeof *side->rows, error) ||
        !reserve_feature(side, error))
        return false;
    side->rows[side->count++] =
        (kj_case_row){.first = side->feature_count, .id = id, .block = block};
    return true;
}

bool kj_case_add_feature(kj_case_side *side, kj_feature feature, kj_error *error) {
    if (!reserve_feature(side, error))
        return false;
    side->features[side->feature_count++] = feature;
    side->rows[side->count - 1].nnz++;
    return true;
}

size_t kj_case_block_end(const kj_case_side *side, size_t first) {
    size_t end = first;
    while (end < side->count && side->rows[end].block == side->rows[first].block)
        end++;
    return end;
}

kj_row kj_case_unpack_row(const kj_case_side *side, size_t row, uint32_t *dims, float *weights) {
    const kj_feature *features = kj_case_features(side, row);
    uint32_t nnz = side->rows[row].nnz;
    for (uint32_t i = 0; i < nnz; i++) {
        dims[i] = features[i].dim;
        weights[i] = features[i].weight;
    }
    return (kj_row){dims, weights, nnz, side->rows[row].id};
}

void kj_case_free(kj_case *input) {
    free(input->r.rows);
    free(input->r.features);
    free(input->s.rows);
    free(input->s.features);
    *input = (kj_case){0};
}

/* A case as text that can be read, edited and replayed. */

enum { LARGEST_FILE = 256 << 20, LARGEST_K = 1 << 20 };

/* Version 2 has windows. A case without one is written as version 1. */
static const char *const first_lines[] = {"knnjoin-case 1", "knnjoin-case 2"};
static const char blanks[] = " \t\r";

static void print_side(FILE *stream, const kj_case_side *side, char letter, const char *indent) {
    for (size_t row = 0; row < side->count; row++) {
        if (row > 0 && side->rows[row].block != side->rows[row - 1].block)
            fprintf(stream, "%sblock\n", indent);
        fprintf(stream, "%s%c %u", indent, letter, side->rows[row].id);
        if (side->rows[row].precursor > 0)
            fprintf(stream, " @%u", side->rows[row].precursor);
        const kj_feature *features = kj_case_features(side, row);
        for (uint32_t i = 0; i < side->rows[row].nnz; i++) {
            /* As a double, so that reading it back rounds nothing. */
            char weight[KJ_NUMBER_SIZE];
            kj_number_write(features[i].weight, weight);
            fprintf(stream, " %u:%s", features[i].dim, weight);
        }
        fputc('\n', stream);
    }
}

void kj_case_print(FILE *stream, const kj_case *input, const char *indent) {
    fprintf(stream, "%sk %u\n", indent, input->k);
    if (input->threads > 1)
        fprintf(stream, "%sthreads %d\n", indent, input->threads);
    if (input->min_score > 0) {
        char score[KJ_NUMBER_SIZE];
        kj_number_write(input->min_score, score);
        fprintf(stream, "%smin-score %s\n", indent, score);
    }
    if (input->exclude_self)
        fprintf(stream, "%sexclude-self\n", indent);
    if (input->windowed)
        fprintf(stream, "%swindow %u\n", indent, input->window);
    print_side(stream, &input->r, 'r', indent);
    print_side(stream, &input->s, 's', indent);
}

bool kj_case_save(const kj_case *input, const char *path, kj_error *error) {
    kj_output *output = kj_output_open(path, error);
    if (!output)
        return false;
    fprintf(kj_output_stream(output), "%s\n", first_lines[input->windowed]);
    kj_case_print(kj_output_stream(output), input, "");
    return kj_output_commit(output, error);
}

typedef struct {
    kj_case *input;
    char *rest; /* of the line */
    uint32_t block;
    kj_error *error;
} reader;

/* "" at the end of the line. */
static char *next_word(reader *from) {
    char *word = from->rest + strspn(from->rest, blanks);
    from->rest = word + strcspn(word, blanks);
    if (*from->rest)
        *from->rest++ = '\0';
    return word;
}

static bool read_whole(reader *from, const char *word, uint64_t least, uint64_t most,
                       uint32_t *value) {
    uint64_t number;
    if (!kj_whole_read(word, &number) || number < least || number > most)
        return kj_fail(from->error, "found '%.40s' where a whole number from %llu to %llu belongs",
                       word, (unsigned long long)least, (unsigned long long)most);
    *value = (uint32_t)number;
    return true;
}

static bool read_features(reader *from, kj_case_side *side) {
    kj_feature feature;
    for (uint64_t least = 0;; least = (uint64_t)feature.dim + 1) {
        char *weight = next_word(from);
        if (!*weight)
            return true;
        const char *dim = strsep(&weight, ":");
        double value;
        if (!read_whole(from, dim, least, KJ_MAX_DIMENSION, &feature.dim))
            return false;
        if (!weight || !kj_number_read(weight, &value) || fabs(value) > FLT_MAX ||
            (float)value == 0)
            return kj_fail(from->error, "dimension %s needs a weight that is a non-zero float",
                           dim);
        feature.weight = (float)value;
        if (!kj_case_add_feature(side, feature, from->error))
            return false;
    }
}

static bool read_precursor(reader *from, kj_case_row *row) {
    return from->rest[strspn(from->rest, blanks)] != '@' ||
           read_whole(from, next_word(from) + 1, 1, INT32_MAX, &row->precursor);
}

static bool read_row(reader *from, kj_case_side *side) {
    uint64_t least = side->count ? (uint64_t)side->rows[side->count - 1].id + 1 : 0;
    uint64_t most = side == &from->input->s ? least : KJ_NO_ROW - 1;
    uint32_t id;
    return read_whole(from, next_word(from), least, most, &id) &&
           kj_case_add_row(side, id, from->block, from->error) &&
           read_precursor(from, &side->rows[side->count - 1]) && read_features(from, side);
}

static bool read_setting(reader *from, const char *key) {
    kj_case *input = from->input;
    uint32_t threads = (uint32_t)input->threads;
    bool ok = true;
    if (strcmp(key, "k") == 0)
        ok = read_whole(from, next_word(from), 1, LARGEST_K, &input->k);
    else if (strcmp(key, "threads") == 0)
        ok = read_whole(from, next_word(from), 1, KJ_MAX_THREADS, &threads);
    else if (strcmp(key, "min-score") == 0)
        ok = kj_number_read(next_word(from), &input->min_score) ||
             kj_fail(from->error, "min-score needs a number");
    else if (strcmp(key, "exclude-self") == 0)
        input->exclude_self = true;
    else if (strcmp(key, "window") == 0)
        ok = input->windowed = read_whole(from, next_word(from), 0, INT32_MAX, &input->window);
    else if (strcmp(key, "block") == 0)
        from->block++;
    else
        ok = kj_fail(from->error, "unknown word '%.40s'", key);
    input->threads = (int)threads;
    return ok && (!*next_word(from) || kj_fail(from->error, "too many words after '%s'", key));
}

static bool read_line(reader *from) {
    const char *key = next_word(from);
    if (!*key || *key == '#')
        return true;
    if (strcmp(key, "r") == 0 || strcmp(key, "s") == 0)
        return read_row(from, *key == 'r' ? &from->input->r : &from->input->s);
    return read_setting(from, key);
}

static bool read_lines(char *text, const char *path, kj_case *input, kj_error *error) {
    char *first = strsep(&text, "\n");
    first[strcspn(first, "\r")] = '\0';
    if (strcmp(first, first_lines[0]) != 0 && strcmp(first, first_lines[1]) != 0)
        return kj_fail_at(error, path, 1,
                          "not a case that this version reads: expected '%s' or '%s'",
                          first_lines[0], first_lines[1]);
    reader from = {.input = input, .error = error};
    for (uint64_t line = 2; (from.rest = strsep(&text, "\n")); line++) {
        if (!read_line(&from)) {
            kj_error_locate(error, path, line);
            return false;
        }
    }
    return (input->k && input->r.count && input->s.count) ||
           kj_fail_at(error, path, 0, "a case needs k, a row of R and a row of S");
}

bool kj_case_load(const char *path, kj_case *input, kj_error *error) {
    *input = (kj_case){.threads = 1};
    size_t size;
    char *text = kj_read_file(path, LARGEST_FILE, &size, error);
    bool ok = text &&
              (strlen(text) == size || kj_fail_at(error, path, 0, "not a case: it is not text")) &&
              read_lines(text, path, input, error);
    free(text);
    if (!ok)
        kj_case_free(input);
    return ok;
}
