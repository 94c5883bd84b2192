/* Joins two small matrices with libknnjoin, or two files if they are named.
 *
 *     cc library_example.c $(pkg-config --cflags --libs knnjoin) -o example
 */
#include <inttypes.h>
#include <stdio.h>

#include <knnjoin/knnjoin.h>

static int print_row(void *user, uint32_t row, const knnjoin_neighbour *neighbours, size_t count) {
    FILE *out = (FILE *)user;
    for (size_t i = 0; i < count; i++)
        fprintf(out, "%" PRIu32 "\t%" PRIu32 "\t%g\n", row, neighbours[i].id, neighbours[i].score);
    return ferror(out);
}

static knnjoin_status join_matrices(knnjoin *join) {
    const int64_t starts[] = {0, 2, 3, 5};
    const int32_t dims[] = {0, 7, 7, 0, 9};
    const float weights[] = {1, 2, 3, 4, 0.5F};
    const knnjoin_csr matrix = {3, starts, dims, weights};
    return knnjoin_join_csr(join, &matrix, &matrix, print_row, stdout);
}

int main(int argc, char **argv) {
    knnjoin *join = knnjoin_create();
    if (!join)
        return 1;
    knnjoin_status status = knnjoin_set(join, "k", "2");
    if (status == KNNJOIN_OK)
        status = argc == 3 ? knnjoin_join_files(join, argv[1], argv[2], print_row, stdout)
                           : join_matrices(join);
    if (status != KNNJOIN_OK)
        fprintf(stderr, "%s\n", knnjoin_message(join));
    knnjoin_destroy(join);
    return status != KNNJOIN_OK;
}
