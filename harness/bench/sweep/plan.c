#include "harness/bench/sweep/plan.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/files.h"
#include "base/memory.h"
#include "datagen/generators/generator.h"
#include "harness/bench/sweep/keys.h"

void kj_sweep_plan_release(kj_sweep_plan *plan) {
    for (size_t i = 0; i < plan->kernel_count; i++) {
        free(plan->kernels[i].plugin_path);
        free(plan->kernels[i].command);
    }
    free(plan->kernels);
    for (size_t i = 0; i < plan->dataset_count; i++)
        free(plan->datasets[i].keys.entries);
    free(plan->datasets);
    kj_texts_release(&plan->dataset_axis.items);
    kj_texts_release(&plan->left_out);
    *plan = (kj_sweep_plan){0};
}

const kj_plan_dataset *kj_plan_dataset_at(const kj_sweep_plan *plan, size_t point) {
    return &plan->datasets[point / (plan->point_count / plan->dataset_count)];
}

char *const *kj_plan_axis_value(const kj_plan_axis *axis, size_t point) {
    const kj_texts *values = &axis->entry->items;
    return &values->items[point / axis->stride % values->count];
}

bool kj_names_generator(const char *source) {
    char name[KJ_GENERATOR_TEXT_SIZE];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(source, ":"), source);
    kj_generator generator;
    kj_error unknown;
    return kj_generator_choose(name, &generator, &unknown);
}

char *kj_data_path(const kj_sweep_plan *plan, const kj_spec_entry *entry, const char *path,
                   kj_error *error) {
    const char *in_data_folder = kj_after_prefix(path, "data:");
    if (in_data_folder)
        return kj_format(error, "%s/%s", plan->data_folder, in_data_folder);
    /* Standard input could be neither hashed nor read again. */
    return kj_spec_path(plan->spec, entry, strcmp(path, "-") == 0 ? "./-" : path, error);
}

/* A missing file sets `*missing`, or is an error if that is NULL. */
static bool look_for_files(const kj_sweep_plan *plan, const kj_spec_entry *entry, bool *missing,
                           kj_error *error) {
    for (size_t i = 0; entry && i < entry->items.count; i++) {
        if (kj_names_generator(entry->items.items[i]))
            continue;
        char *path = kj_data_path(plan, entry, entry->items.items[i], error);
        if (!path)
            return false;
        bool ok = true;
        if (missing && !kj_path_exists(path))
            *missing = true;
        else if (access(path, R_OK) != 0)
            ok = kj_fail_errno(error, path, "open");
        free(path);
        if (!ok)
            return kj_spec_blame(plan->spec, entry, error);
    }
    return true;
}

static const struct {
    const char *fixed, *axis, *stand_in;
} SOURCE_KEYS[KJ_SIDES] = {{"r", KJ_AXES_GROUP "r", "r_else"}, {"s", KJ_AXES_GROUP "s", "s_else"}};

static const kj_spec_entry *wanted_source(const kj_spec *spec, size_t side) {
    const kj_spec_entry *axis = kj_spec_find(spec, SOURCE_KEYS[side].axis);
    return axis ? axis : kj_spec_find(spec, SOURCE_KEYS[side].fixed);
}

/* A stand-in is for the files that were named with it: a mistyped path in --set is an error. */
static const kj_spec_entry *stand_in_source(const kj_spec *spec, size_t side) {
    const kj_spec_entry *fixed = kj_spec_find(spec, SOURCE_KEYS[side].fixed);
    const kj_spec_entry *stand_in = kj_spec_find(spec, SOURCE_KEYS[side].stand_in);
    bool overridden = fixed && stand_in && fixed->layer == KJ_FROM_OVERRIDE &&
                      stand_in->layer != KJ_FROM_OVERRIDE;
    return fixed == wanted_source(spec, side) && !overridden ? stand_in : NULL;
}

const kj_spec_entry *kj_source_entry(const kj_plan_dataset *dataset, size_t side) {
    const kj_spec_entry *stand_in =
        dataset->uses_stand_ins ? stand_in_source(&dataset->keys, side) : NULL;
    return stand_in ? stand_in : wanted_source(&dataset->keys, side);
}

bool kj_choose_sources(const kj_sweep_plan *plan, kj_plan_dataset *dataset, bool *missing,
                       kj_error *error) {
    const kj_spec *spec = &dataset->keys;
    for (size_t side = 0; side < KJ_SIDES; side++) {
        const kj_spec_entry *wanted = wanted_source(spec, side);
        if (!wanted)
            return kj_spec_fail(spec, NULL, error, "`%s` is missing%s%s; name files or a generator",
                                SOURCE_KEYS[side].fixed, dataset->name ? " from data set " : "",
                                dataset->name ? dataset->name : "");
        if (stand_in_source(spec, side) &&
            !look_for_files(plan, wanted, &dataset->uses_stand_ins, error))
            return false;
    }
    return look_for_files(plan, kj_source_entry(dataset, KJ_SIDE_R), missing, error) &&
           look_for_files(plan, kj_source_entry(dataset, KJ_SIDE_S), missing, error);
}
