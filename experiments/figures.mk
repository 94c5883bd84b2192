# The paper's four figures, and one of the search that it poses. A second call resumes; after a rebuild, the old runs move to earlier/.

PROFILE ?= quick
EXPERIMENTS ?= data-size size-ratio k buffer peptides bf-data-size bf-size-ratio
FIGURES_DIR ?= results/local/$(PROFILE)
SWEEP_FLAGS ?=
SWEEP_PLACES = --data $(call shell_quote,$(DATA_DIR)) \
	--cache $(call shell_quote,$(or $(KNNJOIN_CACHE),$(DATA_DIR)/cache))

.PHONY: figures figure-packages
figure-packages: build-packages
	@$(NEED) gnuplot-nox fonts-dejavu-core

figures: $(PROGRAM) data-local figure-packages ## run and draw the paper's four experiments and one on peptides (PROFILE=quick|paper)
	@experiments/figures.sh $(PROGRAM) $(call shell_quote,$(FIGURES_DIR)) '$(EXPERIMENTS)' \
		--set profile=$(call shell_quote,$(PROFILE)) $(SWEEP_PLACES) $(SWEEP_FLAGS)
