# make            builds the programs into build/bin
# make demo       installs what is missing, builds, and solves a strip and a splitter
# make test       installs what is missing, builds, and runs the tests
# make test-slow  runs the tests that take minutes, which CI leaves out
# make lint       checks formatting, C, shell and the manual
# make bench      times the benchmark

VERSION := 0.1.0
BUILD ?= build

CFLAGS ?= -O3 -g
WARNINGS := -Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wvla
LANGUAGE := -std=c11 -D_XOPEN_SOURCE=700 -DWG_VERSION='"$(VERSION)"' -Ilib -Itools
# Complex products need no rescue of infinities, and no code reads errno after arithmetic.
ARITHMETIC := -fcx-limited-range -fno-math-errno -fopenmp-simd
SECTIONS := -ffunction-sections -fdata-sections
# A function of FLTK's that lib/mesher/gmsh.c replaces.
FLTK_SETTER := _ZN2Fl6optionENS_9Fl_OptionEb
LIBRARIES := -Wl,--export-dynamic-symbol=$(FLTK_SETTER),--as-needed -lnetcdf -larpack -ldmumps_seq \
	-lzmumps_seq -llapacke -lopenblas -lmuparser -lyaml -lgsl -lgeos_c -lz -ldl -lm -pthread

LIBRARY_SOURCES := $(wildcard lib/*/*.c tools/common/*.c)
PROGRAMS := $(patsubst tools/%.c,$(BUILD)/bin/%,$(wildcard tools/*.c))
UNIT_TESTS := $(patsubst tests/%.c,$(BUILD)/tests/%,$(wildcard tests/*.c))
ARCHIVE := $(BUILD)/libwg.a
C_FILES := $(wildcard lib/*/*.[ch] tools/*.c tools/*/*.[ch] tests/*.[ch] tests/*/*.[ch])
SCRIPTS = $(wildcard tests/*.bash share/completions/*) \
	$(shell grep -rlE '^#!.*(bash|bats|/sh)' .ci packaging pipelines share tests)
CORES := $(shell nproc)

.PHONY: all demo test test-slow test-programs lint clean
.DELETE_ON_ERROR:
.SECONDARY:

all: $(PROGRAMS)

# Only the inner loops may fuse their products: the mesher's tests of sign must not.
$(BUILD)/objects/lib/linalg/%.o $(BUILD)/objects/lib/fem/form.o: ARITHMETIC += -ffp-contract=fast

$(BUILD)/objects/%.o: %.c Makefile
	@mkdir -p $(@D)
	$(CC) $(LANGUAGE) $(WARNINGS) $(ARITHMETIC) $(SECTIONS) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c -o $@ $<

$(ARCHIVE): $(LIBRARY_SOURCES:%.c=$(BUILD)/objects/%.o)
	@rm -f $@
	$(AR) qcs $@ $^

# A program loads only the libraries that it calls. The linker chooses them before it drops unused
# functions, so those are dropped in a step of their own.
$(BUILD)/objects/%.reached.o: $(BUILD)/objects/tools/%.o $(ARCHIVE)
	$(CC) -r -Wl,--gc-sections,--entry=main,--undefined=$(FLTK_SETTER) -o $@ $^

$(BUILD)/bin/%: $(BUILD)/objects/%.reached.o
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(LIBRARIES)

$(BUILD)/tests/%: $(BUILD)/objects/tests/%.o $(ARCHIVE)
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(LIBRARIES)

demo:
	@packaging/install-packages build
	@echo 'Building the programs in $(BUILD)/bin.'
	@$(MAKE) --no-print-directory -s -j$(CORES) all
	@packaging/demo $(BUILD)

test-programs: $(PROGRAMS) $(UNIT_TESTS)

test:
	@packaging/install-packages build test deb
	@$(MAKE) --no-print-directory -j$(CORES) test-programs
	WG_BUILD='$(abspath $(BUILD))' tests/run $(TESTS)

test-slow:
	@$(MAKE) --no-print-directory test TESTS='$(or $(TESTS),tests/slow)'

# The static analyzer's budget for each function. `make lint ANALYZER=` goes deeper, in thrice the time.
ANALYZER ?= -Xclang -analyzer-config -Xclang max-nodes=50000

lint: $(C_FILES:%=$(BUILD)/lint/%.checked)
	shellcheck -x $(SCRIPTS)
	mandoc -T lint -W warning man/*.[1-9]

$(BUILD)/lint/%.h.checked: %.h .clang-format
	clang-format --dry-run -Werror $<
	@mkdir -p $(@D) && touch $@

$(BUILD)/lint/%.c.checked: %.c $(filter %.h,$(C_FILES)) .clang-format .clang-tidy
	clang-format --dry-run -Werror $<
	clang-tidy --quiet $< -- $(LANGUAGE) -fno-caret-diagnostics $(ANALYZER)
	@mkdir -p $(@D) && touch $@

clean:
	rm -rf $(BUILD)

include $(wildcard packaging/*.mk pipelines/targets.mk tests/*/targets.mk)
-include $(wildcard $(BUILD)/objects/*/*.d $(BUILD)/objects/*/*/*.d)
