# Rules for the benchmarks. The root Makefile includes this file. See bench/README.md.

PYTHON ?= python3
BENCH_ENV := build/bench-env

.PHONY: bench test-bench

$(BENCH_ENV)/ready: bench/requirements.txt
	@$(PYTHON) -m venv --clear $(BENCH_ENV)
	@$(BENCH_ENV)/bin/pip install --quiet --disable-pip-version-check -r $< >&2
	@touch $@

bench: $(BENCH_ENV)/ready ## Print the benchmark tables: [DATA=folder] [SECTIONS=...] [MATCH=...] [PATIENCE=...]
	@PYTHONPATH=bench $(BENCH_ENV)/bin/python -m report $(SECTIONS) $(if $(DATA),--data "$(DATA)") \
		$(if $(MATCH),--match "$(MATCH)") $(if $(PATIENCE),--patience $(PATIENCE))

test-bench: $(BENCH_ENV)/ready ## Check the judge and the peers' formulations on small problems
	$(BENCH_ENV)/bin/pytest -q bench/report_test.py
