PYTHON ?= python3
BIN := .venv/bin
FLOORS := .venv/floors
PYTEST := -m pytest -n auto --dist loadfile --no-loadscope-reorder

.PHONY: demo test test-all test-floors lint site generated results study

demo: .venv/.installed
	$(BIN)/elrpc compile specs/m3.elrp
	$(BIN)/elrpc solve specs/m3.elrp examples/valley.xml

test: .venv/.installed-for-tests
	PYTHONDONTWRITEBYTECODE= $(BIN)/python $(PYTEST)

test-all: export ELRP_ALL = 1
test-all: test

# The oldest releases have wheels only for the oldest Python. TESTS may name some of the tests.
test-floors: $(FLOORS)/.installed
	PYTHONDONTWRITEBYTECODE= $(FLOORS)/bin/python $(PYTEST) $(TESTS)

lint: .venv/.installed-for-tests
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/elrpc fmt --check specs examples

site: .venv/.installed-for-site
	NO_MKDOCS_2_WARNING=1 $(BIN)/python -m mkdocs build

generated: .venv/.installed
	$(BIN)/elrpc compile specs/*.elrp

results:
	@$(PYTHON) -m benchmarks.results $(ARGS)

study: .venv/.installed
	$(BIN)/python -m benchmarks.study $(NAME) $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.installed-for-tests: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable '.[test]'
	touch $@ .venv/.installed

.venv/.installed-for-site: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable '.[site]'
	touch $@ .venv/.installed

# Each `name>=version` of pyproject.toml becomes `name==version`.
$(FLOORS)/.installed: pyproject.toml
	$(PYTHON) -m venv --clear $(FLOORS)
	grep -oE '"[a-z][^"]*>=[0-9.]+' $< | sed -E 's/"|\[.*\]//g; s/>=/==/' > $(FLOORS)/floors.txt
	$(FLOORS)/bin/python -m pip install --quiet --constraint $(FLOORS)/floors.txt --editable '.[test]'
	touch $@
