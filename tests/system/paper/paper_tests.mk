.PHONY: check-paper
check-paper: $(PROGRAM) figure-packages ## test the report's generated parts, `make reference` and the manual's figures
	@$(NEED) python3
	@tests/system/paper/check_paper.sh $(abspath $(PROGRAM))
	@$(WRITE_PAGES) --check
