/* A description as one JSON object. What does not apply to the data set is null. */
#include "harness/bench/measure/description.h"

#include <jansson.h>

#include "base/hash.h"
#include "base/memory.h"

typedef struct {
    const char *key;
    json_t *value; /* NULL if memory ran out */
} member;

/* Takes over `object` and every value, even if it fails. Any of them may be NULL. */
static json_t *extend(json_t *object, const member *members, size_t count) {
    bool ok = true;
    for (size_t i = 0; i < count; i++)
        ok = json_object_set_new(object, members[i].key, members[i].value) == 0 && ok;
    if (ok)
        return object;
    json_decref(object);
    return NULL;
}

static json_t *whole(uint64_t value) {
    return json_integer((json_int_t)value);
}

static json_t *real_if(bool applies, double value) {
    return applies ? json_real(value) : json_null();
}

static json_t *distribution_object(const kj_distribution *distribution) {
    member members[1 + KJ_PERCENTILES] = {{"mean", json_real(distribution->mean)}};
    for (size_t i = 0; i < KJ_PERCENTILES; i++)
        members[1 + i] = (member){kj_percentiles[i].name, json_real(distribution->at[i])};
    return extend(json_object(), members, KJ_COUNT_OF(members));
}

static json_t *add_contents(json_t *object, const kj_description *found) {
    const kj_dataset_facts *facts = &found->facts;
    bool any = facts->nonzeros > 0;
    char hash[KJ_HASH_TEXT_SIZE];
    member members[] = {
        {"rows", whole(facts->rows)},
        {"precursors", whole(facts->precursors)},
        {"empty_rows", whole(found->empty_rows)},
        {"dimensions", whole(found->dimensions)},
        {"dimensions_in_use", whole(found->skew.in_use)},
        {"nonzeros", whole(facts->nonzeros)},
        {"weight_sum", json_real(found->weight_sum)},
        {"weight_min", real_if(any, found->weight_min)},
        {"weight_max", real_if(any, found->weight_max)},
        {"negative_weights", whole(found->negative_weights)},
        {"row_nonzeros", distribution_object(&found->row_nonzeros)},
        {"row_norm", distribution_object(&found->row_norm)},
        {"percentile_rows", whole(KJ_MIN(facts->rows, (uint64_t)KJ_PERCENTILE_SAMPLE))},
        {"busiest_dimension", any ? whole(found->skew.busiest) : json_null()},
        {"busiest_dimension_rows", whole(found->skew.busiest_rows)},
        {"top_percent_share", real_if(any, found->skew.top_percent_share)},
        {"gini", real_if(any, found->skew.gini)},
        {"mean_shared_dimensions", real_if(facts->rows > 1, found->mean_shared_dimensions)},
        {"page_size", whole(facts->page_size)},
        {"pages", whole(facts->pages)},
        {"longest_row_pages", whole(facts->longest_row_pages)},
        {"content_hash", json_string(kj_hash_text(facts->content_hash, hash))},
    };
    return extend(object, members, KJ_COUNT_OF(members));
}

static json_t *chosen_levels(const kj_dataset_history *history) {
    uint32_t level = history->preparation.ms_level;
    if (!history->binned || level == KJ_DEFAULT_LEVELS)
        return json_null();
    return level == KJ_ALL_LEVELS ? json_string("all") : whole(level);
}

static json_t *add_history(json_t *object, const kj_dataset_history *history) {
    const kj_preparation *preparation = &history->preparation;
    member members[] = {
        {"source", json_string(history->origin)},
        {"stand_in", json_boolean(history->stand_in)},
        {"bin_width", real_if(history->binned, preparation->bin_width)},
        {"bin_offset", real_if(history->binned, preparation->bin_offset)},
        {"top_peaks", preparation->top_peaks ? whole(preparation->top_peaks) : json_null()},
        {"sqrt", json_boolean(preparation->sqrt)},
        {"metric", json_string(preparation->cosine ? "cosine" : "dot")},
        {"skipped_scans", whole(history->skipped_scans)},
        {"skipped_peaks", whole(history->skipped_peaks)},
        {"skipped_files", whole(history->skipped_files)},
        {"cut_spectra", whole(history->cut_spectra)},
        {"profile_spectra", whole(history->profile_spectra)},
        {"ms_level", chosen_levels(history)},
        {"transposed", json_boolean(preparation->transpose)},
        {"terms", kj_history_has_terms(history) ? whole(history->term_count) : json_null()},
    };
    return extend(object, members, KJ_COUNT_OF(members));
}

char *kj_description_json(const kj_description *description, kj_error *error) {
    json_t *object =
        add_history(add_contents(json_object(), description), &description->facts.history);
    char *text = json_dumps(object, JSON_INDENT(2) | JSON_REAL_PRECISION(15));
    json_decref(object);
    if (!text)
        kj_fail_memory(error);
    return text;
}
