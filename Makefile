# `make` builds, `make run` runs the study, `make test` tests. mk/ holds the other targets.

VERSION := 1.0.0
BUILD ?= build
PKG_CONFIG ?= pkg-config
CFLAGS ?= -O2 -g

PROGRAM := $(BUILD)/fenceline
LIBRARY := $(BUILD)/libfenceline.a
PACKAGES := glib-2.0 jansson hwloc numa libdw libelf
WARNINGS := -Wall -Wextra -Wconversion

# Evaluated once, on first use: `make run` may have to install these packages first.
PACKAGE_CFLAGS = $(eval PACKAGE_CFLAGS := \
	$(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --cflags $(PACKAGES))))$(PACKAGE_CFLAGS)
# PAPI has software-defined events from version 7 on.
HAS_SDE = $(eval HAS_SDE := $(shell $(CC) $(CPPFLAGS) -include sde_lib.h -E -x c /dev/null \
	>/dev/null 2>&1 && echo yes))$(HAS_SDE)
PROJECT_CFLAGS = -std=gnu11 -D_GNU_SOURCE -DFENCELINE_VERSION=\"$(VERSION)\" -Iharness -pthread \
	$(PACKAGE_CFLAGS)
PROJECT_LIBS = $(shell $(PKG_CONFIG) --libs $(PACKAGES)) -lpapi $(if $(HAS_SDE),-lsde) \
	-ldl -lm -pthread
COMPILE = $(CC) $(PROJECT_CFLAGS) $(WARNINGS) $(CPPFLAGS) $(CFLAGS) -MMD -MP
# Subjects register themselves and call back into the program, so every object is kept and exported.
LINK = $(CC) $(CFLAGS) $(LDFLAGS) -rdynamic -o $@ $< \
	-Wl,--whole-archive $(LIBRARY) -Wl,--no-whole-archive $(PROJECT_LIBS)

MAIN := harness/cli/main.c
SOURCES := $(sort $(shell find $(wildcard harness scenarios) -name '*.c' -not -path '*/embedded/*'))
OBJECTS := $(patsubst %.c,$(BUILD)/%.o,$(filter-out $(MAIN),$(SOURCES))) $(BUILD)/assets.o
ASSETS := $(sort $(wildcard locks/*.[ch] litmus/*.litmus models/*.cat plots/*.gp) harness/machine/arch.h \
	$(wildcard harness/litmus/run/portable/*) harness/base/random.h harness/base/clock.h \
	harness/machine/pinning.h harness/machine/memory.h \
	$(wildcard scenarios/*.c scenarios/sync/*) harness/scenario/scenario.h \
	$(shell find harness -type f -path '*/embedded/*'))
UNIT_TESTS := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/unit/test_*.c))
PARALLEL = $(if $(findstring -j,$(MAKEFLAGS)),,-j$(shell nproc))

.PHONY: all run test test-programs test-sanitized lint bench clean print-cflags FORCE
.SECONDARY:

all: $(PROGRAM)

run:
	@scripts/setup.sh build run
	@echo "Building $(PROGRAM)" >&2
	@$(MAKE) -s $(PARALLEL) all
	@$(PROGRAM) study $(ARGS)

test:
	@scripts/setup.sh build run test
	@$(MAKE) -s $(PARALLEL) test-programs
	@BUILD=$(BUILD) tests/run.sh '$(ONLY)'

test-programs: $(PROGRAM) $(UNIT_TESTS)

test-sanitized:
	@$(MAKE) -s test BUILD=build-sanitized \
		CFLAGS='-O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all'

lint:
	@scripts/setup.sh build test lint
	@scripts/lint.sh

bench:
	@scripts/setup.sh build run bench
	@$(MAKE) -s $(PARALLEL) all
	@BUILD=$(BUILD) scripts/bench.sh $(ONLY)

clean:
	rm -rf build build-*

print-cflags:
	@echo $(PROJECT_CFLAGS)

$(PROGRAM): $(BUILD)/$(MAIN:.c=.o) $(LIBRARY)
	$(LINK)

$(BUILD)/tests/unit/%: $(BUILD)/tests/unit/%.o $(LIBRARY)
	$(LINK) -lcmocka

$(LIBRARY): $(OBJECTS) $(BUILD)/inputs
	@rm -f $@
	@$(AR) qcs $@ $(OBJECTS)

$(BUILD)/%.o: %.c
	@mkdir -p $(@D)
	$(COMPILE) -c -o $@ $<

$(BUILD)/assets.o: $(ASSETS) $(BUILD)/inputs scripts/embed.sh
	@scripts/embed.sh $(ASSETS) >$(BUILD)/assets.s
	$(CC) -c -o $@ $(BUILD)/assets.s

# Changes when a file is added or removed, which no time stamp shows.
$(BUILD)/inputs: FORCE
	@mkdir -p $(@D)
	@echo $(SOURCES) $(ASSETS) | cmp -s - $@ || echo $(SOURCES) $(ASSETS) >$@

-include $(wildcard mk/*.mk)
-include $(SOURCES:%.c=$(BUILD)/%.d) $(UNIT_TESTS:=.d)
