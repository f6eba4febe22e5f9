# Each target makes the environment that it needs. Only Python 3.11 or later is assumed.
PYTHON ?= python3
BIN := .venv/bin
DEV := .venv/installed
DEMO := .venv-demo/installed
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: demo test lint export check-export site lab explore benchmarks

demo: $(DEMO)
	@.venv-demo/bin/adaptive-cond demo

# Building the site runs every notebook in a real kernel, and so runs their embedded tests.
test: check-export lint site
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 -q

lint: $(DEV)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

export: $(DEV)
	$(BIN)/nbdev_clean
	$(BIN)/ruff format -q nbs
	$(BIN)/nbdev_export

check-export: $(DEV)
	$(BIN)/pytest -q tests/project/test_export.py

site: $(DEV)
	$(BIN)/python site/build.py

lab: $(DEV)
	$(BIN)/jupyter lab --ip=127.0.0.1 --allow-root nbs/index.ipynb

explore: $(DEV)
	$(BIN)/voila --Voila.ip=127.0.0.1 nbs/tutorial/*_explorers.ipynb

benchmarks: $(DEV)
	$(BIN)/python benchmarks/run.py

$(DEMO): pyproject.toml
	$(PYTHON) -m venv .venv-demo
	.venv-demo/bin/python -m pip install -q --disable-pip-version-check -e .
	@touch $@

$(DEV): pyproject.toml requirements-dev.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install -q --disable-pip-version-check -r requirements-dev.txt -e ".[all]"
	@touch $@
