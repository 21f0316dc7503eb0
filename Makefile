# Each target sets up .venv first. Choose another interpreter with PYTHON=python3.13.
PYTHON ?= python3
BIN := .venv/bin
BENCHMARKS := peers cores growth main_job worst_case service lifetime hypervolume plugin_speed orbit_files report adop rtk_solve ppp tracking orbit_fit search search_parts
INSTALL := $(BIN)/python -m pip install --quiet --editable
PYTEST := $(BIN)/python -m pytest -n auto --maxprocesses 8
# The extras are large, so they are compiled as they are used, and that must be kept.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-slow lint bench check-install

run: .venv/.installed
	$(BIN)/designer optimise --region arctic

test: .venv/.installed-test
	$(PYTEST) -m "not slow"

test-slow: .venv/.installed-test
	$(PYTEST) -m slow

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/.installed-dask
	for name in $(BENCHMARKS); do $(BIN)/python benchmarks/$$name.py || exit; done

check-install:
	$(PYTHON) tools/check_install.py

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(None if sys.version_info >= (3, 11) else "Python 3.11 or later is needed: add PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(INSTALL) .
	touch $@

.venv/.installed-%: pyproject.toml | $(BIN)/python
	$(INSTALL) '.[$*]' --no-compile
	touch .venv/.installed $@
