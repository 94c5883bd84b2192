# The reproduction report, and the run that it is built from by default.

RESULTS ?= results/reference
PAPER_DIR := $(BUILD)/paper
PEERS_RESULTS ?=

# Both wait for any goal of the same call that writes what they read.
paper reference: | $(filter figures why real bench-peers,$(MAKECMDGOALS))
paper: | $(filter reference,$(MAKECMDGOALS))

.PHONY: paper reference
paper: $(PROGRAM) figure-packages ## write the reproduction report, installing TeX (RESULTS=DIR)
	@$(NEED) python3 texlive-latex-base
	@python3 -B paper/build.py $(PROGRAM) $(call shell_quote,$(RESULTS)) $(PAPER_DIR) \
		$(if $(PEERS_RESULTS),--peers $(call shell_quote,$(PEERS_RESULTS)))

reference: $(PROGRAM) ## copy a finished run into results/reference (PROFILE= or FIGURES_DIR=)
	@paper/reference.sh $(PROGRAM) $(call shell_quote,$(FIGURES_DIR)) results/reference \
		$(if $(PEERS_RESULTS),$(call shell_quote,$(PEERS_RESULTS)))
