/* From `NAME:key=value,...` or `PATH.so:key=value,...` to a kernel with its parameters. */
#include <dlfcn.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "kernels/host/host.h"

/* The Makefile lists every file of kernels/ in kernel_list.h, so a new kernel needs no line here.
 */

#define LISTED(file) extern const kj_kernel kj_builtin_##file;
#include "kernel_list.h"
#undef LISTED

static const kj_kernel *const registry[] = {
#define LISTED(file) &kj_builtin_##file,
#include "kernel_list.h"
#undef LISTED
    NULL,
};

size_t kj_registry_count(void) {
    return KJ_COUNT_OF(registry) - 1;
}

const kj_kernel *kj_registry_at(size_t index) {
    return registry[index];
}

/* The length of the leading `PATH.so`, or 0. The path itself may hold colons. */
static size_t plugin_path_length(const char *text) {
    size_t length = 0;
    for (const char *at = strstr(text, ".so"); at; at = strstr(at + 1, ".so"))
        if (at[3] == '\0' || at[3] == ':')
            length = (size_t)(at + 3 - text);
    return length;
}

static bool choose_plugin(const char *path, kj_kernel_choice *choice, kj_error *error) {
    /* Without a slash, dlopen would search the system's libraries. */
    char *explicit_path = kj_format(error, "%s%s", strchr(path, '/') ? "" : "./", path);
    if (!explicit_path)
        return false;
    void *library = dlopen(explicit_path, RTLD_NOW | RTLD_LOCAL);
    free(explicit_path);
    if (!library)
        return kj_fail(error, "cannot load the kernel: %s", dlerror());
    const kj_kernel *kernel = dlsym(library, "knnjoin_kernel");
    if (!kernel)
        kj_fail(error, "not a kernel: it does not define `const kj_kernel KJ_KERNEL`");
    if (!kernel || !kj_kernel_choose_table(kernel, choice, error)) {
        kj_error_locate(error, path, 0);
        dlclose(library);
        return false;
    }
    choice->plugin_path_length = strlen(path);
    return true;
}

static bool choose_builtin(const char *name, kj_kernel_choice *choice, kj_error *error) {
    const kj_kernel *found = NULL;
    char known[512] = "";
    for (size_t i = 0; i < kj_registry_count(); i++) {
        const kj_kernel *kernel = kj_registry_at(i);
        size_t used = strlen(known);
        snprintf(known + used, sizeof known - used, "%s, ", kernel->name);
        if (strcasecmp(kernel->name, name) != 0)
            continue;
        if (found)
            return kj_fail(error, "two files in kernels/ give their kernel the name '%s'", name);
        found = kernel;
    }
    if (!found)
        return kj_fail_usage(
            error, "no kernel is named '%s'; use %sa path that ends in .so, or exec:PROGRAM", name,
            known);
    return kj_kernel_choose_table(found, choice, error);
}

static bool set_parameters(kj_kernel_choice *choice, char *settings, kj_error *error) {
    for (char *key; (key = strsep(&settings, ","));) {
        char *equals = strchr(key, '=');
        if (!equals)
            return kj_fail_usage(error, "kernel %s: '%s' is not key=value", choice->kernel->name,
                                 key);
        *equals = '\0';
        if (!kj_kernel_set_parameter(choice, key, equals + 1, error))
            return false;
    }
    return true;
}

static bool refuse_to_host(kj_context *context) {
    context->failure = "an outside tool runs only in `knnjoin join`, `compare` and `sweep`";
    return false;
}

static const kj_kernel outside_tool = {.interface_version = KJ_KERNEL_INTERFACE,
                                       .name = "exec",
                                       .summary = "an outside tool, which runs without the buffer",
                                       .threaded = true,
                                       .create = refuse_to_host,
                                       .approximate = true};

bool kj_kernel_choose(const char *text, kj_kernel_choice *choice, kj_error *error) {
    if (strncmp(text, KJ_OUTSIDE_PREFIX, strlen(KJ_OUTSIDE_PREFIX)) == 0) {
        *choice = (kj_kernel_choice){.kernel = &outside_tool, .outside = true};
        return !strchr(":", text[strlen(KJ_OUTSIDE_PREFIX)]) ||
               kj_fail_usage(error, "exec: needs a program, as in exec:./tool.py");
    }
    char *name = kj_format(error, "%s", text);
    if (!name)
        return false;
    size_t path_length = plugin_path_length(name);
    char *settings = strchr(name + path_length, ':');
    if (settings)
        *settings++ = '\0';
    bool ok =
        path_length ? choose_plugin(name, choice, error) : choose_builtin(name, choice, error);
    ok = ok && set_parameters(choice, settings, error);
    free(name);
    return ok;
}
