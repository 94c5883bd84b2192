#include "harness/engine/join/settings.h"

#include <omp.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "base/number.h"
#include "base/quantity.h"
#include "base/resources.h"

kj_join_settings kj_join_defaults(void) {
    return (kj_join_settings){.kernel_text = "tuned",
                              .k = 5,
                              .buffer = {.r_share = 0.8},
                              .disk = kj_disk_default(),
                              .sample_seed = 1};
}

/* OpenMP's own count takes in the cores that its places leave out. */
static int threads_with_a_core(void) {
    int in_places = 0;
    for (int i = 0; omp_get_proc_bind() != omp_proc_bind_false && i < omp_get_num_places(); i++)
        in_places += omp_get_place_num_procs(i);
    return in_places > 0 ? KJ_MIN(in_places, omp_get_max_threads()) : omp_get_max_threads();
}

int kj_join_threads(const kj_join_settings *settings) {
    int threads = settings->threads;
    if (threads <= 0) {
        uint64_t quota = kj_core_quota_under("");
        threads = (int)KJ_MIN((uint64_t)threads_with_a_core(), quota);
    }
    return KJ_MIN(KJ_MIN(threads, KJ_MAX_THREADS), omp_get_thread_limit());
}

static bool refuse(const char *value, const char *expected, kj_error *error) {
    return kj_fail_usage(error, "'%s' is not %s", value, expected);
}

static bool read_switch(const char *value, bool *on, kj_error *error) {
    return kj_parse_switch(value, on) || refuse(value, "true or false", error);
}

static bool set_kernel(kj_join_settings *settings, const char *value, kj_error *error) {
    if (strlen(value) >= sizeof settings->kernel_text)
        return kj_fail_usage(error, "a kernel's name and parameters take at most %d characters",
                             KJ_KERNEL_TEXT_SIZE - 1);
    snprintf(settings->kernel_text, sizeof settings->kernel_text, "%s", value);
    return kj_kernel_choose(value, &settings->kernel, error);
}

static bool set_k(kj_join_settings *settings, const char *value, kj_error *error) {
    uint64_t k;
    if (!kj_whole_read(value, &k) || k < 1 || k > UINT32_MAX)
        return refuse(value, "a whole number from 1 to 4294967295", error);
    settings->k = (uint32_t)k;
    return true;
}

static bool set_threads(kj_join_settings *settings, const char *value, kj_error *error) {
    uint64_t threads = 0;
    if (strcasecmp(value, "auto") != 0 &&
        (!kj_whole_read(value, &threads) || threads < 1 || threads > KJ_MAX_THREADS))
        return kj_fail_usage(error, "'%s' is not auto or a whole number from 1 to %d", value,
                             KJ_MAX_THREADS);
    settings->threads = (int)threads;
    return true;
}

static bool set_isa(kj_join_settings *settings, const char *value, kj_error *error) {
    settings->isa_forced = strcasecmp(value, "auto") != 0;
    for (int isa = KJ_ISA_SCALAR; settings->isa_forced && isa <= KJ_ISA_NEON; isa++) {
        settings->isa = (kj_isa)isa;
        if (strcasecmp(value, kj_isa_name(settings->isa)) == 0)
            return kj_isa_available(settings->isa) ||
                   kj_fail(error, "this processor has no %s", value);
    }
    return !settings->isa_forced || refuse(value, "auto, scalar, avx2, avx512 or neon", error);
}

/* Reading, the square root and scaling leave a float32 weight within 4 x 2^-24 of its exact value,
 * and so a product within 8 x 2^-24, which is just under the margin. */
static bool set_min_score(kj_join_settings *settings, const char *value, kj_error *error) {
    const double margin = 5e-7;
    if (!kj_number_read(value, &settings->min_score))
        return refuse(value, "a finite number", error);
    settings->min_score *= 1 - margin;
    return true;
}

