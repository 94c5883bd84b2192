.PHONY: datasets-test-packages
datasets-test-packages:
	@$(NEED) curl

$(BUILD)/tests/datasets/test_datasets.log: | datasets-test-packages
