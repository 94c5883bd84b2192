#include "harness/bench/sweep/keys.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "datagen/preparation.h"
#include "harness/engine/join/settings.h"

static const char RUN_KEYS[] = "kernels repeats long_run long_repeats warmup time_limit "
                               "memory_limit pin order_seed events sample_kernels profile "
                               "r_else s_else";
static const char DATA_KEYS[] =
    "r s rows r_rows s_rows ratio scale nnz dims weights distinct r_seed s_seed page_size";
static const char FIGURE_KEYS[] = "title caption x y x_label y_label x_scale y_scale";
static const char RESULT_NEUTRAL_KEYS[] =
    "buffer r_share strict_split page_size threads isa disk direct count_unpruned";

static bool among(const char *key, const char *words) {
    while (*words) {
        size_t length = strcspn(words, " ");
        if (strncmp(key, words, length) == 0 && key[length] == '\0')
            return true;
        words += length + (words[length] == ' ');
    }
    return false;
}

void kj_key_normalise(char *key) {
    for (; *key; key++)
        *key = (char)(*key == '-' ? '_' : tolower((unsigned char)*key));
}

const char *kj_after_prefix(const char *text, const char *prefix) {
    return strncmp(text, prefix, strlen(prefix)) == 0 ? text + strlen(prefix) : NULL;
}

const char *kj_key_within_dataset(const char *key) {
    const char *name = kj_after_prefix(key, KJ_DATASET_GROUP);
    const char *dot = name ? strrchr(name, '.') : NULL;
    return dot ? dot + 1 : NULL;
}

bool kj_key_sets_parameter(const char *key) {
    return strchr(key, '.') && !kj_after_prefix(key, KJ_FIGURE_GROUP) &&
           !kj_after_prefix(key, KJ_AXES_GROUP) && !kj_key_within_dataset(key);
}

bool kj_key_sets_point(const char *key) {
    return among(key, DATA_KEYS) || kj_preparation_has_key(key) ||
           (kj_join_has_setting(key) && strcmp(key, "kernel") != 0);
}

bool kj_key_names_kernel(const char *key, const char *kernel) {
    char name[KJ_KERNEL_TEXT_SIZE];
    snprintf(name, sizeof name, "%s", kernel);
    kj_key_normalise(name);
    return kj_after_prefix(key, name) == strrchr(key, '.');
}

bool kj_key_changes_result(const char *key) {
    return !among(key, RESULT_NEUTRAL_KEYS) && !kj_key_sets_parameter(key);
}

bool kj_key_holds_paths(const char *key) {
    const char *own = kj_key_within_dataset(key);
    return among(own ? own : key, "r s r_else s_else kernels sample_kernels");
}

bool kj_key_check(const char *key, kj_error *error) {
    const char *figure = kj_after_prefix(key, KJ_FIGURE_GROUP);
    if (figure)
        return among(figure, FIGURE_KEYS) ||
               kj_fail_usage(error, "unknown key '%s'; a figure has: %s", figure, FIGURE_KEYS);
    const char *own = kj_key_within_dataset(key);
    if (own)
        return kj_key_sets_point(own) || among(own, "r_else s_else optional on_request") ||
               kj_fail_usage(error,
                             "unknown key '%s'; a data set takes the keys of [data] and [join], "
                             "optional and on_request",
                             own);
    const char *axis = kj_after_prefix(key, KJ_AXES_GROUP);
    const char *name = axis ? axis : key;
    if (kj_key_sets_point(name) || kj_key_sets_parameter(name) ||
        strcmp(name, KJ_DATASET_AXIS) == 0)
        return true;
    if (among(name, RUN_KEYS))
        return !axis || kj_fail_usage(error, "'%s' cannot be an axis", name);
    if (among(name, FIGURE_KEYS))
        return kj_fail_usage(error, "unknown key '%s'; did you mean figure.%s?", name, name);
    return kj_fail_usage(error, "unknown key '%s'; %s", name,
                         strcmp(name, "kernel") == 0 ? "did you mean kernels?"
                                                     : "'knnjoin help sweep' lists the keys");
}
