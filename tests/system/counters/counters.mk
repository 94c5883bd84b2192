# Hardware counters, on an emulated ARM machine. The cross-build is that of tests/system/install/.

GUEST := $(abspath $(BUILD)/arm64-guest)
GUEST_PACKAGES := linux-image-cloud-arm64 busybox-static
GUEST_TIMEOUT ?= 300

$(GUEST).list: FORCE
	@echo $(GUEST_PACKAGES) | $(update_target)

# Of these packages and of all that they need, the guest uses two files.
$(GUEST)/ready: $(GUEST).list
	@rm -rf $(@D)
	@tests/system/install/arm64_libraries.sh $(@D)/unpacked $(GUEST_PACKAGES)
	@cp $(@D)/unpacked/boot/vmlinuz-* $(@D)/linux
	@find $(@D)/unpacked -type f -path '*/bin/busybox' -exec cp {} $(@D)/busybox ';'
	@rm -rf $(@D)/unpacked
	@touch $@

$(BUILD)/known_loop.so: $(call objects_of,tests/system/counters/known_loop.c)
	$(QUIET)$(LINK) -shared $< -o $@

.PHONY: test-counters
test-counters: arm64-program $(GUEST)/ready ## count known loops on an emulated ARM machine
	@$(NEED) qemu-system-arm cpio
	@$(MAKE) $(ARM64_SETTINGS) $(ARM64_BUILD)/known_loop.so
	@tests/system/counters/boot.sh $(GUEST) $(ARM64_BUILD) $(ARM64_LIBC)/lib:$(ARM64_LIBRARY_PATH) $(GUEST_TIMEOUT)
