# The benchmark of `tuned` beside other tools. docs/peers.md describes its settings.

PEERS_VENV := $(BUILD)/peers-venv
PEERS_FLOOR := $(BUILD)/scatter-floor
PEERS_BUILT_BY = $(COMMIT), $(shell $(CC) --version | head -n 1), $(CFLAGS)
PEERS_OPTIONS = $(if $(CORPUS),--corpus $(call shell_quote,$(CORPUS))) \
	$(if $(WORKLOADS),--only $(WORKLOADS)) $(PEERS_FLAGS)

.PHONY: bench-peers
bench-peers: $(PROGRAM) $(PEERS_FLOOR) $(PEERS_VENV)/ready ## time `tuned` beside four other tools
	@$(NEED) gnuplot-nox fonts-dejavu-core
	@$(PEERS_VENV)/bin/python -B experiments/peers/bench_peers.py --program $(PROGRAM) \
		--floor $(PEERS_FLOOR) --built-by $(call shell_quote,$(PEERS_BUILT_BY)) $(PEERS_OPTIONS)

$(PEERS_FLOOR): $(call objects_of,experiments/peers/scatter_floor.c)
	$(QUIET)$(LINK) $^ -o $@

$(PEERS_VENV)/ready: experiments/peers/requirements.txt
	@$(NEED) python3-venv
	python3 -m venv $(PEERS_VENV)
	$(PEERS_VENV)/bin/pip install --quiet --disable-pip-version-check --requirement $<
	@touch $@
