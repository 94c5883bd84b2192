.PHONY: check-paper
check-paper: $(PROGRAM) figure-packages ## test the report's generated parts and `make reference`, without TeX
	@$(NEED) python3
	@tests/paper/check_paper.sh $(abspath $(PROGRAM))
