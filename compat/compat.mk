# Compatibility with the last release. The root Makefile includes this file.

RELEASE := c4e0ea6
APIDIFF_VERSION := v0.0.0-20261211212107-2c960c75c82f
APIDIFF := $(CURDIR)/build/tools/apidiff

.PHONY: test-compat

test-compat: $(APIDIFF) $(PYTHON_ENV)/ready ## Compare the Go interface with the last release's, and run its C and Python examples
	compat/run $(RELEASE) "$(APIDIFF)" "$(abspath $(PYTHON_ENV))/bin/python"

$(APIDIFF):
	GOBIN=$(dir $(APIDIFF)) $(GO) install golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)
