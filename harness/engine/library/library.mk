# libknnjoin: what knnjoin.h reaches, with every other symbol made local. The join of arrays and the
# join of files are separate members of the archive, so a program links only the one that it calls.

WITH_FILES ?= 1
SONAME := libknnjoin.so.0
STATIC_LIBRARY := $(BUILD)/libknnjoin.a
SHARED_LIBRARY := $(BUILD)/libknnjoin.so.$(VERSION)
OBJCOPY ?= objcopy

ARRAY_ENTRIES := $(addprefix harness/engine/library/,handle.c join_arrays.c fork_safety.c)
ARRAY_SOURCES := $(filter-out base/hash.c,$(filter base/% kernels/%,$(CORE_SOURCES))) \
	$(addprefix datagen/,preparation.c reading/binning.c reading/entries.c reading/reader.c) \
	$(addprefix datagen/,bytes/scratch.c peptides/digestion.c sorting/records.c sorting/runs.c tolerance.c) \
	$(addprefix harness/engine/,library/csr_rows.c storage/disk_model.c storage/keyed_rows.c) \
	$(addprefix harness/engine/join/,loop.c record.c result_order.c settings.c setup.c team.c) \
	$(addprefix harness/engine/join/,timed_kernel.c unpruned.c windows.c)
FILE_SOURCES := $(filter-out $(ARRAY_SOURCES) harness/bench/% harness/front/%,$(CORE_SOURCES))

ifeq ($(WITH_FILES),0)
FILE_ENTRY := harness/engine/library/no_files.c
LIBRARY_SOURCES := $(ARRAY_SOURCES)
LIBRARY_NEEDS := $(SYSTEM_LIBRARIES)
else
FILE_ENTRY := harness/engine/library/join_files.c
LIBRARY_SOURCES := $(ARRAY_SOURCES) $(FILE_SOURCES)
LIBRARY_NEEDS := $(FILE_LIBRARIES) $(SYSTEM_LIBRARIES)
endif
LIBRARY_PARTS := $(BUILD)/library/parts.a

$(call objects_of,$(FILE_SOURCES) harness/engine/library/join_files.c): | file-packages

# Callers' threads may have as little as 128 KB of stack. Sanitizers and -O0 inflate frames.
$(call objects_of,$(LIBRARY_SOURCES)): private ALL_CFLAGS += \
	$(if $(SANITIZE)$(filter -O0,$(CFLAGS)),,-Wframe-larger-than=24576)

.PHONY: library
library: $(STATIC_LIBRARY) $(SHARED_LIBRARY) ## build libknnjoin, static and shared (WITH_FILES=0: arrays only)

$(BUILD)/tidy/tests/install/library_example.ok: $(BUILD)/include/knnjoin/knnjoin.h
$(BUILD)/include/knnjoin/knnjoin.h: harness/engine/library/knnjoin.h
	@mkdir -p $(@D) && cp $< $@

$(BUILD)/library/sources: FORCE
	@echo $(LIBRARY_SOURCES) | $(update_target)

$(LIBRARY_PARTS): $(call objects_of,$(LIBRARY_SOURCES)) $(BUILD)/library/sources
	$(QUIET)rm -f $@ && $(AR) qcs $@ $(filter %.o,$^)

# Each member has its own copy of what it uses, and exports only what its entry files define.
$(BUILD)/library/arrays.o: $(call objects_of,$(ARRAY_ENTRIES))
$(BUILD)/library/files.o: $(call objects_of,$(FILE_ENTRY) harness/engine/library/handle.c)
$(BUILD)/library/arrays.o: private EXPORTED = knnjoin_*
$(BUILD)/library/files.o: private EXPORTED = knnjoin_join_files
$(BUILD)/library/arrays.o $(BUILD)/library/files.o: $(LIBRARY_PARTS)
	$(QUIET)$(CC) -r -nostdlib -Wl,-d $(filter %.o,$^) $(LIBRARY_PARTS) -o $@
	$(QUIET)$(OBJCOPY) --wildcard --keep-global-symbol='$(EXPORTED)' $@

$(STATIC_LIBRARY): $(BUILD)/library/arrays.o $(BUILD)/library/files.o
	$(QUIET)rm -f $@ && $(AR) qcs $@ $^

$(SHARED_LIBRARY): $(call objects_of,$(ARRAY_ENTRIES) $(FILE_ENTRY)) $(LIBRARY_PARTS) \
		harness/engine/library/exports.map
	$(QUIET)$(LINK) -shared -Wl,-soname,$(SONAME) -Wl,--version-script,$(filter %.map,$^) \
		$(filter %.o %.a,$^) $(LIBRARY_NEEDS) -o $@
