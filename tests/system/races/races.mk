# ThreadSanitizer understands OpenMP only through LLVM's runtime and its Archer tool, so this build
# uses clang.

RACES_BUILD := $(BUILD)/races

.PHONY: test-races
test-races: ## look for data races with ThreadSanitizer
	@$(NEED) clang libomp-dev libclang-rt-dev
	@$(MAKE) BUILD=$(RACES_BUILD) CC=clang SANITIZE=thread CFLAGS='-O1 -g1' \
		$(RACES_BUILD)/knnjoin $(RACES_BUILD)/racy_kernel.so
	@tests/system/races/run.sh $(RACES_BUILD)/knnjoin $(RACES_BUILD)/racy_kernel.so

$(BUILD)/racy_kernel.so: $(call objects_of,tests/system/races/racy_kernel.c)
	$(QUIET)$(LINK) -shared $< -o $@
