# Checks that need builds of their own, and so are not part of `make test`.

ARM64_BUILD := $(BUILD)/aarch64
ARM64_ROOT := $(abspath $(BUILD)/arm64-libraries)
ARM64_LIBRARY_PATH := $(ARM64_ROOT)/usr/lib/aarch64-linux-gnu:$(ARM64_ROOT)/lib/aarch64-linux-gnu
ARM64_TESTS := $(patsubst %.c,$(ARM64_BUILD)/%,tests/kernels/test_conformance.c \
	$(wildcard tests/tuned/test_*.c))

.PHONY: test-install test-aarch64
test-install: test-packages deb-packages ## install from archive, package and clone, and use each
	@$(NEED) git clang libomp-dev pkg-config man-db
	@tests/install/check_install.sh $(VERSION)

$(ARM64_ROOT)/ready:
	@$(NEED) gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user
	@tests/install/arm64_libraries.sh $(@D) libcmocka-dev $(filter-out gcc libc6-dev,$(BUILD_PACKAGES))
	@touch $@

test-aarch64: $(PROGRAM) $(ARM64_ROOT)/ready ## the kernels' tests and a join, under qemu-aarch64
	@$(MAKE) BUILD=$(ARM64_BUILD) CC=aarch64-linux-gnu-gcc AR=aarch64-linux-gnu-ar CFLAGS=-O1 \
		CPPFLAGS='-isystem $(ARM64_ROOT)/usr/include -isystem $(ARM64_ROOT)/usr/include/aarch64-linux-gnu' \
		LDFLAGS='-L$(ARM64_ROOT)/usr/lib/aarch64-linux-gnu -Wl,-rpath-link,$(ARM64_LIBRARY_PATH)' \
		$(ARM64_BUILD)/knnjoin $(ARM64_TESTS)
	@QEMU_LD_PREFIX=/usr/aarch64-linux-gnu QEMU_SET_ENV=LD_LIBRARY_PATH=$(ARM64_LIBRARY_PATH) \
		tests/install/check_aarch64.sh $(abspath $(PROGRAM) $(ARM64_BUILD)/knnjoin $(ARM64_TESTS))
