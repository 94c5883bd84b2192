#include "harness/engine/join/results.h"

#include "base/memory.h"
#include "datagen/formats/format.h"
#include "harness/engine/join/result_writer.h"

kj_result_format kj_result_format_of(const char *path) {
    static const struct {
        const char *extension;
        kj_result_format format;
    } known[] = {{".csv", KJ_RESULTS_CSV},          {".mtx", KJ_RESULTS_MTX},
                 {".npz", KJ_RESULTS_NPZ},          {".gt", KJ_RESULTS_GROUND_TRUTH},
                 {".bin", KJ_RESULTS_GROUND_TRUTH}, {".ibin", KJ_RESULTS_GROUND_TRUTH}};
    for (size_t i = 0; path && i < KJ_COUNT_OF(known); i++)
        if (kj_has_extension(path, known[i].extension))
            return known[i].format;
    return KJ_RESULTS_TSV;
}

static const kj_result_methods *methods_of(kj_result_format format) {
    if (format == KJ_RESULTS_MTX)
        return &kj_matrix_results;
    if (format == KJ_RESULTS_NPZ)
        return &kj_npz_results;
    return format == KJ_RESULTS_GROUND_TRUTH ? &kj_ground_truth_results : &kj_table_results;
}

bool kj_result_check_names(kj_result_format format, kj_error *error) {
    return methods_of(format) == &kj_table_results ||
           kj_fail_usage(error,
                         "this output format has no place for names or files; write .tsv or .csv");
}

/* Call it straight after writing, while errno still holds the cause. */
static bool check_stream(const kj_result_writer *writer, kj_error *error) {
    return !ferror(writer->stream) || kj_fail_errno(error, writer->label, "write");
}

static bool start(kj_result_writer *writer, kj_error *error) {
    if (writer->layout.names) {
        if (!kj_result_check_names(writer->layout.format, error))
            return false;
        writer->r_names = kj_names_open(writer->layout.r, error);
        writer->s_names = writer->r_names ? kj_names_open(writer->layout.s, error) : NULL;
        if (!writer->s_names)
            return false;
    }
    if (writer->layout.precursors &&
        (!(writer->r_precursors = kj_precursors_open(writer->layout.r, error)) ||
         !(writer->s_precursors = kj_precursors_open(writer->layout.s, error))))
        return false;
    return writer->methods->start(writer, error) && check_stream(writer, error);
}

kj_result_writer *kj_result_writer_open(FILE *stream, const char *label, kj_result_layout layout,
                                        kj_error *error) {
    kj_result_writer *writer = kj_allocate(1, sizeof *writer, error);
    if (!writer)
        return NULL;
    *writer = (kj_result_writer){.stream = stream,
                                 .label = label,
                                 .layout = layout,
                                 .methods = methods_of(layout.format),
                                 .r_rows = kj_dataset_facts_of(layout.r)->rows,
                                 .s_rows = kj_dataset_facts_of(layout.s)->rows};
    if (start(writer, error))
        return writer;
    kj_result_writer_close(writer);
    return NULL;
}

static bool put(void *self, uint32_t r, const kj_neighbour *neighbours, size_t count,
                kj_error *error) {
    kj_result_writer *writer = self;
    if (!writer->methods->put(writer, r, neighbours, count, error))
        return false;
    writer->rows_written++;
    writer->neighbours_written += count;
    return check_stream(writer, error);
}

kj_result_sink kj_result_writer_sink(kj_result_writer *writer) {
    return (kj_result_sink){put, writer};
}

bool kj_result_writer_finish(kj_result_writer *writer, kj_error *error) {
    if (writer->methods->finish && !writer->methods->finish(writer, error))
        return false;
    return fflush(writer->stream) == 0 ? check_stream(writer, error)
                                       : kj_fail_errno(error, writer->label, "write");
}

void kj_result_writer_close(kj_result_writer *writer) {
    if (!writer)
        return;
    kj_names_close(writer->r_names);
    kj_names_close(writer->s_names);
    kj_precursors_close(writer->r_precursors);
    kj_precursors_close(writer->s_precursors);
    for (size_t i = 0; i < KJ_COUNT_OF(writer->parts); i++)
        kj_scratch_close(&writer->parts[i]);
    free(writer->by_id);
    free(writer->scores);
    free(writer);
}
