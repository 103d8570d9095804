# Each target sets up the virtual environment that it needs. Override with `make VENV=... PYTHON=...`.
PYTHON ?= python3
VENV ?= .venv
PEER_VENV ?= .venv-peer
WORKERS ?= 2

BIN := $(VENV)/bin
PIP := -m pip install --quiet --disable-pip-version-check
METADATA := settings.ini pyproject.toml setup.py
DEMO := $(BIN)/fdes test nile --null d=0
COMPILED := FDES_BACKEND=numba
TESTING := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1 VECLIB_MAXIMUM_THREADS=1

.PHONY: help demo test test-all test-site docs labs book preview lab export outputs lint check bench studies
.NOTPARALLEL:

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "make %-10s %s\n", $$1, $$2 }' Makefile

demo: $(VENV)/.runtime ## Test the Nile's flow for long memory
	$(DEMO)

# The demo comes first so that numba compiles once, not once in every worker.
test: $(VENV)/.dev ## Run the notebooks' inline tests, then pytest
	$(COMPILED) $(DEMO) > /dev/null
	$(COMPILED) $(TESTING) $(BIN)/python -m tools.run_notebooks --n-workers $(WORKERS)
	$(TESTING) $(BIN)/python -m pytest -n $(WORKERS) --ignore tests/test_site.py -m "not slow"

test-all: test ## The same, then the long grids and the installation tests
	$(TESTING) $(BIN)/python -m pytest -n $(WORKERS) --ignore tests/test_site.py -m slow

test-site: docs ## Build the site and check every page in Chromium
	$(BIN)/python -m pytest -n $(WORKERS) tests/test_site.py

docs: $(VENV)/.dev ## Build the site in _site/ from the saved outputs, installing Quarto if need be
	$(BIN)/python -m tools.build_site

labs: $(VENV)/.dev ## Write the students' copies of the lessons in build/labs/
	$(BIN)/python -m tools.labs

book: $(VENV)/.dev ## Render the course as one PDF in build/, installing Quarto if need be
	$(BIN)/python -m tools.book

preview: $(VENV)/.dev ## Serve the site, and rebuild a page when its notebook is saved
	$(BIN)/python -m tools.build_site nbdev-preview

lab: $(VENV)/.lab ## Open the notebooks in JupyterLab
	PATH="$(abspath $(BIN)):$$PATH" $(BIN)/jupyter lab nbs

export: $(VENV)/.dev ## Format the code, then write the package, the reference page and the README from the notebooks
	$(BIN)/ruff format .
	$(BIN)/nbdev-export
	$(BIN)/nbdev-test --save nbs/guide/11_reference.ipynb
	$(BIN)/nbdev-clean --fname nbs/guide/11_reference.ipynb
	$(BIN)/python -m tools.readme

outputs: $(VENV)/.dev ## Run the notebooks and save their outputs, the README's too
	$(COMPILED) $(DEMO) > /dev/null
	$(COMPILED) $(TESTING) $(BIN)/python -m tools.run_notebooks --n-workers $(WORKERS) --save
	$(BIN)/nbdev-clean
	$(BIN)/python -m tools.readme

lint: $(VENV)/.dev ## Run ruff and mypy
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy -p fdes_nb -p tools

check: $(VENV)/.dev ## Fail if the package or the README is behind the notebooks
	$(BIN)/python -m tools.check_export

bench: $(VENV)/.runtime $(PEER_VENV)/.peer ## Time the package beside whittlehurst (BENCH="--save FILE" keeps the rows)
	$(BIN)/python tools/bench.py --peer $(PEER_VENV)/bin/python $(BENCH)

studies: $(VENV)/.runtime ## Recompute the simulation studies' tables (slow; STUDIES="--only NAME" picks some)
	$(BIN)/python -c 'from fdes_nb.studies.run import main; main()' nbs/studies/tables $(STUDIES)

$(BIN)/python $(PEER_VENV)/bin/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed: set PYTHON")'
	$(PYTHON) -m venv $(@:/bin/python=)

$(VENV)/.runtime: $(METADATA) | $(BIN)/python
	$(BIN)/python $(PIP) -e .
	@touch $@

$(VENV)/.dev: $(METADATA) | $(BIN)/python
	$(BIN)/python $(PIP) -e '.[dev,dask]'
	@touch $@ $(VENV)/.runtime

$(VENV)/.lab: $(VENV)/.dev
	$(BIN)/python $(PIP) -e '.[lab]'
	@touch $@

$(PEER_VENV)/.peer: | $(PEER_VENV)/bin/python
	$(PEER_VENV)/bin/python $(PIP) whittlehurst
	@touch $@
