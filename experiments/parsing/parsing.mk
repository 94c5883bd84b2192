# Python serves this benchmark alone.

PARSING_VENV := $(BUILD)/parsing-venv

$(PARSING_VENV)/ready: experiments/parsing/requirements.txt
	@$(NEED) python3-venv time
	python3 -m venv $(PARSING_VENV)
	$(PARSING_VENV)/bin/pip install --quiet --disable-pip-version-check -r $<
	@touch $@

$(BUILD)/parse_only: $(call objects_of,experiments/parsing/parse_only.c) $(CORE)
	$(QUIET)$(LINK) $^ $(LIBRARIES) -o $@

.PHONY: bench-parse
bench-parse: $(PROGRAM) $(BUILD)/parse_only $(PARSING_VENV)/ready ## time the text readers, some beside pyteomics (PARSE_FLAGS=--help)
	@$(PARSING_VENV)/bin/python experiments/parsing/bench.py $(BUILD) $(PARSE_FLAGS)
