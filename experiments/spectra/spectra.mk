# The two searches of spectra beside other tools, on the corpus. docs/spectra.md has the figures.

SPECTRA_NEEDS := $(PROGRAM) $(if $(CORPUS),corpus)

# The tools need different versions of NumPy.
$(BUILD)/identify-venv/ready $(BUILD)/library-venv/ready: $(BUILD)/%-venv/ready: \
		experiments/spectra/%-requirements.txt
	@$(NEED) python3-venv
	python3 -m venv $(@D)
	$(@D)/bin/pip install --quiet --disable-pip-version-check --requirement $<
	@touch $@

.PHONY: bench-identify bench-library bench-window
bench-identify: $(SPECTRA_NEEDS) $(BUILD)/identify-venv/ready data-openms ## `identify` beside Comet: matches, error rate and time
	@$(NEED) comet-ms
	@$(BUILD)/identify-venv/bin/python -Bu experiments/spectra/identify.py $(PROGRAM) $(call shell_quote,$(DATA_DIR))

bench-library: $(SPECTRA_NEEDS) $(BUILD)/library-venv/ready ## a search of MassBank beside matchms and ms_entropy
	@$(BUILD)/library-venv/bin/python -Bu experiments/spectra/library.py $(PROGRAM) $(call shell_quote,$(DATA_DIR))

bench-window: $(SPECTRA_NEEDS) ## the time and pages that a precursor window saves
	@for profile in massbank stand-in; do \
		$(PROGRAM) sweep experiments/spectra/window.ini --restart-if-changed --set profile=$$profile \
			-o results/local/window/$$profile $(SWEEP_PLACES) $(SWEEP_FLAGS) || exit; done
