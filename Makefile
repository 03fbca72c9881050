# Each target sets up what it needs in .venv; only Python 3.11 or later and make are assumed.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt

# Parallel workers gain nothing from threaded linear algebra.
export OMP_NUM_THREADS := 1
export OPENBLAS_NUM_THREADS := 1

.PHONY: audit test lint campaign facts reports examples check-reports benchmarks mutation

audit: .venv/has-core
	$(BIN)/ivverify verify --out ivverify-out

test: .venv/has-dev
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal

lint: .venv/has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

campaign: .venv/has-dev
	$(BIN)/pytest -q -n auto --dist worksteal -m campaign

# The one target that needs Coq.
facts: .venv/has-core
	PYTHONPATH=tests $(BIN)/python -m facts.prove $(FLAGS)

reports: .venv/has-core
	rm -rf reports
	$(BIN)/ivverify verify --out reports --scripts zhang/algorithm-1

examples: .venv/has-core
	$(BIN)/python examples/reproduce.py ivverify-out/examples

check-reports: .venv/has-core
	$(BIN)/ivverify check reports > /dev/null
	$(BIN)/ivverify verify --out ivverify-out --against reports/results.json

benchmarks: .venv/has-bench
	for name in audit prover hull lyapunov jsr sizes; do $(BIN)/python benchmarks/$$name.py || exit; done

mutation: .venv/has-dev
	$(BIN)/python benchmarks/mutation.py

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/has-core: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e .
	touch $@

.venv/has-dev .venv/has-bench: .venv/has-%: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e '.[$*]'
	touch $@ .venv/has-core
