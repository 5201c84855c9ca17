# Each target sets up what it needs in .venv. The engine is compiled again when its source changes.
PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
COMPILED := $(shell find exchange/engine exchange/journal exchange/service exchange/telemetry -name '*.py')

.PHONY: install demo serve cluster test lint bench stubs clean

install: .venv/installed

demo: install
	$(BIN)/exchange demo

serve: install
	$(BIN)/exchange serve --simulate --console-port 8080

cluster: install
	$(BIN)/python -m deploy.cluster

test: install
	$(BIN)/python -m pytest -n auto

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	$(BIN)/lint-imports
	$(BIN)/buf lint protos

bench: install
	$(PIP) -r tests/benchmarks/requirements.txt
	$(BIN)/python -m tests.benchmarks

stubs: install
	$(BIN)/python tools/stubs.py

clean:
	find exchange -name '*.so' -delete
	rm -rf build .venv/installed

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml setup.py $(COMPILED) | $(BIN)/python
	@echo "Installing into .venv and compiling the engine, which takes a few minutes..."
	@find exchange -name '*.so' -delete
	$(PIP) -e '.[dev]'
	@$(BIN)/exchange --version
	@touch $@
