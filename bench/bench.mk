# Rules for the benchmarks. The root Makefile includes this file. See bench/README.md.

PYTHON ?= python3
BENCH_ENV := build/bench-env
BENCH_PIP := $(BENCH_ENV)/bin/pip --quiet --disable-pip-version-check
BENCH_DAQP := build/bench/daqp
BENCH_PREFIX := build/bench/prefix
BENCH_NEEDS := $(BENCH_ENV)/installed $(BENCH_DAQP)/libdaqp.a
PRODUCT = $(shell find asm rng blocks proj internal core model files realtime capi python \
	-name '*.go' ! -name '*_test.go' -o -name '*.[chs]' -o -name '*.py')

.PHONY: bench test-bench

$(BENCH_ENV)/ready: bench/requirements.txt
	@$(PYTHON) -m venv --clear $(BENCH_ENV)
	@$(BENCH_PIP) install -r $< >&2
	@touch $@

# Ticks are timed through what a user installs.
$(BENCH_ENV)/installed: $(BENCH_ENV)/ready $(PRODUCT)
	@$(MAKE) -s install DESTDIR= C_BUILD=build/bench/lib PREFIX=$(BENCH_PREFIX) >&2
	@$(BENCH_PIP) install --no-deps --no-build-isolation --force-reinstall . >&2
	@touch $@

# DAQP for C: with its own flags, for this CPU, and without the clocks that its wheel has.
$(BENCH_DAQP)/libdaqp.a: $(BENCH_ENV)/ready
	@rm -rf $(@D)
	@$(BENCH_PIP) download --no-deps --no-binary daqp --dest $(@D) $$(grep ^daqp bench/requirements.txt) >&2
	@cd $(@D) && tar -x -f daqp-*.tar.gz --strip-components 1 && \
		$(CC) -c -fPIC -fvisibility=hidden -O3 -march=native -fassociative-math -fno-signed-zeros -fno-trapping-math \
		-Icsrc/include csrc/src/*.c && $(AR) rcs $(@F) *.o

bench: $(BENCH_NEEDS) ## Print the benchmark tables: [DATA=folder] [SECTIONS=...] [MATCH=...] [PATIENCE=...] [SAVE=folder]
	@PYTHONPATH=bench $(BENCH_ENV)/bin/python -m report $(SECTIONS) $(if $(DATA),--data "$(DATA)") \
		$(if $(MATCH),--match "$(MATCH)") $(if $(PATIENCE),--patience $(PATIENCE)) $(if $(SAVE),--save "$(SAVE)")

test-bench: $(BENCH_NEEDS) ## Check the judge and the peers' formulations on small problems
	$(BENCH_ENV)/bin/pytest -q bench/report_test.py
