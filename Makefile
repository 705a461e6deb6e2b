# Each target sets up .venv by itself. It needs Python 3.11 or later, and a C++ compiler for Verilator.
PYTHON ?= python3
VENV ?= .venv
JOBS ?= 2
COUNT ?= 500
SEED ?= 1

BIN := $(VENV)/bin
READY := $(VENV)/.ready
READY_FOR_TESTS := $(VENV)/.ready-for-tests
# The tests already run side by side, and BLAS threads would only fight them for the cores.
RUN := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python
PYTEST := $(RUN) -m pytest -n $(JOBS)

.PHONY: example test test-slow regress mutants prove lint clean

example: $(READY)
	$(BIN)/hdlgen build examples/voice.toml

test: lint
	$(PYTEST)

test-slow: $(READY_FOR_TESTS)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[gowin]'
	$(PYTEST) -m slow

regress: $(READY_FOR_TESTS)
	$(RUN) -m tests.regress --count $(COUNT) --seed $(SEED) --jobs $(JOBS) $(ARGS)

mutants: $(READY_FOR_TESTS)
	$(RUN) -m benchmarks.mutants $(ARGS)

prove: $(READY_FOR_TESTS)
	$(RUN) -m sim.formal $(ARGS)

lint: $(READY_FOR_TESTS)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

clean:
	rm -rf build dist .hypothesis .import_linter_cache .mypy_cache .pytest_cache .ruff_cache

$(READY): pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	@touch $@

$(READY_FOR_TESTS): $(READY)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	@touch $@
