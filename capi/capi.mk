# The C library. Paths are relative to the root of the repository.

GO ?= go
OBJCOPY ?= objcopy
PREFIX ?= /usr/local
C_BUILD ?= build

C_VERSION := $(shell sed -n 's/^.define EQUISEL_VERSION "\(.*\)"/\1/p' capi/equisel.h)
# The number changes only when programs built for an earlier header would break.
C_SONAME := libequisel.so.0
C_LINK := -Wl,-soname,$(C_SONAME) -Wl,--version-script=$(CURDIR)/capi/install/exports.map
C_PREFIX = $(if $(filter /%,$(firstword $(PREFIX))),,$(CURDIR)/)$(PREFIX)
C_ROOT = $(DESTDIR)$(C_PREFIX)
C_FILL = sed -e 's|@PREFIX@|$(C_PREFIX)|' -e 's|@VERSION@|$(C_VERSION)|' -e 's|@SONAME@|$(C_SONAME)|'

.PHONY: libraries install test-c

libraries:
	$(GO) build -trimpath -buildmode=c-shared -ldflags '-extldflags "$(C_LINK)"' -o "$(C_BUILD)/libequisel.so" ./capi
	$(GO) build -trimpath -buildmode=c-archive -o "$(C_BUILD)/libequisel.a" ./capi
	@# Go's runtime must start before the host's constructors: see startup.c.
	cd "$(C_BUILD)" && $(AR) x libequisel.a go.o && $(OBJCOPY) --rename-section .init_array=.init_array.00102 go.o \
		&& $(AR) rs libequisel.a go.o && rm go.o
	ln -sf libequisel.so "$(C_BUILD)/$(C_SONAME)"
	mv "$(C_BUILD)/libequisel.h" "$(C_BUILD)/go-exports.h"

install: libraries
	install -d "$(C_ROOT)/include" "$(C_ROOT)/lib/pkgconfig" "$(C_ROOT)/lib/cmake/equisel" "$(C_ROOT)/share/doc/equisel"
	install -m 644 LICENSE internal/notices/NOTICES "$(C_ROOT)/share/doc/equisel"
	install -m 644 capi/equisel.h "$(C_ROOT)/include"
	install -m 644 "$(C_BUILD)/libequisel.a" "$(C_ROOT)/lib"
	install -m 755 "$(C_BUILD)/libequisel.so" "$(C_ROOT)/lib/libequisel.so.$(C_VERSION)"
	ln -sf libequisel.so.$(C_VERSION) "$(C_ROOT)/lib/$(C_SONAME)"
	ln -sf $(C_SONAME) "$(C_ROOT)/lib/libequisel.so"
	umask 022 && $(C_FILL) capi/install/equisel.pc.in > "$(C_ROOT)/lib/pkgconfig/equisel.pc"
	umask 022 && for file in equisel-config.cmake equisel-config-version.cmake; do \
		$(C_FILL) capi/install/$$file.in > "$(C_ROOT)/lib/cmake/equisel/$$file" || exit; \
	done

test-c:
	capi/tests/run
