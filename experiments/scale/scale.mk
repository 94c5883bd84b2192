# The join of large files: past its buffer, and within it. A smaller SCALE_S_ROWS gives a quick trial.

SCALE_R_ROWS ?= 20000
SCALE_S_ROWS ?= 207804
SCALE_BUFFER ?= 256M
SCALE_REPEATS ?= 3
SCALE_DIR ?= results/local/out-of-core

.PHONY: bench-out-of-core
bench-out-of-core: $(PROGRAM) ## join 5 GB in a 256M buffer (needs 12 GB of disk, 16 GB of memory)
	@experiments/scale/out_of_core.sh $(PROGRAM) $(call shell_quote,$(SCALE_DIR)) \
		$(SCALE_R_ROWS) $(SCALE_S_ROWS) $(SCALE_BUFFER) $(SCALE_REPEATS)

OVERHEAD_REPEATS ?= 9

.PHONY: bench-overhead
bench-overhead: $(PROGRAM) ## time what `join` takes beyond its kernel, in ns a byte of input
	@experiments/scale/overhead.sh $(PROGRAM) $(call shell_quote,$(BUILD)) $(OVERHEAD_REPEATS)
