COST_TABLE := kernels/tuned/cost_table.h

$(BUILD)/fit-costs: $(call objects_of,$(wildcard experiments/costs/*.c)) $(CORE)
	$(QUIET)$(LINK) $^ $(LIBRARIES) -o $@

.PHONY: fit-costs
fit-costs: $(BUILD)/fit-costs ## fit the constants of `tuned` to this machine (ISA=avx2 for one column)
	@$< $(COST_TABLE) $(ISA)
