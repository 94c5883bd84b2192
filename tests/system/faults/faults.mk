# These tests send the project's calls for memory, reading and writing through injection.c.

INJECTED_CALLS := malloc calloc realloc reallocarray posix_memalign strdup strndup free \
	read pread64 write pwrite64 fsync fdatasync
$(BUILD)/tests/system/faults/%: TEST_LINK_FLAGS = $(INJECTED_CALLS:%=-Wl,--wrap=%)

# A sweep hashes its own program, thousands of times over in this test.
$(BUILD)/tests/system/faults/test_sweep: TEST_LINK_FLAGS += -Wl,--strip-debug
