#include "harness/bench/sweep/inputs.h"

#include <inttypes.h>
#include <string.h>
#include <xxhash.h>

#include "base/hash.h"
#include "base/memory.h"
#include "datagen/file_list.h"
#include "harness/engine/storage/history.h"

enum { DESCRIPTION_SIZE = 256 };

static uint64_t hash_text(const char *text, uint64_t so_far) {
    return XXH3_64bits_withSeed(text, strlen(text), so_far);
}

static const kj_named_hash *find_source(const kj_inputs *inputs, const char *name) {
    for (size_t i = 0; i < inputs->source_count; i++)
        if (strcmp(inputs->sources[i].name, name) == 0)
            return &inputs->sources[i];
    return NULL;
}

static bool add_source(kj_inputs *inputs, const char *name, uint64_t hash, kj_error *error) {
    if (!kj_reserve(&inputs->sources, &inputs->source_capacity, inputs->source_count + 1,
                    sizeof *inputs->sources, error))
        return false;
    char *copy = kj_format(error, "%s", name);
    if (copy)
        inputs->sources[inputs->source_count++] = (kj_named_hash){copy, hash};
    return copy != NULL;
}

/* A file is read for this only once. Its name counts too, since that can decide the format. */
static bool mix_file(kj_inputs *inputs, const char *path, uint64_t *key, kj_error *error) {
    const kj_named_hash *known = find_source(inputs, path);
    uint64_t hash = known ? known->hash : 0;
    if (!known && !(kj_hash_file(path, &hash, error) && add_source(inputs, path, hash, error)))
        return false;
    *key = hash_text(basename(path), XXH3_64bits_withSeed(&hash, sizeof hash, *key));
    return true;
}

static bool list_files(kj_inputs *inputs, const kj_recipe *recipe, kj_file_list *files,
                       uint64_t *key, kj_error *error) {
    for (size_t i = 0; i < recipe->item_count; i++) {
        char *path = kj_data_path(inputs->plan, recipe->entry, recipe->items[i], error);
        bool ok = path && kj_file_list_add(files, path, error);
        free(path);
        if (!ok)
            return false;
    }
    for (size_t i = 0; i < files->count; i++)
        if (!mix_file(inputs, files->paths[i], key, error))
            return false;
    return true;
}

static void describe_generated(const kj_recipe *recipe, char text[DESCRIPTION_SIZE]) {
    char generator[KJ_GENERATOR_TEXT_SIZE];
    char steps[KJ_STEPS_TEXT_SIZE];
    bool prepared = kj_preparation_changes_rows(&recipe->preparation);
    snprintf(text, DESCRIPTION_SIZE, "%s%s%s", kj_generator_describe(&recipe->generator, generator),
             prepared ? " " : "", prepared ? kj_row_steps_text(&recipe->preparation, steps) : "");
}

static uint64_t hash_settings(const kj_recipe *recipe) {
    const kj_preparation *steps = &recipe->preparation;
    char text[DESCRIPTION_SIZE];
    snprintf(text, sizeof text, "%" PRIu64 " %d %u %a %a %u %u %d %d", recipe->rows,
             recipe->needs_all_rows, recipe->page_size, steps->bin_width, steps->bin_offset,
             steps->index_base, steps->top_peaks, steps->sqrt, steps->cosine);
    char more[KJ_DIGESTION_TEXT_SIZE];
    uint64_t hash = hash_text(text, 2 * (uint64_t)steps->ms_level + steps->xcorr);
    hash = hash_text(kj_tolerance_text(steps->tolerance, more), hash);
    hash = hash_text(kj_cleaning_text(steps, more), hash);
    return hash_text(kj_digestion_text(&steps->digestion, more), hash);
}

static const kj_opened_set *find_set(const kj_inputs *inputs, uint64_t key) {
    for (size_t i = 0; i < inputs->set_count; i++)
        if (inputs->sets[i].key == key)
            return &inputs->sets[i];
    return NULL;
}

static bool remember_set(kj_inputs *inputs, const kj_cache_request *request, const char *name,
                         const kj_dataset_facts *facts, kj_error *error) {
    const kj_opened_set *known = find_set(inputs, request->key);
    if (known)
        return known->content_hash == facts->content_hash ||
               kj_fail_at(error, name, 0, "the data changed while the sweep ran");
    if (!kj_reserve(&inputs->sets, &inputs->set_capacity, inputs->set_count + 1,
                    sizeof *inputs->sets, error))
        return false;
    inputs->sets[inputs->set_count++] = (kj_opened_set){request->key, facts->content_hash};
    return !request->recipe->generated || find_source(inputs, name) ||
           add_source(inputs, name, facts->content_hash, error);
}

static kj_dataset *open_set(kj_inputs *inputs, kj_cache_request request, const char *name,
                            kj_error *error) {
    request.verify = !find_set(inputs, request.key);
    if (request.verify)
        kj_observer_step(inputs->observer, 0, "preparing %s", name);
    kj_dataset *dataset = kj_cache_open(&inputs->cache, &request, error);
    if (dataset && remember_set(inputs, &request, name, kj_dataset_facts_of(dataset), error))
        return dataset;
    kj_dataset_close(dataset);
    return NULL;
}

kj_dataset *kj_inputs_open(kj_inputs *inputs, const kj_recipe *recipe, kj_error *error) {
    kj_cache_request request = {.recipe = recipe,
                                .source = {.preparation = recipe->preparation},
                                .key = hash_settings(recipe)};
    if (recipe->generated) {
        char description[DESCRIPTION_SIZE];
        describe_generated(recipe, description);
        request.key = hash_text(description, request.key);
        return open_set(inputs, request, description, error);
    }
    kj_file_list files = {0};
    kj_dataset *dataset = NULL;
    if (list_files(inputs, recipe, &files, &request.key, error)) {
        request.source.paths = (const char *const *)files.paths;
        request.source.path_count = files.count;
        dataset = open_set(inputs, request, recipe->items[0], error);
    }
    kj_file_list_release(&files);
    return dataset;
}

bool kj_inputs_prepare(kj_inputs *inputs, kj_error *error) {
    for (size_t index = 0; index < inputs->plan->point_count; index++) {
        kj_point point;
        if (!kj_point_at(inputs->plan, index, &point, error))
            return false;
        bool stand_in = kj_plan_dataset_at(inputs->plan, index)->uses_stand_ins;
        for (size_t side = 0; side < KJ_SIDES; side++) {
            kj_dataset *dataset = kj_inputs_open(inputs, &point.sides[side], error);
            if (!dataset)
                return false;
            stand_in |= kj_dataset_facts_of(dataset)->history.stand_in;
            kj_dataset_close(dataset);
        }
        inputs->stand_in_points += stand_in;
    }
    return true;
}

void kj_inputs_release(kj_inputs *inputs) {
    for (size_t i = 0; i < inputs->source_count; i++)
        free(inputs->sources[i].name);
    free(inputs->sources);
    free(inputs->sets);
    *inputs = (kj_inputs){0};
}
