# Needs only Python 3.11 or later: each target builds the environment that it uses, in .venv.
# On a machine with a GPU, add EXTRAS=cuda12 or EXTRAS=cuda13.
PYTHON ?= python3
EXTRAS ?=
CLANG_FORMAT ?= clang-format-19
KERNELS := $(shell find kernels -name '*.h' -o -name '*.cu')
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
ON_ALL_CORES := --numprocesses auto --maxprocesses 8 --dist loadfile

.PHONY: demo test quick-tests lint format format-check exhaustive lower-bounds benchmarks gallery notebooks test-environment

demo: .venv/installed$(EXTRAS)
	$(BIN)/sweep run jobs/threshold_constant_catch.toml -o threshold_constant_catch.zarr

# Side by side, as mypy's first run would leave the other cores idle for half a minute.
test: test-environment
	$(MAKE) --no-print-directory --jobs 2 lint quick-tests

quick-tests: test-environment
	$(BIN)/pytest $(ON_ALL_CORES)

lint: test-environment
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

format: test-environment
	$(BIN)/ruff format
	$(CLANG_FORMAT) -i $(KERNELS)

# Not part of `lint`, which needs only Python.
format-check:
	$(CLANG_FORMAT) --dry-run --Werror $(KERNELS)

# The tests that take seconds each.
exhaustive: test-environment
	$(BIN)/pytest -m exhaustive $(ON_ALL_CORES)

# Each `>=` of pyproject.toml becomes `==`, in an environment of its own.
lower-bounds:
	$(PYTHON) -m venv --clear .venv/oldest
	grep -oE '"[a-z0-9-]+(\[[a-z]+\])?>=[0-9.]+' pyproject.toml | sed -E 's/"|\[.*\]//g; s/>=/==/' > .venv/oldest/pins.txt
	.venv/oldest/bin/pip install --quiet "pip>=25.1"
	.venv/oldest/bin/pip install --quiet --constraint .venv/oldest/pins.txt \
		--editable ".[cluster,netcdf,notebook]" --group test --group nvrtc
	.venv/oldest/bin/pytest $(ON_ALL_CORES)

benchmarks: .venv/peers
	$(BIN)/python -m benchmarks.audit
	$(BIN)/python -m benchmarks.speed
	$(BIN)/python -m benchmarks.latency
	$(BIN)/python -m benchmarks.models
	$(BIN)/python -m benchmarks.noise
	$(BIN)/python -m benchmarks.follow
	$(BIN)/python -m benchmarks.curves
	$(BIN)/python -m benchmarks.resilience
	$(BIN)/python -m benchmarks.explorer
	$(BIN)/python -m benchmarks.scale
	$(BIN)/python -m benchmarks.gpu_host

gallery: .venv/installed$(EXTRAS)
	$(BIN)/python docs/gallery/draw.py

notebooks: test-environment
	$(BIN)/python notebooks/rebuild.py

test-environment: .venv/test

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed$(EXTRAS): pyproject.toml | $(BIN)/python
	$(PIP) "pip>=25.1" --editable ".$(if $(EXTRAS),[$(EXTRAS)])"
	touch $@

.venv/test: .venv/installed$(EXTRAS)
	$(PIP) --editable ".[cluster,netcdf,notebook]" --group test $(if $(EXTRAS),,--group nvrtc)
	touch $@

.venv/peers: .venv/installed$(EXTRAS)
	$(PIP) --group peers
	touch $@
