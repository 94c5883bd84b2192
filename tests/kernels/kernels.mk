# Plug-ins for the tests of tests/kernels/. Like a user's, they see only the installed header.

TEST_PLUGINS := $(addprefix $(BUILD)/tests/kernels/,faulty.so future.so nameless.so norm_bound.so \
	unrounded.so)

$(addprefix $(BUILD)/tests/kernels/,faulty.so future.so nameless.so): tests/kernels/plugins/faulty.c
$(BUILD)/tests/kernels/norm_bound.so: kernels/examples/norm_bound.c
$(BUILD)/tests/kernels/unrounded.so: $(BUILD)/tests/kernels/unrounded.c
$(BUILD)/tests/kernels/future.so: PLUGIN_FLAGS = -DFAULTY_INTERFACE=99
$(BUILD)/tests/kernels/nameless.so: PLUGIN_FLAGS = -DKJ_KERNEL=another_symbol

# The example without its allowance for rounding: right in exact arithmetic, and wrong in double.
$(BUILD)/tests/kernels/unrounded.c: kernels/examples/norm_bound.c
	@mkdir -p $(@D) && sed 's/return 2 \* DBL_EPSILON/return 0/' $< >$@

$(TEST_PLUGINS): $(KERNEL_HEADER) $(BUILD)/generated/flags | build-packages
	@mkdir -p $(@D)
	$(QUIET)$(CC) -std=c11 $(WARNINGS) $(CFLAGS) $(PLUGIN_FLAGS) -fPIC -shared -I$(BUILD)/include \
		$(filter %.c,$^) -lm -o $@

$(patsubst %.c,$(BUILD)/%.log,$(wildcard tests/kernels/test_*.c)): $(TEST_PLUGINS)

# On a busy machine, threads that spin at the barriers of tiny cases double the time.
$(BUILD)/tests/kernels/%.log: export OMP_WAIT_POLICY = passive
