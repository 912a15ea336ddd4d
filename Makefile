# Each target first sets up .venv, with only what it needs. ARGS go to the command: make run ARGS="--port 8080"
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: run test test-tools lint bench coverage openapi constraints

run: $(VENV)/.has-run
	$(BIN)/calchain serve $(ARGS)

test: test-tools
	$(BIN)/pytest -n auto $(ARGS)

test-tools: $(VENV)/.has-test

lint: $(VENV)/.has-lint
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

# PostgreSQL is put under load too, where it is installed.
bench: $(VENV)/.has-bench
	$(if $(wildcard /usr/lib/postgresql/*/bin/initdb),.ci/with-postgresql) $(BIN)/python -m benchmarks $(ARGS)

# How often the intervals of simulated calibrations cover the truth.
coverage: $(VENV)/.has-run
	$(BIN)/python -m benchmarks.coverage $(ARGS)

openapi: $(VENV)/.has-run
	$(BIN)/python -m service.api openapi/openapi.json docs/codes.md

# Pin the newest versions that pyproject.toml allows.
constraints:
	$(PYTHON) -m venv --clear $(VENV)-pins
	$(VENV)-pins/bin/pip install --quiet ".[postgres,test,lint,bench]"
	$(VENV)-pins/bin/pip list --format freeze --exclude calchain --exclude pip --exclude setuptools > constraints.txt

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "calchain needs Python 3.11 or newer: set PYTHON")'
	$(PYTHON) -m venv $(VENV)

EXTRAS_test := [test,postgres]
EXTRAS_lint := [lint,postgres]
EXTRAS_bench := [bench,test,postgres]

$(VENV)/.has-%: pyproject.toml constraints.txt | $(BIN)/pip
	@echo 'Installing calchain$(EXTRAS_$*) into $(VENV), which may take a few minutes' >&2
	$(BIN)/pip install --quiet --constraint constraints.txt --editable ".$(EXTRAS_$*)"
	@touch $@
