# Other tools as kernels. docs/peers.md describes them.

PEERS_VENV := $(BUILD)/peers-venv
WITH_PEERS = PATH=$(call shell_quote,$(abspath $(PEERS_VENV))/bin):"$$PATH"

.PHONY: bench-peers bench-recall test-peers
bench-peers: ## time `tuned` beside the exact forms of other tools, on the suite
bench-recall: ## draw recall against time for `approx`, beside the approximate forms of other tools
bench-peers bench-recall: $(PROGRAM) $(PEERS_VENV)/ready figure-packages $(if $(CORPUS),corpus)
	@$(WITH_PEERS) experiments/peers/bench.sh $(PROGRAM) $(@:bench-%=%) $(SWEEP_PLACES) \
		$(if $(WORKLOADS),--set $(call shell_quote,dataset=$(WORKLOADS))) $(PEERS_FLAGS) $(SWEEP_FLAGS)

test-peers: $(PROGRAM) $(PEERS_VENV)/ready ## check the adapters of other tools against the join
	@$(WITH_PEERS) python3 -B tests/peers/check_peers.py $(PROGRAM) \
		$(call shell_quote,$(DATA_DIR)/corpus) $(ONLY)
