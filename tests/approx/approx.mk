# These tests make their rows as those of `tuned` do.
$(patsubst %.c,$(BUILD)/%,$(wildcard tests/approx/test_*.c)): $(call objects_of,tests/tuned/fixture.c)
