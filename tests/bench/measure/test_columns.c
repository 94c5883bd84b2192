/* Walks the table of a record's columns. */
#include <stdio.h>
#include <string.h>

#include "harness/bench/measure/record_fields.h"
#include "harness/bench/report/results.h"
#include "tests/support/support.h"

static bool is_listed(const char *name, const char *names) {
    char word[128];
    snprintf(word, sizeof word, " %s ", name);
    return strstr(names, word) != NULL;
}

/* Every number is `value`, every flag is whether that is odd, and every text is its digits. */
static kj_record record_of(uint32_t value) {
    kj_record record = {0};
    for (const kj_record_column *column = kj_record_columns; column->name; column++) {
        void *member = (char *)&record + column->offset;
        if (column->derive)
            continue;
        if (column->type == KJ_COLUMN_TEXT)
            snprintf(member, column->size, "%u", value);
        else if (kj_column_is_real(column))
            *(double *)member = value;
        else if (column->size == sizeof(bool))
            *(bool *)member = value % 2;
        else if (column->size == sizeof(uint32_t))
            *(uint32_t *)member = value;
        else
            *(uint64_t *)member = value;
    }
    return record;
}

static double number_in(const kj_record *record, const kj_record_column *column) {
    if (column->type == KJ_COLUMN_TEXT)
        return strtod(kj_record_text(record, column), NULL);
    return kj_column_is_real(column) ? kj_record_real(record, column)
                                     : (double)kj_record_whole(record, column);
}

static void each_column_has_its_own_name_and_a_member_of_its_type(void **state) {
    (void)state;
    for (const kj_record_column *column = kj_record_columns; column->name; column++) {
        assert_ptr_equal(kj_record_column_named(column->name), column);
        if (column->derive)
            assert_true(kj_column_is_real(column) && column->merge == KJ_MERGE_FIRST &&
                        !(column->traits & KJ_TRAIT_SCALED));
        else if (kj_column_is_real(column) || column->type == KJ_COLUMN_HASH)
            assert_int_equal(column->size, 8);
        else if (column->type == KJ_COLUMN_TEXT)
            assert_in_range(column->size, 9, sizeof(kj_field){0}.text);
        else
            assert_true(column->size == 1 || column->size == 4 || column->size == 8);
        if (column->merge != KJ_MERGE_FIRST)
            assert_int_equal(column->merge == KJ_MERGE_MIXED, column->type == KJ_COLUMN_TEXT);
        for (const kj_record_column *other = column + 1; other->name; other++) {
            assert_true(column->derive || other->derive || other->offset != column->offset);
            assert_true(!column->summary_place || other->summary_place != column->summary_place);
        }
    }
    assert_null(kj_record_column_named("PAPI_TOT_CYC"));
}

static void assert_header_has(const char *path, const char *names) {
    char *text = read_whole(path, NULL);
    text[strcspn(text, "\n")] = '\0';
    assert_contains(text, names);
    free(text);
}

static void a_sweep_writes_the_released_columns_in_their_order(void **state) {
    (void)state;
    write_text("a.svm", "0 1:2 3:1\n0 2:5\n");
    write_text("a.ini", "[sweep]\nkernels = bf\nrepeats = 1\nevents = none\n"
                        "[data]\nr = a.svm\ns = a.svm\n");
    knnjoin_succeeds("sweep", "a.ini", "-o", "swept", "--cache", "cache");
    assert_header_has(
        "swept/runs.csv",
        "verdict,kernel,k,threads,isa,r_rows,s_rows,r_nonzeros,s_nonzeros,r_origin,s_origin,"
        "stand_in,r_blocks,s_blocks,page_size,r_pages,s_pages,r_frames,s_frames,pages_read,seeks,"
        "disk,io_modelled_s,io_measured_s,direct,cpu_s,kernel_wall_s,wall_s,multiply_adds,"
        "postings_indexed,index_bytes,unpruned_multiply_adds,peak_rss_bytes,neighbours,result_hash,"
        "sample_rows,sample_hash,sampled,note,approximate,recall,outside,build_s,search_s,"
        "tool_version,");
    assert_header_has(
        "swept/summary.csv",
        "confidence,cpu_s,cpu_s_low,cpu_s_high,kernel_wall_s,kernel_wall_s_low,kernel_wall_s_high,"
        "wall_s,wall_s_low,wall_s_high,io_modelled_s,io_modelled_s_low,io_modelled_s_high,"
        "io_measured_s,io_measured_s_low,io_measured_s_high,recall,recall_low,recall_high");
}

