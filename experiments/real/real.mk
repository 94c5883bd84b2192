# The k and buffer experiments on real spectra. The link figures.sh runs the specs beside the link.

run_real = experiments/real/figures.sh $(PROGRAM) $(call shell_quote,$(FIGURES_DIR)/real/$(1)) \
	'k buffer' --set profile=$(1) $(2) $(SWEEP_PLACES) $(SWEEP_FLAGS)

real: | $(filter figures why,$(MAKECMDGOALS))

# Of an absolute path, records keep only the last part.
.PHONY: real
real: $(PROGRAM) data-openms figure-packages ## k and buffer on real spectra (CORPUS=DIR adds DIR/mixed)
	@$(call run_real,openms)
ifdef CORPUS
	@mixed=$$(realpath -e -- $(call shell_quote,$(CORPUS)/mixed)) && \
		$(call run_real,mixed,--set "r=\"$$mixed\"" --set "s=\"$$mixed\"")
else
	@echo 'CORPUS=DIR would run these on the spectra in DIR/mixed as well.'
endif
