PYTHON ?= python3
VENV ?= .venv
PYTEST_ARGS ?= -n auto
BIN := $(VENV)/bin

.PHONY: demo test lint pytest

demo: $(VENV)/.core
	$(BIN)/pathfinder-sim run n90-storm-day
	$(BIN)/pathfinder-sim run compare-policies --replications 20

test: lint pytest

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	bash .ci/typecheck $(BIN)/python
	$(BIN)/lint-imports

pytest: $(VENV)/.dev
	$(BIN)/pytest $(PYTEST_ARGS)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.core: setup.cfg | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e .
	touch $@

$(VENV)/.dev: setup.cfg | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e ".[dev,dask,scip,view]"
	touch $@ $(VENV)/.core
