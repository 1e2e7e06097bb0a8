# Needs only Python 3.11+ and make. Every target builds .venv first if it has to.
PYTHON ?= python3
CORES ?= 16
BIN := .venv/bin
PYTEST := pytest --numprocesses 2 --dist worksteal

.PHONY: figures smoke test test-quick check-published lint bench cluster-test setup

figures: setup
	$(BIN)/snakemake --cores $(CORES)

smoke: setup
	$(BIN)/snakemake all extras --cores $(CORES) --configfile config/smoke.yaml

test: setup
	$(BIN)/$(PYTEST)

# The library's tests, without those of the workflow.
test-quick: setup
	$(BIN)/$(PYTEST) --ignore tests/pipeline -m "not workflow"

# Fails after most edits to the code, until paper_figures/ has been made again.
check-published: setup
	$(BIN)/pytest tests/check_published.py

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/lint-imports

bench: setup
	$(BIN)/python benchmarks/run.py

cluster-test: setup
	PATH="$(CURDIR)/$(BIN):$$PATH" scripts/test_cluster.sh $(TARGET)

setup: .venv/.installed

.venv/.installed: requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv
	@# The pip that comes with Python 3.11 works too, but takes twice as long.
	@$(BIN)/python -m pip install --quiet --no-compile "pip>=26" || true
	$(BIN)/pip install --quiet --no-compile --requirement requirements.txt
	@# On all cores, unlike pip. A few packages ship files that are not meant to compile.
	@$(BIN)/python -m compileall -qq -j 0 -x /tests/ .venv/lib || true
	$(BIN)/pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@
