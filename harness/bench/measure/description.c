#include "harness/bench/measure/description.h"

#include <fcntl.h>
#include <math.h>
#include <unistd.h>

#include "base/memory.h"
#include "harness/engine/storage/page_writer.h"

typedef struct {
    kj_description *description;
    kj_stream_values nonzeros, norms; /* of each row */
    kj_map counts;
    kj_sink pages;
} survey;

static bool add_row(void *self, const kj_row *row, const kj_row_tag *tag, kj_error *error) {
    survey *so_far = self;
    kj_description *description = so_far->description;
    double sum = 0;
    double squares = 0;
    for (uint32_t i = 0; i < row->nnz; i++) {
        double weight = row->weights[i];
        sum += weight;
        squares += weight * weight;
        description->negative_weights += weight < 0;
        description->weight_min = KJ_MIN(description->weight_min, weight);
        description->weight_max = KJ_MAX(description->weight_max, weight);
    }
    description->weight_sum += sum;
    description->empty_rows += row->nnz == 0;
    return kj_stream_values_add(&so_far->nonzeros, row->nnz, error) &&
           kj_stream_values_add(&so_far->norms, sqrt(squares), error) &&
           kj_map_count(&so_far->counts, row->dims, row->nnz, error) &&
           so_far->pages.put(so_far->pages.self, row, &(kj_row_tag){.precursor = tag->precursor},
                             error);
}

static void conclude(survey *whole) {
    kj_description *description = whole->description;
    const kj_dataset_facts *facts = &description->facts;
    size_t rows = facts->rows;
    description->dimensions =
        KJ_MAX(facts->dimensions, KJ_MAX(facts->history.columns, facts->history.term_count));
    description->row_nonzeros = kj_stream_values_distribution(&whole->nonzeros);
    description->row_norm = kj_stream_values_distribution(&whole->norms);
    description->skew = kj_dimension_skew_of(&whole->counts);
    if (rows > 1)
        description->mean_shared_dimensions =
            description->skew.sharing_pairs / ((double)rows * (double)(rows - 1) / 2);
}

static bool keep_own_page_size(const kj_source *source, uint32_t *page_size, kj_error *error) {
    if (*page_size || source->path_count != 1 || !kj_is_page_file(source->paths[0]))
        return true;
    kj_dataset_facts facts;
    if (!kj_dataset_peek(source, &facts, error))
        return false;
    *page_size = facts.page_size;
    return true;
}

static bool survey_rows(const kj_source *source, kj_page_writer *writer,
                        kj_description *description, kj_error *error) {
    *description = (kj_description){.weight_min = INFINITY, .weight_max = -INFINITY};
    survey rows = {.description = description, .pages = kj_page_writer_sink(writer)};
    kj_dataset_history history;
    bool ok = kj_dataset_read(source, (kj_sink){add_row, &rows}, &history, error) &&
              kj_page_writer_finish(writer, &history, &description->facts, error);
    if (ok)
        conclude(&rows);
    kj_stream_values_release(&rows.nonzeros);
    kj_stream_values_release(&rows.norms);
    kj_map_release(&rows.counts);
    return ok;
}

/* The real writer counts the pages and hashes the rows; what it writes is thrown away. */
bool kj_describe(const kj_source *source, uint32_t page_size, kj_description *description,
                 kj_error *error) {
    static const char discard[] = "/dev/null";
    if (!keep_own_page_size(source, &page_size, error))
        return false;
    int descriptor = open(discard, O_WRONLY | O_CLOEXEC);
    if (descriptor < 0)
        return kj_fail_errno(error, discard, "open");
    kj_page_writer *writer =
        kj_page_writer_open(descriptor, discard, page_size, source->temporary_folder, error);
    bool ok = writer && survey_rows(source, writer, description, error);
    kj_page_writer_close(writer);
    close(descriptor);
    return ok;
}
