# Formatting, linters and type checks. A stamp for each C file keeps a second run short.

LINT_FOLDERS := base kernels datagen harness experiments plots paper tests .ci
files_named = $(sort $(shell find $(LINT_FOLDERS) -type f \( $(1) \) 2>/dev/null))
C_FILES := $(call files_named,-name '*.[ch]')
SHELL_FILES := $(call files_named,-name '*.sh' -o -name '*.bash' -o -path .ci/run)
PYTHON_FILES := $(call files_named,-name '*.py')
TIDY_STAMPS := $(patsubst %.c,$(BUILD)/tidy/%.ok,$(filter %.c,$(C_FILES)))
LINT_VENV := $(BUILD)/lint-venv

.PHONY: lint lint-packages lint-layers lint-format lint-tidy lint-shell lint-python format
lint: lint-layers lint-format lint-tidy lint-shell lint-python ## layers, clang-format, clang-tidy, shellcheck, ruff and mypy
	@echo 'Lint found nothing.'

lint-packages: test-packages
	@$(NEED) clang-format clang-tidy libomp-dev shellcheck python3-venv

format: | lint-packages ## rewrite the C files in the project's format
	@clang-format -i $(C_FILES)

lint-layers: | lint-packages
	@python3 -B tests/system/layers/layers.py
	@tests/system/layers/check_layers.sh

lint-format: | lint-packages
	@clang-format --dry-run --Werror $(C_FILES)

# The analyser's default budget of paths would take the whole of CI's ten minutes.
lint-tidy: $(TIDY_STAMPS)
$(BUILD)/tidy/%.ok: %.c $(filter %.h,$(C_FILES)) .clang-tidy | $(GENERATED) lint-packages
	@mkdir -p $(@D)
	@clang-tidy --quiet $< -- $(LANGUAGE) $(TIDY_FLAGS) -Xclang -analyzer-config -Xclang max-nodes=10000 \
		>$@.log 2>&1 || { cat $@.log; exit 1; }
	@touch $@

lint-shell: | lint-packages
	@shellcheck $(SHELL_FILES)

$(LINT_VENV)/ready: tests/lint-requirements.txt | lint-packages

# `make test-python` type-checks the package, where NumPy is installed.
lint-python: $(LINT_VENV)/ready
	@$(LINT_VENV)/bin/ruff check --quiet --no-cache --line-length 100 --select E,F,W,I,B,UP,SIM \
		--config 'src = ["harness/engine/python", "."]' $(PYTHON_FILES)
	@$(LINT_VENV)/bin/ruff format --quiet --no-cache --line-length 100 --diff $(PYTHON_FILES)
	@$(LINT_VENV)/bin/mypy --strict --ignore-missing-imports --no-error-summary \
		--cache-dir $(BUILD)/mypy $(filter-out tests/% harness/engine/python/knnjoin/%,$(PYTHON_FILES))
