PYTHON ?= python3
BIN := .venv/bin
LOCK := uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate pyproject.toml

.PHONY: run test lint lock

run: .venv/runtime.installed
	$(BIN)/roundsman serve $(ARGS)

test: .venv/test.installed
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal $(ARGS)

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
