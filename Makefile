# Each target sets up what it needs in $(VENV). It takes Python 3.11 or later and a C compiler.

PYTHON ?= python3
# A second Python, on which check-release tests the same wheel.
NEWEST_PYTHON ?=
VENV ?= .venv
# Test processes: one a core, up to four. JOBS=0 runs the tests in pytest's own, as --pdb needs.
JOBS ?= auto
BIN := $(VENV)/bin
C_SOURCES := $(wildcard csrc/*/*.c) tests/kernel/standalone.c tests/kernel/threads.c
C_FILES := $(wildcard csrc/*.h csrc/*/*.[ch] tests/kernel/*.[ch])
BUILD_INPUTS := pyproject.toml setup.py $(wildcard csrc/*.h csrc/*/*.[ch] csrc/*.py)
# Removed before each install, since one built by csrc/build.py would hide the new one.
KERNEL := tdtsp/kernel/_native.*.so

.PHONY: demo test lint osrm sanitize cross bench check-release clean

demo: $(VENV)/.installed
	$(BIN)/tdtsp demo

test: $(VENV)/.installed-dev
	$(BIN)/python -m pytest -n $(JOBS) --maxprocesses 4 --dist worksteal $(ARGS)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --platform win32
	$(BIN)/clang-format --dry-run --Werror $(C_FILES)
	for source in $(C_SOURCES); do \
	    $(CC) -std=c11 -O2 -Wall -Wextra -Wpedantic -Werror -Icsrc -c $$source -o /dev/null || exit 1; \
	done

# The routing engine for the tests of --osrm, which skip without it. Only its Python module needs
# Python 3.12, and the tests use just its programs.
osrm: | $(BIN)/pip
	$(BIN)/pip install --quiet --upgrade --target $(VENV)/osrm --python-version 3.12 \
	    --only-binary :all: "osrm-bindings~=26.10"

sanitize: $(VENV)/.installed-dev
	bash tests/kernel/races.sh
	bash tests/kernel/sanitize.sh $(abspath $(BIN))/python

cross:
	bash .ci/cross

bench: $(VENV)/.installed-dev
	$(BIN)/python -m pytest benchmarks $(ARGS)

check-release: $(VENV)/.installed-dev
	bash .ci/check-release $(abspath $(BIN))/python $(NEWEST_PYTHON)

clean:
	rm -rf .venv build dist *.egg-info $(KERNEL)

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
	"tdtsp needs Python 3.11 or later. Name one, as in: make demo PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: $(BUILD_INPUTS) | $(BIN)/pip
	@echo "Installing tdtsp in $(VENV). The first time, this downloads CBC (about 200 MB)."
	@rm -f $(KERNEL)
	$(BIN)/pip install --quiet --editable .
	@touch $@

$(VENV)/.installed-dev: $(BUILD_INPUTS) | $(BIN)/pip
	@echo "Installing tdtsp and its development tools in $(VENV)."
	@rm -f $(KERNEL)
	$(BIN)/pip install --quiet --editable ".[dev]"
	@touch $@ $(VENV)/.installed
