# The common part of a study: see wg-studies(7). Include it on the first line of a Makefile, which
# then names its tables and figures as prerequisites of `results`, and makes them in out/.

WG_SHARE := $(abspath $(dir $(lastword $(MAKEFILE_LIST))))
STUDY := $(patsubst %/,%,$(dir $(firstword $(MAKEFILE_LIST))))

# The programs that were built, or installed, with this file.
WG_BIN ?= $(dir $(firstword $(wildcard $(WG_SHARE)/../build/bin/wg-mesh $(WG_SHARE)/../../bin/wg-mesh)))
export PATH := $(if $(WG_BIN),$(abspath $(WG_BIN)):)$(PATH)
export LC_ALL := C.UTF-8

SHELL := bash
.SHELLFLAGS := -euo pipefail -c
MAKEFLAGS += --no-builtin-rules
.DELETE_ON_ERROR:

vpath %.wg $(STUDY) $(WG_SHARE)/examples

ifdef COARSE
-include $(STUDY)/coarse.mk
endif
TOL ?= 1e-5
RUNNER ?= local
SHARDS ?= 4

# Miller, on the suite's tables.
MLR := mlr --tsv

# COMMAND $(SAVE) writes the target whole or not at all, as the programs' -o does.
SAVE = > $@.part && mv $@.part $@

# $(SHARDED) 'PIPELINE' makes the target in parts; the pipeline gives wg-mesh --shard $$SHARD,
# and wg-modes -j $$JOBS.
SHARDED = $(WG_SHARE)/study/shards $(RUNNER) $(SHARDS) $@ '$^ $(.EXTRA_PREREQS)'

# $(call uses,NAME...) as a prerequisite remakes the target when one of these variables changes.
# Each has a file that holds its last value, and is out of date only while the two differ.
uses = $(addprefix out/.settings/,$1)
same = $(and $(findstring [$1],[$2]),$(findstring [$2],[$1]))
.SECONDEXPANSION:
out/.settings/%: $$(if $$(call same,$$(strip $$($$*)),$$(strip $$(file < $$@))),,changed)
	@printf '%s\n' '$(subst ','\'',$($*))' $(SAVE)

$(shell mkdir -p out/.settings)

# New programs may give new results.
.EXTRA_PREREQS := $(wildcard $(WG_BIN:%=%/wg-*))

.PHONY: check results clean changed
.DEFAULT_GOAL := check

# A sweep that is set on the command line may well leave out a row that the page asks for.
overridden = $(filter command environment,$(foreach name,$(shell ls out/.settings),$(origin $(name))))

check: results
	@$(if $(wildcard $(STUDY)/README.md),awk -v coarse=$(if $(COARSE),1,0) -v partial=$(if $(overridden),1,0) \
	    -v folder='$(CURDIR)' -f $(WG_SHARE)/study/report.awk $(STUDY)/README.md)

results:

clean:
	rm -rf out
