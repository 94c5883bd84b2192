# The paper's four figures, and one of the search that it poses. A second call resumes; after a rebuild, the old runs move to earlier/.

PROFILE ?= quick
EXPERIMENTS ?= data-size size-ratio k buffer peptides bf-data-size bf-size-ratio
FIGURES_DIR ?= results/local/$(PROFILE)
SWEEP_FLAGS ?=
RUN_SPECS = experiments/tools/figures.sh $(PROGRAM)
SWEEP_PLACES = --data $(call shell_quote,$(DATA_DIR)) \
	--cache $(call shell_quote,$(or $(KNNJOIN_CACHE),$(DATA_DIR)/cache))

.PHONY: figures figure-packages
figure-packages: build-packages
	@$(NEED) gnuplot-nox fonts-dejavu-core

figures: $(PROGRAM) data-local figure-packages ## run and draw the paper's four experiments and one on peptides (PROFILE=quick|paper)
	@$(RUN_SPECS) experiments $(call shell_quote,$(FIGURES_DIR)) '$(EXPERIMENTS)' \
		--set profile=$(call shell_quote,$(PROFILE)) $(SWEEP_PLACES) $(SWEEP_FLAGS)

# Small experiments that explain the verdicts on the paper's claims. They are the same in every
# profile, and go beside its figures.

WHY ?= accumulator density weights r-share map-spectra map-zipf map-few-rows sampling \
	sampling-uniform
WHY_DIR = $(call shell_quote,$(FIGURES_DIR)/why)
PROBE := $(BUILD)/iiib-probe.so

$(PROBE): $(call objects_of,experiments/tools/probe.c) $(CORE)
	$(QUIET)$(LINK) -shared $^ -lm -o $@

# Timed goals of one call wait for each other.
why: | $(filter figures,$(MAKECMDGOALS))

.PHONY: why
why: $(PROGRAM) $(PROBE) data-local figure-packages ## run the experiments that explain IIIB's times
	@echo 'Running threshold'
	@$(PROGRAM) sweep experiments/why/threshold.ini --restart-if-changed -o $(WHY_DIR)/threshold \
		--set kernels=$(PROBE) $(SWEEP_PLACES) $(SWEEP_FLAGS)
	@$(PROGRAM) plot $(WHY_DIR)/threshold >/dev/null
	@$(RUN_SPECS) experiments/why $(WHY_DIR) '$(WHY)' $(SWEEP_PLACES) $(SWEEP_FLAGS)

# The paper's experiments on real data. In the paper's profile, the two small collections also get
# simulated counts.

run_real = $(RUN_SPECS) experiments/specs/real $(call shell_quote,$(FIGURES_DIR)/real/$(1)) \
	'$(if $(filter dictionary,$(1)),data-size size-ratio )k buffer' --set profile=$(1) \
	$(if $(filter paper,$(PROFILE)),$(if $(filter openms mixed,$(1)),--set 'events=default simulated'),--set repeats=4) \
	$(2) $(SWEEP_PLACES) $(SWEEP_FLAGS)

# The folder $(1) of the corpus gives R as its $(2) and S as its $(3). The specs name the same files in
# the data folder. Of an absolute path, records keep only the last part.
run_on_corpus = if folder=$$(realpath -qe -- $(call shell_quote,$(or $(CORPUS),$(DATA_DIR)/corpus)/$(1))); then \
	$(call run_real,$(1),$(if $(CORPUS),--set "r=\"$$folder$(2)\"" --set "s=\"$$folder$(3)\"")); \
	else echo "Left out $(1): 'make corpus' fetches it, or CORPUS=DIR names a folder that has it."; fi

real: | $(filter figures why corpus corpus-large,$(MAKECMDGOALS))

.PHONY: real
real: $(PROGRAM) data-openms figure-packages ## the paper's experiments on real data: OpenMS's runs, and the corpus
	@$(if $(filter paper,$(PROFILE)),$(NEED) valgrind)
	@$(if $(CORPUS),realpath -e -- $(call shell_quote,$(CORPUS)) >/dev/null)
	@$(call run_real,openms)
	@$(call run_on_corpus,mixed)
	@$(call run_on_corpus,massbank,/queries.tar.gz,/library.tar.gz)
	@if [ -e $(call shell_quote,$(DATA_DIR)/corpus/dictionary/s.npz) ]; then $(call run_real,dictionary); \
	else echo "Left out dictionary: 'make corpus-large' makes it."; fi

# Why IIIB loses to IIB on real spectra. The budget lets all of R be simulated.

