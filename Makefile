# Everyday commands. `make help` lists them.

GO ?= go
LINT_VERSION := v2.12.2
LINT := $(CURDIR)/build/tools/golangci-lint
FUZZTIME ?= 5m
EMBEDDED := ./asm ./rng ./blocks ./proj ./internal/batch ./core ./model

.PHONY: build help test test-go test-long test-kernels test-race test-arm64 cross fuzz lint lint-go generate check-generated clean

build: ## Build the command line tool into build/
	$(GO) build -o build/equisel ./cmd/equisel

help: ## List the commands
	@sed -n 's/^\([a-z0-9-]*\):.*## /\1\t/p' $(MAKEFILE_LIST) | sort | expand -t 22

test: test-go test-c test-python ## Test Go, C and Python

test-go: ## Test the Go packages
	$(GO) test ./...

test-long: ## Solve thousands of planted problems
	$(GO) test ./core -run TestPlantedProblems -v -planted 10000 -timeout 1h
	$(GO) test ./core -run TestDifferential -v -differential 100000 -timeout 1h
	$(GO) test ./core -run TestRestatedChains -v -restated 100000 -timeout 1h
	$(GO) test ./core -run TestWeakDirections -v -weak 10000 -timeout 1h
	$(GO) test ./core/internal/activeset -trials 300000 -timeout 1h
	$(GO) test ./core/internal/pivot -trials 20000 -timeout 1h
	$(GO) test ./core -run TestPlantedChains -v -chains 10000 -timeout 1h

test-kernels: ## Test the solver on each kernel level that this CPU has, and without assembly
	for level in generic avx2 avx512; do EQUISEL_KERNELS=$$level $(GO) test -count 1 $(EMBEDDED) || exit; done
	$(GO) test -tags purego $(EMBEDDED)

test-race: ## Run concurrent solvers under the race detector
	$(GO) test -race -run 'Share|Cancel' ./core ./model
	$(GO) test -race ./capi/internal/foreign

# Emulation is up to forty times slower, so the long sweeps are left to the native runs.
test-arm64: ## Test the NEON kernels and the solver under qemu-aarch64
	GOARCH=arm64 $(GO) test -exec qemu-aarch64 -skip 'EveryKindOf|PausesAre' $(filter-out ./core,$(EMBEDDED)) ./internal/linalg ./core/internal/...
	GOARCH=arm64 $(GO) test -exec qemu-aarch64 -run 'Differential|HardSeeds' ./core

cross: ## Build for the other supported targets
	for target in linux/arm linux/riscv64 wasip1/wasm; do \
		GOOS=$${target%/*} GOARCH=$${target#*/} $(GO) build $(EMBEDDED) ./realtime ./cmd/equisel || exit; \
	done
	for target in darwin/arm64 windows/amd64; do GOOS=$${target%/*} GOARCH=$${target#*/} $(GO) build $(EMBEDDED) ./realtime || exit; done

# Go can report the end of a timed run as a failure, with that one line and no input.
fuzz: ## Run every fuzz target for FUZZTIME each
	for package in ./asm ./internal/batch ./fuzz ./files ./capi/internal/foreign; do for target in $$($(GO) test -list '^Fuzz' $$package | grep '^Fuzz'); do \
		log=$$($(GO) test $$package -run '^$$' -fuzz "^$$target$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 0 2>&1) \
			|| echo "$$log" | grep -qx ' *context deadline exceeded' || { echo "$$log"; exit 1; }; \
		echo "$$target $$(echo "$$log" | grep '^fuzz:' | tail -n 1)"; \
	done; done

lint: lint-go lint-python ## Run every linter

lint-go: $(LINT) ## Run gofmt, go vet and golangci-lint
	@unformatted=$$(gofmt -l $$(git ls-files '*.go')); test -z "$$unformatted" || { echo "gofmt: $$unformatted"; exit 1; }
	$(GO) vet ./...
	GOARCH=arm64 $(GO) vet ./asm
	$(LINT) run
	cd asm/generate && $(LINT) run

$(LINT):
	GOBIN=$(dir $(LINT)) $(GO) install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)

generate: ## Regenerate the amd64 kernels
	$(GO) generate ./asm ./internal/batch

check-generated: generate ## Fail if the committed kernels are not what the generator writes
	git diff --exit-code -- asm internal/batch

clean: ## Remove everything built
	rm -rf build dist

include capi/capi.mk python/python.mk bench/bench.mk compat/compat.mk
