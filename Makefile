PYTHON ?= python3
BIN := .venv/bin
LOWEST := .venv/lowest
LOCK := uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate pyproject.toml

.PHONY: run test test-lowest lint lock

run: .venv/runtime.installed
	$(BIN)/roundsman serve $(ARGS)

test: .venv/test.installed
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal $(ARGS)

# The service, on the lowest versions that pyproject.toml allows. Every operation runs, and every log format is
# read; the solvers' own cross-checks are left out for time. So is the OpenAPI text, which follows the versions.
test-lowest: .venv/ci.installed
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(LOWEST)
	$(BIN)/uv pip install --quiet --python $(LOWEST) --resolution lowest-direct --editable .
	$(BIN)/uv pip install --quiet --python $(LOWEST) --group test
	NUMBA_CACHE_DIR=$(abspath $(LOWEST))/numba $(LOWEST)/bin/pytest --numprocesses 2 --dist worksteal \
		tests/api tests/cli/test_run.py tests/cli/test_jobs.py tests/client tests/released tests/logs/reading \
		tests/jobs/test_store.py tests/jobs/test_stored_format.py -k 'not committed_document' $(ARGS)

lint: .venv/ci.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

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
