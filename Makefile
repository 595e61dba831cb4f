PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable

.PHONY: demo test lint install peers

demo: install
	$(BIN)/runoff demo --workspace demo

test: .venv/has-test
	$(BIN)/python -m pytest -n 2 --dist loadfile

# mypy cannot follow the package-dir mapping, so it reads the built package from another folder.
lint: .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	built=$$(mktemp -d) && trap 'rm -rf "$$built"' EXIT && \
	$(BIN)/python -c 'import setuptools; setuptools.setup()' -q build_py --build-lib "$$built" && \
	cd "$$built" && "$(CURDIR)/$(BIN)/mypy" --config-file "$(CURDIR)/pyproject.toml" \
		--cache-dir "$(CURDIR)/.mypy_cache" -p runoff

install: .venv/installed

# Other reserving packages, as oracles for tests and benchmarks.
peers: .venv/has-peers

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(INSTALL) .
	touch $@

.venv/has-%: .venv/installed
	$(INSTALL) ".[$*]"
	touch $@
