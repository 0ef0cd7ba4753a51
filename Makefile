PYTHON ?= python3
BIN := .venv/bin
LOWEST := .venv/lowest
LOCK := uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate pyproject.toml

.PHONY: run compile compile-lowest test test-lowest lint lint-page lock

run: .venv/runtime.installed
	$(BIN)/roundsman serve $(ARGS)

# Fill the cache of kernels on every core, so that no test waits for a compiler. The tests start many services,
# so Python's own byte code is written too, which PYTHONDONTWRITEBYTECODE would otherwise prevent.
compile: .venv/test.installed
	$(BIN)/python -m compileall -q service
	$(BIN)/python -m roundsman.jobs.processes

test: compile
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal $(ARGS)

$(LOWEST)/installed: .venv/ci.installed
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(LOWEST)
	$(BIN)/uv pip install --quiet --python $(LOWEST) --compile-bytecode --resolution lowest-direct --editable .
	$(BIN)/uv pip install --quiet --python $(LOWEST) --compile-bytecode --group test
	touch $@

compile-lowest: $(LOWEST)/installed
	NUMBA_CACHE_DIR=$(abspath $(LOWEST))/numba $(LOWEST)/bin/python -m roundsman.jobs.processes

# The service, on the lowest versions that pyproject.toml allows. Every operation runs, and every log format is
# read; the solvers' own cross-checks are left out for time. So is the OpenAPI text, which follows the versions.
test-lowest: compile-lowest
	NUMBA_CACHE_DIR=$(abspath $(LOWEST))/numba $(LOWEST)/bin/pytest --numprocesses 2 --dist worksteal \
		tests/api tests/cli/test_run.py tests/cli/test_jobs.py tests/client tests/released tests/logs/reading \
		tests/project/test_kernel_cache.py \
		tests/jobs/test_store.py tests/jobs/test_stored_format.py -k 'not committed_document' $(ARGS)

lint: .venv/ci.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Check the types of the page's JavaScript. Needs Node.js 18 or later.
lint-page:
	npm ci --prefix typecheck --silent
	npm run --prefix typecheck --silent check

# Needs uv. Add ARGS=--upgrade to move to newer versions.
lock:
	$(LOCK) --group ci --output-file requirements/ci.txt $(ARGS)
	$(LOCK) --group test --constraint requirements/ci.txt --output-file requirements/test.txt
	$(LOCK) --constraint requirements/ci.txt --output-file requirements/runtime.txt

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/%.installed: requirements/%.txt pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --requirement $<
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	touch $@
