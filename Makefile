PYTHON ?= python3
BIN := .venv/bin
KERNEL_SOURCES := $(shell find solvers generators pipeline -name '*.py')

.PHONY: demo test lint setup wheel

demo: setup
	$(BIN)/cliquegap run examples/demo.yaml
	@echo "Next: open results/demo/report.html, or run $(BIN)/cliquegap ui"

test: setup
	$(BIN)/python -m pytest -n 2 --dist loadfile $(ARGS)

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

wheel: setup
	rm -rf dist
	$(BIN)/python -m build --wheel --no-isolation

setup: .venv/installed .venv/kernels

.venv/installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "cliquegap needs Python 3.11 or later: try make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@

# Numba's cache misses an edit to a kernel that another file calls, so any edit clears it.
.venv/kernels: $(KERNEL_SOURCES) | .venv/installed
	find solvers generators pipeline -name '*.nb[ic]' -delete
	touch $@