static bool set_exclude_self(kj_join_settings *settings, const char *value, kj_error *error) {
    return read_switch(value, &settings->exclude_self, error);
}

static bool set_window(kj_join_settings *settings, const char *value, kj_error *error) {
    return kj_parse_tolerance(value, &settings->window, error);
}

static bool set_buffer(kj_join_settings *settings, const char *value, kj_error *error) {
    kj_buffer_request *buffer = &settings->buffer;
    buffer->share = 0;
    buffer->bytes = 0;
    if (strcasecmp(value, "auto") == 0)
        return true;
    bool ok = kj_is_percentage(value)
                  ? kj_parse_share(value, &buffer->share, error) && buffer->share > 0
                  : kj_parse_size(value, &buffer->bytes, error) && buffer->bytes > 0;
    return ok || refuse(value, "auto, a size such as 512M or a share such as 50%, above 0", error);
}

static bool set_r_share(kj_join_settings *settings, const char *value, kj_error *error) {
    double *share = &settings->buffer.r_share;
    return (kj_parse_share(value, share, error) && *share > 0 && *share < 1) ||
           refuse(value, "a share between 0% and 100%, such as 80%", error);
}

static bool set_strict_split(kj_join_settings *settings, const char *value, kj_error *error) {
    return read_switch(value, &settings->buffer.strict_split, error);
}

static bool set_disk(kj_join_settings *settings, const char *value, kj_error *error) {
    return kj_disk_parse(value, &settings->disk, error);
}

static bool set_direct(kj_join_settings *settings, const char *value, kj_error *error) {
    return read_switch(value, &settings->direct, error);
}

static bool set_count_unpruned(kj_join_settings *settings, const char *value, kj_error *error) {
    return read_switch(value, &settings->count_unpruned, error);
}

static bool set_sample(kj_join_settings *settings, const char *value, kj_error *error) {
    double *share = &settings->sample_share;
    *share = 0;
    if (kj_whole_read(value, &settings->sample_rows))
        return true;
    settings->sample_rows = 0;
    return (kj_parse_share(value, share, error) && *share >= 0 && *share <= 1) ||
           refuse(value, "a number of rows or a share up to 100%", error);
}

static bool set_sample_seed(kj_join_settings *settings, const char *value, kj_error *error) {
    return kj_whole_read(value, &settings->sample_seed) || refuse(value, "a whole number", error);
}

typedef bool setter(kj_join_settings *settings, const char *value, kj_error *error);

static setter *find_setter(const char *key) {
    static const struct {
        const char *key;
        setter *set;
    } setters[] = {
        {"kernel", set_kernel},
        {"k", set_k},
        {"threads", set_threads},
        {"isa", set_isa},
        {"min_score", set_min_score},
        {"exclude_self", set_exclude_self},
        {"precursor_window", set_window},
        {"buffer", set_buffer},
        {"r_share", set_r_share},
        {"disk", set_disk},
        {"direct", set_direct},
        {"count_unpruned", set_count_unpruned},
        {"sample", set_sample},
        {"sample_seed", set_sample_seed},
        {"strict_split", set_strict_split},
    };
    for (size_t i = 0; i < KJ_COUNT_OF(setters); i++)
        for (size_t at = 0; (key[at] == '-' ? '_' : key[at]) == setters[i].key[at]; at++)
            if (!key[at])
                return setters[i].set;
    return NULL;
}

bool kj_join_has_setting(const char *key) {
    return find_setter(key) != NULL;
}

bool kj_join_set(kj_join_settings *settings, const char *key, const char *value, kj_error *error) {
    setter *set = find_setter(key);
    if (!set)
        return kj_fail_usage(error, "unknown key '%s'", key);
    kj_join_settings changed = *settings;
    if (!set(&changed, value, error)) {
        if (set != set_kernel) /* whose messages say what they are about */
            kj_error_locate(error, key, 0);
        return false;
    }
    *settings = changed;
    return true;
}
