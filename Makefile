PYTHON ?= python3
BIN := .venv/bin
DAY := examples/service-centre

.PHONY: demo quick test lint pytest install

demo: .venv/installed-local
	$(BIN)/trimline demo --orders $(DAY)/orders.csv --stock $(DAY)/stock.csv --settings $(DAY)/settings.toml

quick: install
	$(BIN)/ruff check .
	$(BIN)/pytest --quiet -m 'not slow' tests/library tests/released tests/report tests/tables

test: lint pytest

lint: install node_modules/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	$(BIN)/mypy
	npm run --silent lint

pytest: install
	$(BIN)/trimline compile
	$(BIN)/pytest --numprocesses 3

install: .venv/installed-dev

# pip would write the bytecode on one core, and for the packages' own tests too.
.venv/installed-%: pyproject.toml constraints.txt
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	TRIMLINE_BUILD_KERNELS=0 $(BIN)/pip install --quiet --no-compile --constraint constraints.txt --editable '.[$*]'
	$(BIN)/python -m compileall -q -j 0 -x 'site-packages/.*/tests/' .venv/lib shared services
	$(BIN)/trimline compile
	touch $@

node_modules/installed: package.json
	npm install --silent --no-audit --no-fund
	touch $@
