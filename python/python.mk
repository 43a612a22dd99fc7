# Rules for the Python package. The root Makefile includes this file.

PYTHON ?= python3
PYTHON_ENV := build/python-env
PYTHON_LIBRARY := $(abspath build/python/libequisel.so)
PYTHON_EXTENSION := python/equisel/_native.abi3.so

.PHONY: test-python test-python-install lint-python wheel clean-python

$(PYTHON_ENV)/ready: python/requirements.txt
	$(PYTHON) -m venv --clear $(PYTHON_ENV)
	$(PYTHON_ENV)/bin/pip install --quiet --disable-pip-version-check -r $<
	touch $@

$(PYTHON_EXTENSION): $(wildcard python/extension/*) capi/equisel.h $(PYTHON_ENV)/ready
	CFLAGS=-Werror $(PYTHON_ENV)/bin/python python/hatch_build.py $@

clean: clean-python
clean-python:
	rm -f $(PYTHON_EXTENSION)

# That check imports the package from the checkout.
test-compat: $(PYTHON_EXTENSION)

test-python: $(PYTHON_EXTENSION) ## Test the Python package against a fresh build of the library
	go build -buildmode=c-shared -o $(PYTHON_LIBRARY) ./capi
	EQUISEL_LIBRARY=$(PYTHON_LIBRARY) PYTHONPATH=$(abspath python) $(PYTHON_ENV)/bin/pytest -q

test-python-install: $(PYTHON_ENV)/ready ## Install from the folder, from git, from the source archive and from a wheel, and use each
	$(PYTHON_ENV)/bin/pytest -q python/install_test.py

lint-python: $(PYTHON_ENV)/ready ## Run ruff and mypy
	$(PYTHON_ENV)/bin/ruff check .
	$(PYTHON_ENV)/bin/ruff format --check .
	$(PYTHON_ENV)/bin/mypy

wheel: $(PYTHON_ENV)/ready ## Build the source archive and the wheel into dist/
	$(PYTHON_ENV)/bin/python -m build
