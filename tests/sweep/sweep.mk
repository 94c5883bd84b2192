# The plug-in of the sweep tests.

SWEEP_TEST_PLUGIN := $(BUILD)/tests/sweep/unruly.so

$(SWEEP_TEST_PLUGIN): tests/sweep/plugins/unruly.c $(KERNEL_HEADER) $(BUILD)/generated/flags | build-packages
	@mkdir -p $(@D)
	$(QUIET)$(CC) $(filter-out $(SANITIZERS),$(ALL_CFLAGS)) -shared $< -o $@

$(patsubst %.c,$(BUILD)/%.log,$(wildcard tests/sweep/test_*.c)): $(SWEEP_TEST_PLUGIN)
