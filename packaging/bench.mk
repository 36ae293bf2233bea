# make bench [PARTS='solves sweeps']  times these parts, by default all; see wg-benchmark(7)
# make bench-page                     puts the last results into that page and the README
# make validation-page                runs the reference cases, and puts them into wg-validation(7)
# make examples                       runs the manual's examples, and puts in the numbers that changed
# make gallery                        runs the commands of gallery/README.md, and keeps their pictures

BENCH := pipelines/benchmark
BENCH_OUT := $(BUILD)/benchmark
BENCH_PEERS := freefem-tuned freefem-plain mpb
BENCH_PARTS := solves curves sweeps devices scaling $(BENCH_PEERS)
BENCH_DRAWN := $(patsubst %,$(BENCH_OUT)/%.tsv,curves $(BENCH_PEERS))
PARTS ?= $(BENCH_PARTS)

.PHONY: bench bench-page validation-page examples gallery

bench:
	@packaging/install-packages build bench $(if $(filter $(BENCH_PEERS),$(PARTS)),peers)
	@$(MAKE) --no-print-directory -s -j$(CORES) all
	@rm -f $(PARTS:%=$(BENCH_OUT)/%.tsv)
	@$(MAKE) --no-print-directory -s -j1 --keep-going $(PARTS:%=$(BENCH_OUT)/%.tsv)
	@$(BENCH)/report.py table $(BENCH_OUT)/*.tsv
	@if ls $(BENCH_DRAWN) >/dev/null 2>&1; then \
		$(MAKE) --no-print-directory -s $(BENCH_OUT)/error-time.png; fi

# The peers have one core, and no threads of the BLAS to fight over it.
$(BENCH_PEERS:%=$(BENCH_OUT)/%.tsv): export OPENBLAS_NUM_THREADS = 1
# They get the kernels that we would choose for a processor that OpenBLAS does not know.
has_instructions = $(shell grep -qsw $1 /proc/cpuinfo && echo yes)
BLAS_KERNELS = $(if $(call has_instructions,avx512vl),SkylakeX,$(if $(call has_instructions,avx2),Haswell))
PEER_KERNELS = $(addprefix OPENBLAS_CORETYPE=,$(BLAS_KERNELS))
$(BENCH_PEERS:%=$(BENCH_OUT)/%.tsv): BENCH_SETTINGS = $(PEER_KERNELS)
$(BENCH_OUT)/freefem-%.tsv: export FF_LOADPATH = /usr/lib/freefem++

$(BENCH_OUT)/%.tsv:
	mkdir -p $(@D)
	$(BENCH_SETTINGS) PATH="$(abspath $(BUILD)/bin):$$PATH" $(BENCH)/measure.py $* >$@

$(BENCH_OUT)/error-time.png: $(BENCH)/plot.gp $(BENCH_DRAWN)
	gnuplot -e "folder='$(@D)'" $< >$@
	echo "The plot is $@."

# $(call paste,COMMAND,FILE,FIRST,LAST) puts the command's output between the lines that match these.
paste = $1 >$(BUILD)/pasted && sed -i -e '/$3/,/$4/{/$3\|$4/!d}' -e '/$3/r $(BUILD)/pasted' $2
paste_page = $(call paste,$1,$2,^\.Bd -literal -compact,^\.Ed)
bench_report = $(BENCH)/report.py $1 $(BENCH_PARTS:%=$(BENCH_OUT)/%.tsv)

validation-page:
	rm -f $(BUILD)/validation.tsv
	WG_VALIDATION=$(abspath $(BUILD))/validation.tsv $(MAKE) test TESTS=tests/references.bats
	$(call paste_page,sort -sn $(BUILD)/validation.tsv | awk -f packaging/validation.awk,man/wg-validation.7)

examples:
	WG_UPDATE=1 $(MAKE) test TESTS=tests/manual.bats

gallery:
	@packaging/install-packages build test
	@$(MAKE) --no-print-directory -s -j$(CORES) all
	rm -rf $(BUILD)/gallery && mkdir $(BUILD)/gallery
	cp share/examples/* share/processes/silicon-strip.wg $(BUILD)/gallery
	cd $(BUILD)/gallery && PATH="$(abspath $(BUILD)/bin):$$PATH" \
		$(CURDIR)/tests/run-examples --update $(CURDIR)/gallery/README.md
	rm -f gallery/*.png && cp $(BUILD)/gallery/*.png gallery

bench-page:
	$(call paste_page,$(call bench_report,table),man/wg-benchmark.7)
	$(call paste,$(call bench_report,headline),README.md,^<!-- make bench-page,^<!-- end)
	cp $(BENCH_OUT)/error-time.png man/error-time.png
