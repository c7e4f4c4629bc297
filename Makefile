PYTHON ?= python3
BIN := .venv/bin
EXAMPLE := build/example

.PHONY: example quick test lint generated

example: $(BIN)/SimTandemAdapter
	mkdir -p $(EXAMPLE)
	$(BIN)/python workflows/example.py $(EXAMPLE)

quick: .venv/dev
	$(BIN)/pytest -q -n auto --maxprocesses 4 tests/unit

# The slow system tests go first, so that the workers end together.
test: .venv/dev
	$(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

generated: $(BIN)/SimTandemAdapter
	$(BIN)/python -m simtandem_adapter descriptors ctd
	$(BIN)/python -m simtandem_adapter reference > docs/parameters.md
	$(BIN)/python workflows/make_toppas.py workflows

$(BIN)/SimTandemAdapter: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/dev: $(BIN)/SimTandemAdapter
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@
