# Each target makes its own environment in .venv. It needs Python 3.11 or newer, and nothing else.

PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/pip install --disable-pip-version-check
LOWEST_TESTS := service/resurs/methods tests/daemon/test_leader_jobs.py tests/daemon/test_starting.py \
	tests/end_to_end/test_alerts.py tests/publish/test_report.py tests/publish/test_snapshots.py

.PHONY: demo test test-lowest lint bench docs constraints

demo: .venv/has-demo
	$(BIN)/resurs demo

# The tests use every core already, so NumPy's own threads would only spin.
test test-lowest: export OPENBLAS_NUM_THREADS = 1

test: .venv/has-test
	$(BIN)/pytest -n 3 --dist worksteal

# Each direct dependency at its lower bound, on a few tests that between them use them all.
test-lowest: .venv/has-lint
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python .venv/lowest
	$(BIN)/uv pip install --quiet --python .venv/lowest --resolution lowest-direct --editable '.[postgres,cluster]'
	$(BIN)/uv pip install --quiet --python .venv/lowest --constraint constraints.txt httpx hypothesis pytest
	.venv/lowest/bin/pytest -q -p no:cacheprovider --disable-warnings $(LOWEST_TESTS)

lint: .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/has-test
	$(BIN)/python -m benchmarks

docs: .venv/has-test
	$(BIN)/python -m tests.support.command_reference > docs/commands.md

constraints: .venv/has-lint
	$(BIN)/uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file constraints.txt

.venv/has-lint: .venv/has-test

.venv/has-%: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) --quiet --constraint constraints.txt --editable '.[$*]'
	@touch $@

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Resurs needs Python 3.11 or newer: make PYTHON=python3.11 ...")'
	$(PYTHON) -m venv .venv
