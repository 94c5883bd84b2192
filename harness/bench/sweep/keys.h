/* The keys of a spec. */
#ifndef KJ_SWEEP_KEYS_H
#define KJ_SWEEP_KEYS_H

#include "base/error.h"

#define KJ_AXES_GROUP "axes."
#define KJ_FIGURE_GROUP "figure."
#define KJ_DATASET_GROUP "dataset." /* then the name, a dot and the key */
#define KJ_DATASET_AXIS "dataset"

/* Lower case, with '_' for '-'. */
void kj_key_normalise(char *key);

/* What follows `prefix`, or NULL if the text does not start with it. */
const char *kj_after_prefix(const char *text, const char *prefix);

/* What follows "dataset.NAME.", or NULL for a key of no data set. */
const char *kj_key_within_dataset(const char *key);

/* Whether such a key is one of this data set, however either spells the name. */
bool kj_key_names_dataset(const char *key, const char *dataset);

typedef enum {
    KJ_SECTION_SWEEP,
    KJ_SECTION_DATA,
    KJ_SECTION_JOIN,
    KJ_SECTION_FIGURE
} kj_spec_section;
enum { KJ_KEY_LIST_SIZE = 2048 };

/* For the help, between spaces. The result may lie in `text`. */
const char *kj_keys_of_section(kj_spec_section section, char text[KJ_KEY_LIST_SIZE]);

/* Whether a key such as "k", "axes.k" or "figure.title" exists. KERNEL.PARAMETER always passes. */
bool kj_key_check(const char *key, kj_error *error);

/* These take a key without "axes.". */
bool kj_key_sets_point(const char *key); /* a data or join key, which can be an axis */
bool kj_key_sets_parameter(const char *key);
bool kj_key_names_kernel(const char *key, const char *kernel); /* before its last dot */
bool kj_key_is_bookkeeping(const char *key); /* it chooses runs, and bears on no run's numbers */
bool kj_key_changes_result(const char *key);
bool kj_key_holds_paths(const char *key);

#endif
