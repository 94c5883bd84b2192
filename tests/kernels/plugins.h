/* The plug-ins that kernels.mk builds. */
#ifndef KJ_TESTS_KERNELS_PLUGINS_H
#define KJ_TESTS_KERNELS_PLUGINS_H

#include "tests/support/support.h"

/* The absolute path of the build folder. */
const char *build_folder(void);

/* Makes `link` lead to the plug-in of that file name. */
void link_plugin(const char *name, const char *link);

/* Enters a scratch folder that holds every plug-in under its own name. */
int enter_with_plugins(void **state);
#define plugin_test(function)                                                                      \
    cmocka_unit_test_setup_teardown(function, enter_with_plugins, leave_scratch)

#endif
