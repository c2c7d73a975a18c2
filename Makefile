PYTHON ?= python3
VENV ?= .venv

.PHONY: demo test lint validation docs test-install

demo: $(VENV)/.product
	$(VENV)/bin/bem demo -o demo

test: $(VENV)/.test
	$(VENV)/bin/python -m pytest

lint: $(VENV)/.test
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy
	$(VENV)/bin/lint-imports

validation: $(VENV)/.peers
	$(VENV)/bin/python -m validation

docs: $(VENV)/.product
	$(VENV)/bin/python -m docs.reference
	$(VENV)/bin/python -m validation --pages

test-install:
	PYTHON=$(PYTHON) .ci/install

$(VENV)/bin/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.product: pyproject.toml | $(VENV)/bin/python
	$(VENV)/bin/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.test $(VENV)/.peers: pyproject.toml | $(VENV)/bin/python
	$(VENV)/bin/python -m pip install --quiet --editable ".[$(subst .,,$(@F))]"
	touch $@
