# The plug-ins and the outside tool of the sweep tests.

SWEEP_TEST_PLUGINS := $(addprefix $(BUILD)/tests/bench/sweep/,unruly.so lossy.so)
SWEEP_TEST_TOOL := $(BUILD)/tests/bench/sweep/tool

$(SWEEP_TEST_PLUGINS): $(BUILD)/tests/bench/sweep/%.so: tests/bench/sweep/plugins/%.c $(KERNEL_HEADER) \
		$(BUILD)/generated/flags | build-packages
	@mkdir -p $(@D)
	$(QUIET)$(CC) $(filter-out $(SANITIZERS),$(ALL_CFLAGS)) -shared $< -o $@

$(SWEEP_TEST_TOOL): tests/bench/sweep/plugins/tool.c $(BUILD)/generated/flags | build-packages
	@mkdir -p $(@D)
	$(QUIET)$(CC) $(filter-out $(SANITIZERS),$(ALL_CFLAGS)) $< -o $@

$(patsubst %.c,$(BUILD)/%.log,$(wildcard tests/bench/sweep/test_*.c)): $(SWEEP_TEST_PLUGINS) $(SWEEP_TEST_TOOL)
