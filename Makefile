# Needs only Python 3.11+ and make. Every target builds .venv first if it has to.
PYTHON ?= python3
CORES ?= 16
BIN := .venv/bin
PYTEST := pytest --numprocesses 2 --dist worksteal
NO_WORKFLOW := --ignore tests/pipeline -m "not workflow"
OLD := .venv/floors

.PHONY: figures smoke test test-quick test-floors check-published lint bench cluster-test setup

figures: setup
	$(BIN)/snakemake --cores $(CORES)

smoke: setup
	$(BIN)/snakemake all extras --cores $(CORES) --configfile config/smoke.yaml

test: setup
	$(BIN)/$(PYTEST)

# The library's tests, without those of the workflow, its studies and the manual.
test-quick: setup
	$(BIN)/$(PYTEST) $(NO_WORKFLOW) --ignore tests/studies --ignore tests/test_project.py

# All tests but the workflow's, on the oldest version of each dependency that pyproject.toml allows.
test-floors: setup
	$(PYTHON) -m venv --clear $(OLD)
	$(OLD)/bin/pip install --quiet uv
	$(OLD)/bin/uv pip install --python $(OLD) --resolution lowest-direct --editable .
	$(OLD)/bin/uv pip install --python $(OLD) choix clarabel evalica hypothesis pytest pytest-xdist
	NUMBA_CACHE_DIR=$(OLD)/numba $(OLD)/bin/$(PYTEST) $(NO_WORKFLOW)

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
