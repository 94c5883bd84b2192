# The reproduction report, the run that it is built from by default, and that run's figures in the manual.

RESULTS ?= results/reference
PAPER_DIR := $(BUILD)/paper
PEERS_RESULTS ?=
RECALL_RESULTS ?=
GRID_RESULTS ?=
PARTS ?=
WRITE_PAGES = python3 -B paper/pages.py $(PROGRAM) results/reference README.md docs/*.md

# Each waits for any goal of the same call that writes what it reads.
paper reference: | $(filter reference-run figures why real explain bench-peers bench-recall bench-grid,$(MAKECMDGOALS))
paper pages: | $(filter reference,$(MAKECMDGOALS))

.PHONY: paper reference-run reference pages
paper: $(PROGRAM) figure-packages ## write the reproduction report, installing TeX (RESULTS=DIR)
	@$(NEED) python3 texlive-latex-base
	@python3 -B paper/build.py $(PROGRAM) $(call shell_quote,$(RESULTS)) $(PAPER_DIR) \
		$(if $(PEERS_RESULTS),--peers $(call shell_quote,$(PEERS_RESULTS))) \
		$(if $(RECALL_RESULTS),--recall $(call shell_quote,$(RECALL_RESULTS)))

reference-run: ## run the parts of a reference run, into FIGURES_DIR (PROFILE=paper PARTS='k real ...')
	@MAKE='$(MAKE)' paper/run_parts.sh $(call shell_quote,$(FIGURES_DIR)) $(PARTS)

reference: $(PROGRAM) figure-packages ## copy the finished parts of a run into results/reference (PROFILE= or FIGURES_DIR=)
	@paper/reference.sh $(PROGRAM) $(call shell_quote,$(FIGURES_DIR)) results/reference \
		$(call shell_quote,$(PEERS_RESULTS)) $(call shell_quote,$(RECALL_RESULTS)) \
		$(call shell_quote,$(GRID_RESULTS))

pages: $(PROGRAM) ## write the figures of results/reference into the README and the manual
	@$(NEED) python3
	@$(WRITE_PAGES)
