# make bench-devices [SOLVERS=wg]  times whole devices, by default with Meep too; see wg-device-benchmark(7)
# make bench-devices-page          puts the last results of those solvers into that page

DEVICE_BENCH_OUT := $(BUILD)/device-benchmark
SOLVERS ?= wg meep
device_report = $(BENCH)/devices.py report $(DEVICE_BENCH_OUT)/$1.tsv

.PHONY: bench-devices bench-devices-page

bench-devices:
	@packaging/install-packages build bench $(filter meep,$(SOLVERS))
	@$(MAKE) --no-print-directory -s -j$(CORES) all
	@rm -f $(SOLVERS:%=$(DEVICE_BENCH_OUT)/%.tsv)
	@$(MAKE) --no-print-directory -s -j1 $(SOLVERS:%=$(DEVICE_BENCH_OUT)/%.tsv)
	@$(foreach solver,$(SOLVERS),$(call device_report,$(solver)) && echo &&) true
	@gnuplot -e "files='$$(echo $(DEVICE_BENCH_OUT)/*.tsv)'" $(BENCH)/devices.gp >$(DEVICE_BENCH_OUT)/error-time.png
	@echo "The plot is $(DEVICE_BENCH_OUT)/error-time.png."

$(DEVICE_BENCH_OUT)/meep.tsv: export OPENBLAS_NUM_THREADS = 1
$(DEVICE_BENCH_OUT)/meep.tsv: export OMP_NUM_THREADS = 1

$(DEVICE_BENCH_OUT)/%.tsv:
	mkdir -p $(@D)
	PATH="$(abspath $(BUILD)/bin):$$PATH" $(BENCH)/devices.py measure $* >$@

bench-devices-page:
	for solver in $(SOLVERS); do \
		$(call paste,$(call device_report,$$solver),man/wg-device-benchmark.7,'"$$solver"' begins,'"$$solver"' ends) || exit; done