.PHONY: explain
explain: $(PROGRAM) $(if $(CORPUS),corpus) ## say why IIIB is slower than IIB on the corpus's peptide spectra
	@$(NEED) valgrind
	@mkdir -p -- $(call shell_quote,$(FIGURES_DIR)/explain)
	@$(PROGRAM) explain iiib iib $(call shell_quote,$(DATA_DIR)/corpus/mixed/pride_cluster_consensus.mgf) \
		$(call shell_quote,$(DATA_DIR)/corpus/mixed) --sqrt --metric cosine --buffer 10% --strict-split \
		--budget 200 >$(call shell_quote,$(FIGURES_DIR)/explain/page.txt)
	@cat -- $(call shell_quote,$(FIGURES_DIR)/explain/page.txt)

# Each strategy of `tuned`, turned off.

ABLATION_DIR ?= results/local/ablation

.PHONY: ablation
ablation: $(PROGRAM) figure-packages $(if $(CORPUS),corpus) ## time `tuned` on the suite with each of its strategies turned off
	@experiments/tools/suite.sh $(PROGRAM) $(call shell_quote,$(ABLATION_DIR)) '--baseline tuned' \
		--set profile=ablation $(SWEEP_PLACES) $(SWEEP_FLAGS)

# `tuned` against iib over all sizes.

GRID_DIR ?= results/local/grid

.PHONY: bench-grid
bench-grid: $(PROGRAM) figure-packages ## draw `tuned` against iib for sizes from 100 to 100,000 rows
	@$(PROGRAM) sweep experiments/specs/grid.ini --restart-if-changed -o $(call shell_quote,$(GRID_DIR)) \
		$(SWEEP_PLACES) $(SWEEP_FLAGS)
	@$(PROGRAM) plot $(call shell_quote,$(GRID_DIR)) -x s_rows --heat-map r_rows --ratio iib/tuned \
		-y kernel_wall_s --name grid
	@$(PROGRAM) rank $(call shell_quote,$(GRID_DIR))

# Ranking kernels on the suite. docs/suite.md describes it.

# On the large joins, the published baselines would take far longer than the rest.
RIVALS ?= iib iiib tuned $(if $(filter large,$(PROFILE)),,maxscore bmw l2prefix)
KERNEL_FLAGS ?= $(KNNJOIN_KERNEL_FLAGS)
RANK_DIR ?= results/local/rank-$(PROFILE)

.PHONY: rank
rank: $(PROGRAM) figure-packages $(if $(CORPUS),corpus) ## rank KERNEL=mine.c on the suite (PROFILE=quick|full|large)
	@$(if $(filter %.cc %.cpp %.cxx %.C,$(subst :, ,$(KERNEL))),$(NEED) g++)
	@KNNJOIN_KERNEL_FLAGS=$(call shell_quote,$(KERNEL_FLAGS)) experiments/tools/rank.sh $(PROGRAM) \
		$(call shell_quote,$(RANK_DIR)) $(call shell_quote,$(KERNEL)) $(call shell_quote,$(RIVALS)) \
		--set profile=$(call shell_quote,$(PROFILE)) $(SWEEP_PLACES) $(SWEEP_FLAGS)

# The large profile makes its data, and a ranking waits for any data that the same call makes.
rank: $(if $(filter large,$(PROFILE)),corpus-large)
rank ablation bench-peers bench-recall: | $(filter corpus corpus-large,$(MAKECMDGOALS))

# The suite's real data. docs/corpus.md describes it.

CORPUS_MANIFEST ?= experiments/tools/corpus.tsv
CORPUS_FILES_URL ?= https://raw.githubusercontent.com
CORPUS_ARCHIVES_URL ?= https://github.com
CORPUS_SOURCE = $(if $(CORPUS),copy $(call shell_quote,$(CORPUS)),download \
	$(call shell_quote,$(CORPUS_FILES_URL)) $(call shell_quote,$(CORPUS_ARCHIVES_URL)))

.PHONY: corpus
corpus: ## put the suite's real data in DATA_DIR/corpus (CORPUS=DIR copies it from a folder)
	@$(if $(CORPUS),:,$(NEED) curl ca-certificates)
	@experiments/tools/corpus.sh $(call shell_quote,$(CORPUS_MANIFEST)) \
		$(call shell_quote,$(DATA_DIR)/corpus) $(CORPUS_SOURCE)

CORPUS_VENV := $(BUILD)/corpus-venv
$(CORPUS_VENV)/ready: export PIP_NO_DEPS = 1
$(CORPUS_VENV)/ready: experiments/tools/corpus_large.txt

.PHONY: corpus-large
corpus-large: $(CORPUS_VENV)/ready ## make the suite's large real joins in DATA_DIR/corpus, from packages
	@$(NEED) dict-gcide
	@$(CORPUS_VENV)/bin/python -B experiments/tools/corpus_large.py $(call shell_quote,$(DATA_DIR)/corpus)
