/* An outside tool, written from docs/outside-tools.md alone. `fault=NAME` makes it misbehave. */
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MOST_ROWS = 64, MOST_COLUMNS = 64, MOST_ENTRIES = MOST_ROWS * MOST_COLUMNS };

typedef struct {
    int64_t rows;
    float cells[MOST_ROWS][MOST_COLUMNS];
} matrix;

static const char *fault = "";

static bool is(const char *name) {
    return strcmp(fault, name) == 0;
}

static void read_all(void *into, size_t size, int64_t count, FILE *file) {
    if (!file || fread(into, size, (size_t)count, file) != (size_t)count)
        exit(EXIT_FAILURE);
}

static void read_matrix(const char *path, matrix *into) {
    static int64_t header[3], starts[MOST_ROWS + 1];
    static int32_t indices[MOST_ENTRIES];
    static float weights[MOST_ENTRIES];
    FILE *file = fopen(path, "rb");
    read_all(header, sizeof *header, 3, file);
    if (header[0] > MOST_ROWS || header[1] > MOST_COLUMNS)
        exit(EXIT_FAILURE);
    into->rows = header[0];
    read_all(starts, sizeof *starts, header[0] + 1, file);
    read_all(indices, sizeof *indices, header[2], file);
    read_all(weights, sizeof *weights, header[2], file);
    fclose(file);
    for (int64_t row = 0; row < into->rows; row++)
        for (int64_t at = starts[row]; at < starts[row + 1]; at++)
            into->cells[row][indices[at]] = weights[at];
}

/* Writes the k best, worst first. */
static void search(const float *query, const matrix *s, uint32_t k, int32_t *ids, float *scores) {
    bool taken[MOST_ROWS] = {0};
    for (uint32_t place = k; place-- > 0;) {
        ids[place] = -1;
        for (int32_t row = 0; row < s->rows; row += is("lossy") ? 2 : 1) {
            float score = 0;
            for (size_t column = 0; column < MOST_COLUMNS; column++)
                score += query[column] * s->cells[row][column];
            if (!taken[row] && (ids[place] < 0 || score > scores[place])) {
                ids[place] = row;
                scores[place] = score;
            }
        }
        if (ids[place] >= 0 && !is("twice"))
            taken[ids[place]] = true;
        ids[place] += is("stranger") ? MOST_ROWS : 0;
        scores[place] *= is("inflate") ? 1.1F : 1;
        scores[place] = is("no_scores") ? NAN : scores[place];
    }
}

static void end_badly(void) {
    if (is("crash") && fputs("first line\nthe last words\n", stderr) >= 0)
        abort();
    if (is("hang") && fork() == 0) { /* leaves its number, for the test to look for */
        FILE *file = fopen("grandchild", "w");
        fprintf(file, "%d", getpid());
        fclose(file);
    }
    if (is("hang"))
        pause();
    if (is("decline"))
        exit(puts("declined not my kind of data") < 0);
}

int main(int argc, char **argv) {
    static matrix r, s;
    static int32_t ids[MOST_ROWS * MOST_ROWS];
    static float scores[MOST_ROWS * MOST_ROWS];
    for (int i = 6; i < argc; i++)
        fault = strncmp(argv[i], "fault=", 6) == 0 ? argv[i] + 6 : fault;
    end_badly();
    read_matrix(argv[1], &r);
    read_matrix(argv[2], &s);
    uint32_t header[] = {(uint32_t)r.rows, (uint32_t)strtol(argv[3], NULL, 10)};
    size_t k = header[1];
    for (size_t row = 0; row < header[0]; row++)
        search(r.cells[row], &s, header[1], ids + row * k, scores + row * k);
    FILE *out = fopen(argv[5], "wb");
    fwrite(header, sizeof *header, 2, out);
    fwrite(ids, sizeof *ids, header[0] * k, out);
    fwrite(scores, sizeof *scores, is("short") ? 0 : header[0] * k, out);
    if (!is("mute"))
        printf("chatter\nversion tool 1.0\nbuild_s %s\nsearch_s 2e-6\n",
               is("slow") ? "999" : "1e-6");
    return fclose(out) != 0;
}
