PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt
LISTEN := $(if $(PORT),--port $(PORT))

.PHONY: run demo install test lint docs bench replication track-record

run: $(VENV)/.installed
	$(BIN)/turnpoint serve $(if $(SOURCE),--source "$(SOURCE)") $(LISTEN)

demo: $(VENV)/.installed
	$(BIN)/turnpoint demo $(LISTEN)

install: $(VENV)/.installed

test: $(VENV)/.developing
	$(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder

lint: $(VENV)/.developing
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy --strict
	$(BIN)/lint-imports --no-cache

docs: $(VENV)/.developing
	$(BIN)/python -m manual.reference
	$(BIN)/mkdocs build --quiet

bench: $(VENV)/.developing
	$(BIN)/python -m benchmarks.speed

replication: $(VENV)/.developing
	$(BIN)/python -m benchmarks.replication

track-record: $(VENV)/.developing
	$(BIN)/python -m benchmarks.track_record

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else \
		"Turnpoint needs Python 3.11 or later: run make PYTHON=/path/to/python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable .
	@touch $@

$(VENV)/.developing: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable '.[dev,docs]'
	@touch $(VENV)/.installed $@
