/* The libFuzzer target of the spec reader and of the plan that is made from a spec. */
#include <string.h>

#include "harness/bench/sweep/plan.h"
#include "harness/bench/sweep/planner.h"
#include "tests/system/fuzz/fuzz.h"

/* Making a plan would load any plug-in that the input names. */
static bool may_name_plugin(const kj_spec *spec) {
    for (size_t i = 0; i < spec->count; i++)
        if (strstr(spec->entries[i].key, "kernel") &&
            (strchr(spec->entries[i].value, '/') || strstr(spec->entries[i].value, ".so")))
            return true;
    return false;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    kj_spec spec;
    kj_error error = {0};
    bool ok = kj_spec_parse("fuzzed.ini", data, size, NULL, &spec, &error);
    if (ok && !may_name_plugin(&spec)) {
        kj_sweep_plan plan;
        ok = kj_sweep_plan_make(&spec, "data", &plan, &error);
        kj_sweep_plan_release(&plan);
    }
    require(ok || *error.message);
    kj_spec_release(&spec);
    return 0;
}
