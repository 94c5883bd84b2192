ABLATIONS ?= uniform zipf spectra
ABLATION_DIR ?= results/local/ablation

.PHONY: ablation
ablation: $(PROGRAM) figure-packages ## time `tuned` with each of its strategies turned off
	@for data in $(ABLATIONS); do \
		echo "Running $$data"; \
		$(PROGRAM) sweep experiments/ablation/ablation.ini --set profile=$$data --restart-if-changed \
			-o $(call shell_quote,$(ABLATION_DIR))/$$data $(SWEEP_PLACES) $(SWEEP_FLAGS) || exit; \
	done
	@$(PROGRAM) report $(call shell_quote,$(ABLATION_DIR))
