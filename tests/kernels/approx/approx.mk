# These tests make their rows as those of `tuned` do.
$(patsubst %.c,$(BUILD)/%,$(wildcard tests/kernels/approx/test_*.c)): $(call objects_of,tests/kernels/tuned/fixture.c)
