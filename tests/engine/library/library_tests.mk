# These tests link the library itself, as its users do.

LIBRARY_TESTS := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/engine/library/test_*.c))

$(LIBRARY_TESTS): $(STATIC_LIBRARY)
$(LIBRARY_TESTS): TEST_LINK_FLAGS = $(STATIC_LIBRARY)
