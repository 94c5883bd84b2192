#include "harness/bench/sweep/machine.h"

#include <stdio.h>
#include <string.h>
#include <sys/utsname.h>
#include <unistd.h>

#include "base/hash.h"
#include "base/proc.h"
#include "build_facts.h"
#include "harness/bench/sweep/keys.h"
#include "harness/bench/sweep/public_text.h"
#include "kernels/host/host.h"

#ifdef __clang__
#define COMPILER __VERSION__
#else
#define COMPILER "gcc " __VERSION__
#endif

enum { TEXT_SIZE = 256, CPU_INFO_SIZE = 4096, VARIABLE_SIZE = 4096 };

bool kj_hash_program(uint64_t *hash, kj_error *error) {
    return kj_hash_file("/proc/self/exe", hash, error);
}

json_t *kj_describe_program(uint64_t hash, kj_error *error) {
    char flags[sizeof KJ_BUILD_FLAGS + 1];
    char digits[KJ_HASH_TEXT_SIZE];
    json_t *program = json_pack("{ss ss ss ss ss}", "version", KJ_BUILD_VERSION, "commit",
                                KJ_BUILD_COMMIT, "compiler", COMPILER, "flags",
                                kj_public_flags(KJ_BUILD_FLAGS, flags, sizeof flags), "hash",
                                kj_hash_text(hash, digits));
    if (!program)
        kj_fail_memory(error);
    return program;
}

/* Arm processors have no model name there, only a part number. */
static bool name_processor(const char *architecture, char name[TEXT_SIZE], kj_error *error) {
    char info[CPU_INFO_SIZE] = "";
    if (!kj_proc_text("/proc/cpuinfo", info, sizeof info) && access("/proc/cpuinfo", R_OK) == 0)
        return kj_fail_at(error, "/proc/cpuinfo", 0, "cannot read the processor's name");
    const char *model = strstr(info, "model name");
    const char *line = model ? model : strstr(info, "CPU part");
    const char *value = line ? line + strcspn(line, ":") : "";
    value += strspn(value, ": \t");
    char found[TEXT_SIZE];
    snprintf(found, sizeof found, "%s%s%.*s", model ? "" : architecture, !model && line ? " " : "",
             (int)strcspn(value, "\n"), value);
    kj_public_text(found, name, TEXT_SIZE);
    return true;
}

/* The variables that decide how many threads OpenMP starts, where they run and how they wait. */
static bool add_openmp_variables(json_t *machine) {
    json_t *variables = json_object();
    bool ok = variables != NULL;
    for (char **entry = environ; ok && *entry; entry++) {
        if (!kj_after_prefix(*entry, "OMP_") && !kj_after_prefix(*entry, "GOMP_") &&
            !kj_after_prefix(*entry, "KMP_"))
            continue;
        char text[VARIABLE_SIZE];
        char *value = kj_public_text(*entry, text, sizeof text);
        const char *name = strsep(&value, "=");
        ok = !value || json_object_set_new(variables, name, json_string(value)) == 0;
    }
    ok = ok &&
         (json_object_size(variables) == 0 || json_object_set(machine, "openmp", variables) == 0);
    json_decref(variables);
    return ok;
}

json_t *kj_describe_machine(kj_error *error) {
    kj_isa isa = KJ_ISA_SCALAR;
    struct utsname system;
    if (!kj_isa_choose(&isa, error) ||
        !(uname(&system) == 0 || kj_fail_errno(error, NULL, "name the operating system")))
        return NULL;
    char processor[TEXT_SIZE];
    if (!name_processor(system.machine, processor, error))
        return NULL;
    /* What follows the version's numbers is free text, and may name a site. */
    char release[TEXT_SIZE];
    snprintf(release, sizeof release, "%s %.*s %s", system.sysname,
             (int)strspn(system.release, "0123456789."), system.release, system.machine);
    json_t *machine = json_pack("{ss sI sI ss ss}", "cpu", processor, "cores",
                                (json_int_t)sysconf(_SC_NPROCESSORS_ONLN), "memory_bytes",
                                (json_int_t)sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE), "isa",
                                kj_isa_name(isa), "system", release);
    if (machine && add_openmp_variables(machine))
        return machine;
    json_decref(machine);
    kj_fail_memory(error);
    return NULL;
}
