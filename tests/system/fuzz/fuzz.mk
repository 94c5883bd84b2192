# Fuzzing with libFuzzer under ASan and UBSan, one target after another. The inputs that each has
# found, and any that broke it, stay in build/fuzz/found/.

# A reader's target is named for its extension, which is that of its file but for these two.
FUZZ_READERS := $(patsubst triples,csv,$(FORMAT_NAMES:svmlight=svm)) any
FUZZ_TARGETS ?= $(FUZZ_READERS) spec
FUZZ_SECONDS ?= 120
FUZZ_LINK = $(QUIET)$(CC) $(ALL_CFLAGS) -fsanitize=fuzzer $(filter-out %.h,$^) $(LIBRARIES) -o $@

.PHONY: fuzz
fuzz: ## fuzz each parser (FUZZ_TARGETS="mgf spec", FUZZ_SECONDS=120 each)
	@$(NEED) clang libclang-rt-dev libomp-dev
	@$(MAKE) BUILD=$(BUILD)/fuzz CC=clang SANITIZE=fuzzer-no-link,address,undefined,float-cast-overflow \
		CFLAGS='-O1 -g1' $(FUZZ_TARGETS:%=$(BUILD)/fuzz/fuzz_%)
	@tests/system/fuzz/run.sh $(BUILD)/fuzz $(FUZZ_SECONDS) $(FUZZ_TARGETS)

$(FUZZ_READERS:%=$(BUILD)/fuzz_%): $(BUILD)/fuzz_%: tests/system/fuzz/fuzz_reader.c tests/system/fuzz/fuzz.h \
		$(call objects_of,$(filter-out datagen/generators/%,$(call sources_in,datagen base)))
	$(FUZZ_LINK) -DFUZZED='".$*"'

$(BUILD)/fuzz_spec: tests/system/fuzz/fuzz_spec.c tests/system/fuzz/fuzz.h $(CORE)
	$(FUZZ_LINK)
