# make test-slurm  starts a one-node Slurm, runs a study on it, and stops it; needs root or sudo

.PHONY: test-slurm

test-slurm:
	@packaging/install-packages build test studies slurm
	@$(MAKE) --no-print-directory -j$(CORES) all
	$(if $(filter 0,$(shell id -u)),,sudo) tests/slurm/cluster env WG_BUILD=$(abspath $(BUILD)) tests/run tests/slurm
