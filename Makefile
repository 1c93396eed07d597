PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-quick test-slow test-manual test-cluster lint setup wheel

demo: setup
	$(BIN)/cliquegap run examples/demo.yaml
	@echo "Next: open results/demo/report.html, or run $(BIN)/cliquegap ui"

test: setup
	$(BIN)/python -m pytest -n 2 --dist loadfile --ignore tests/cluster --ignore tests/manual -m 'not slow' $(ARGS)

# The exhaustive checks, the longer searches, and the longest tests on Ray and MLflow.
test-slow: setup
	$(BIN)/python -m pytest -n 2 tests --ignore tests/cluster --ignore tests/manual -m slow $(ARGS)

# The doctests, and the tests that start neither Ray, MLflow nor a browser and take a moment each.
QUICK := cliquegap solvers generators dashboards pipeline tests/test_architecture.py tests/solvers \
	tests/generators/formats tests/generators/constructions tests/pipeline/certificates \
	tests/pipeline/storage tests/pipeline/sweep/test_brackets.py tests/dashboards/test_marks.py
SLOW := tests/solvers/test_compiled.py tests/solvers/test_exact.py tests/solvers/test_large_cores.py

test-quick: setup
	$(BIN)/python -m pytest -n 2 --dist loadfile $(QUICK) $(addprefix --ignore ,$(SLOW)) -m 'not slow' $(ARGS)

# The manual's blocks as they are written, the tutorial, and installs outside the checkout.
test-manual: setup
	$(BIN)/python -m pytest -n 2 tests/manual $(ARGS)

# Real SSH and Slurm hosts in namespaces. It needs root, and the packages that .ci/run installs.
test-cluster: setup
	$(BIN)/python -m pytest -n 2 --dist loadfile tests/cluster $(ARGS)

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

wheel: setup
	rm -rf dist
	$(BIN)/python -m build --wheel --no-isolation

setup: .venv/installed

.venv/installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "cliquegap needs Python 3.11 or later: try make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@
