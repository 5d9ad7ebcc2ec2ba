PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
COMPILE ?= --compile-bytecode
INSTALL := $(BIN)/uv pip install --quiet --python $(BIN)/python $(COMPILE) --constraint constraints.txt

.PHONY: demo test test-whole cluster lint bench generate parse pin

demo: .venv/.product parse
	$(BIN)/capsettle demo demo
	@echo; echo "To run those, first:  source $(BIN)/activate"

test: .venv/.dev parse
	$(BIN)/python -m pytest -n 2 --dist loadfile --no-loadscope-reorder --ignore tests/whole --ignore tests/cluster

# The slow tests: the multiprocess executor, a new program in a copy of the checkout, and every slip in the demo.
test-whole: .venv/.dev parse
	$(BIN)/python -m pytest tests/whole

# Starts Redis, PostgreSQL and two workers on loopback, settles a case on them, and stops them.
cluster: .venv/.dev parse
	$(BIN)/python -m pytest --capture=no tests/cluster $(ONLY)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/.dev parse
	$(BIN)/python -m tests.benchmarks.run bench

# The dbt staging models, the seed and the reference pages, from the declarations.
generate: .venv/.dev
	$(BIN)/python -m tools.generate
	$(BIN)/python -m dbt_project.prebuilt

# Does for the checkout what installing the wheel does: compiles the code, and has dbt parse its project.
parse: .venv/.product
	$(BIN)/python -m compileall -q capsettle assets orchestration validations dbt_project
	$(BIN)/python -m dbt_project.prebuilt

pin: .venv/.uv
	$(BIN)/uv pip compile --quiet pyproject.toml --all-extras --universal --python-version 3.11 --no-header --no-annotate -o constraints.txt

.venv/.uv:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Capsettle needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check uv
	touch $@

.venv/.product: .venv/.uv pyproject.toml constraints.txt
	$(INSTALL) --editable .
	touch $@

.venv/.dev: .venv/.product
	$(INSTALL) --editable '.[dev,cluster]'
	touch $@
