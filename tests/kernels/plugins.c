#include "tests/kernels/plugins.h"

#include <unistd.h>

const char *build_folder(void) {
    const char *folder = getenv("KNNJOIN_BUILD");
    if (!folder)
        fail_test("KNNJOIN_BUILD is not set; run this through `make test`");
    return folder;
}

void link_plugin(const char *name, const char *link) {
    kj_error error;
    char *path = kj_format(&error, "%s/tests/kernels/%s", build_folder(), name);
    assert_ok(path, &error);
    assert_int_equal(symlink(path, link), 0);
    free(path);
}

int enter_with_plugins(void **state) {
    static const char *const names[] = {"faulty.so", "future.so", "nameless.so", "norm_bound.so"};
    int status = enter_scratch(state);
    for (size_t i = 0; status == 0 && i < KJ_COUNT_OF(names); i++)
        link_plugin(names[i], names[i]);
    return status;
}
