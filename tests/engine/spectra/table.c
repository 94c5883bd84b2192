#include "tests/engine/spectra/table.h"

#include <jansson.h>
#include <string.h>

const char *column_of(const char *table, const char *name) {
    static char cells[1 << 16];
    size_t column = 0;
    for (const char *cell = table;
         strcspn(cell, "\t\n") != strlen(name) || strncmp(cell, name, strlen(name)) != 0;
         column++) {
        cell += strcspn(cell, "\t\n");
        if (*cell++ != '\t')
            fail_test("no column is named %s", name);
    }
    size_t used = 0;
    for (const char *line = strchr(table, '\n') + 1; *line; line = strchr(line, '\n') + 1) {
        const char *cell = line;
        for (size_t i = 0; i < column; i++)
            cell += strcspn(cell, "\t") + 1;
        size_t length = strcspn(cell, "\t\n");
        if (used + length + 2 > sizeof cells)
            fail_test("the column %s is too long", name);
        *(char *)mempcpy(cells + used, cell, length) = '|';
        used += length + 1;
    }
    cells[used] = '\0';
    return cells;
}

uint64_t count_in_record(const char *path, const char *name) {
    json_t *record = json_load_file(path, 0, NULL);
    assert_true(json_is_integer(json_object_get(record, name)));
    uint64_t count = (uint64_t)json_integer_value(json_object_get(record, name));
    json_decref(record);
    return count;
}