static void ranks_add_their_work_and_keep_the_longest_time(void **state) {
    (void)state;
    kj_record total = record_of(5), rank = record_of(8);
    kj_record_add_rank(&total, &rank);
    for (const kj_record_column *column = kj_record_columns; column->name; column++) {
        double expected = column->size == sizeof(bool) ? 1 : 5;
        if (is_listed(column->name, " threads r_blocks pages_read seeks io_modelled_s "
                                    "io_measured_s cpu_s multiply_adds unpruned_multiply_adds "
                                    "postings_indexed eligible_pairs neighbours result_hash "
                                    "pairs_touched pairs_finished pairs_accepted "))
            expected = 13;
        if (is_listed(column->name, " kernel_wall_s wall_s index_bytes peak_rss_bytes "
                                    "kernel_memory_bytes "))
            expected = 8;
        if (is_listed(column->name, " direct isa counter_source "))
            expected = 0;
        if (!column->derive && number_in(&total, column) != expected)
            fail_msg("%s is %g, not %g", column->name, number_in(&total, column), expected);
    }
    assert_string_equal(total.isa, "mixed");
}

static void a_sample_scales_only_what_grows_with_r(void **state) {
    (void)state;
    kj_record before = record_of(5);
    before.counter_count = before.event_count = 1;
    before.counters[0].count = before.events[0].count = 3;
    kj_record after = before;
    kj_record_scale(&after, 4);
    for (const kj_record_column *column = kj_record_columns; column->name; column++) {
        double factor =
            is_listed(
                column->name,
                " cpu_s kernel_wall_s multiply_adds pairs_touched pairs_finished pairs_accepted ")
                ? 4
                : 1;
        if (!column->derive && number_in(&after, column) != factor * number_in(&before, column))
            fail_msg("%s is not scaled by %g", column->name, factor);
    }
    assert_true(after.counters[0].count == 12 && after.events[0].count == 12);
}

static void units_and_directions_follow_from_the_table(void **state) {
    (void)state;
    for (const kj_record_column *column = kj_record_columns; column->name; column++) {
        const char *ending = strrchr(column->name, '_');
        assert_int_equal(kj_is_time(column->name), ending && strcmp(ending, "_s") == 0);
        assert_int_equal(strcmp(kj_words_for_column(column->name).unit, "bytes") == 0,
                         ending && strcmp(ending, "_bytes") == 0);
        assert_int_equal(kj_more_is_better(column->name),
                         is_listed(column->name, " recall estimated_recall neighbours "));
    }
    assert_string_equal(kj_words_for_column("cpu_s").title, "CPU time");
    assert_string_equal(kj_words_for_column("r_rows").title, "r_rows");
}

static void the_program_explains_every_column(void **state) {
    (void)state;
    char *listing = output_of(WORDS("sh", "-c", "\"$KNNJOIN\" columns | tr -s ' \\n' ' '"));
    for (const kj_record_column *column = kj_record_columns; column->name; column++) {
        char entry[256];
        assert_non_null(column->help);
        snprintf(entry, sizeof entry, "%s %s ", column->name, column->help);
        assert_contains(listing, entry);
    }
    free(listing);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_column_has_its_own_name_and_a_member_of_its_type),
        scratch_test(a_sweep_writes_the_released_columns_in_their_order),
        cmocka_unit_test(ranks_add_their_work_and_keep_the_longest_time),
        cmocka_unit_test(a_sample_scales_only_what_grows_with_r),
        cmocka_unit_test(units_and_directions_follow_from_the_table),
        scratch_test(the_program_explains_every_column),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
