# Real spectra, fetched into the data folder.

DATA_DIR ?= $(or $(KNNJOIN_DATA),data)
DATA_MIRROR ?= https://noble.gs.washington.edu/proj/percolator/data
YEAST_WORM := datagen/datasets/yeast_worm.sh $(PROGRAM) $(call shell_quote,$(DATA_DIR))

.PHONY: data data-local data-openms
data: $(PROGRAM) ## download and convert Yeast and Worm, 1.6 GB (DATA_DIR=, DATA_MIRROR=)
	@$(NEED) curl ca-certificates
	@$(YEAST_WORM) $(call shell_quote,$(DATA_MIRROR))

data-local: $(PROGRAM) ## convert the Yeast and Worm files in DATA_DIR, downloading nothing
	@$(YEAST_WORM)

data-openms: ## put three real runs from Debian's openms-doc in DATA_DIR/openms
	@datagen/datasets/openms.sh $(call shell_quote,$(DATA_DIR)/openms)
