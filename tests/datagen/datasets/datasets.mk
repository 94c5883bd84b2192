.PHONY: datasets-test-packages
datasets-test-packages:
	@$(NEED) curl

$(BUILD)/tests/datagen/datasets/test_datasets.log $(BUILD)/tests/datagen/datasets/test_corpus.log: | datasets-test-packages
