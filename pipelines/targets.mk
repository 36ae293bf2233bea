# make studies         runs each study into pipelines/NAME/out, and checks it
# make studies-coarse  runs their smaller sweeps, into $(BUILD)/studies-coarse/NAME/out

STUDIES ?= slabs methods mmi cascade rotator tolerance silica controller perturbations silicon devices heater stress modulators
STUDY_MAKE = $(MAKE) --no-print-directory WG_BIN=$(abspath $(BUILD))/bin

.PHONY: studies studies-coarse $(STUDIES:%=study-%) $(STUDIES:%=coarse-%)

# Every study runs even if another fails. Without -j they use all the cores.
studies studies-coarse:
	@packaging/install-packages build studies
	+@$(MAKE) --no-print-directory --keep-going --output-sync=target \
	    $(if $(filter -j%,$(MAKEFLAGS)),,-j$(CORES)) $(STUDIES:%=$(if $(filter studies,$@),study,coarse)-%)

$(STUDIES:%=study-%): study-%: $(PROGRAMS)
	+@$(STUDY_MAKE) -C pipelines/$*

$(STUDIES:%=coarse-%): coarse-%: $(PROGRAMS)
	@mkdir -p $(BUILD)/studies-coarse/$*
	+@$(STUDY_MAKE) -C $(BUILD)/studies-coarse/$* -f $(CURDIR)/pipelines/$*/Makefile COARSE=1
