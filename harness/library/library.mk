# libknnjoin: the part of the core that knnjoin.h reaches, with every other symbol made local.

SONAME := libknnjoin.so.0
STATIC_LIBRARY := $(BUILD)/libknnjoin.a
SHARED_LIBRARY := $(BUILD)/libknnjoin.so.$(VERSION)
LIBRARY_ENTRY := $(call objects_of,harness/library/knnjoin.c)
OBJCOPY ?= objcopy

.PHONY: library
library: $(STATIC_LIBRARY) $(SHARED_LIBRARY) ## build libknnjoin, static and shared

$(BUILD)/tidy/tests/install/library_example.ok: $(BUILD)/include/knnjoin/knnjoin.h
$(BUILD)/include/knnjoin/knnjoin.h: harness/library/knnjoin.h
	@mkdir -p $(@D) && cp $< $@

$(STATIC_LIBRARY): $(LIBRARY_ENTRY) $(CORE)
	$(QUIET)$(CC) -r -nostdlib -Wl,-d $^ -o $(@:.a=.o)
	$(QUIET)$(OBJCOPY) --wildcard --keep-global-symbol='knnjoin_*' $(@:.a=.o)
	$(QUIET)rm -f $@ && $(AR) qcs $@ $(@:.a=.o)

$(SHARED_LIBRARY): $(LIBRARY_ENTRY) $(CORE) harness/library/exports.map
	$(QUIET)$(LINK) -shared -Wl,-soname,$(SONAME) -Wl,--version-script,$(lastword $^) \
		$(LIBRARY_ENTRY) $(CORE) $(LIBRARIES) -o $@
