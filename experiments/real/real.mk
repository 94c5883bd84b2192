# The k and buffer experiments on real spectra. The link figures.sh runs the specs beside the link.

run_real = experiments/real/figures.sh $(PROGRAM) $(call shell_quote,$(FIGURES_DIR)/real/$(1)) \
	'k buffer' --set profile=$(1) $(if $(filter paper,$(PROFILE)),,--set repeats=3) $(2) \
	$(SWEEP_PLACES) $(SWEEP_FLAGS)

# The folder $(1) of the corpus gives R as its $(2) and S as its $(3). The specs name the same files in
# the data folder. Of an absolute path, records keep only the last part.
run_on_corpus = if folder=$$(realpath -qe -- $(call shell_quote,$(or $(CORPUS),$(DATA_DIR)/corpus)/$(1))); then \
	$(call run_real,$(1),$(if $(CORPUS),--set "r=\"$$folder$(2)\"" --set "s=\"$$folder$(3)\"")); \
	else echo "Left out $(1): 'make corpus' fetches it, or CORPUS=DIR names a folder that has it."; fi

real: | $(filter figures why corpus,$(MAKECMDGOALS))

.PHONY: real
real: $(PROGRAM) data-openms figure-packages ## k and buffer on real spectra: OpenMS's runs, and those of the corpus
	@$(if $(CORPUS),realpath -e -- $(call shell_quote,$(CORPUS)) >/dev/null)
	@$(call run_real,openms)
	@$(call run_on_corpus,mixed)
	@$(call run_on_corpus,massbank,/queries.tar.gz,/library.tar.gz)
