# Fabrication tolerances of two rotators: inp, with one slant, and shallow, with two.
WG_MK ?= $(dir $(MAKEFILE_LIST))../../share/wg.mk
include $(WG_MK)

SWEEP_inp-W ?= 0.8,1.15,1.5,1.6,1.7,1.8,1.9,2.1
SWEEP_inp-A ?= 48:56:5
SWEEP_inp-dn ?= 0.08:0.14:7
SWEEP_inp-H ?= 0.8,0.9,1,1.1,1.15,1.2,1.25
SWEEP_inp-wavelength ?= 1.53:1.61:5
SWEEP_shallow-C ?= 0:2:5
SWEEP_shallow-W ?= 0.8:1.2:5
SWEEP_shallow-A ?= 30:34:5
SWEEP_shallow-B ?= 65:73:5
SWEEP_shallow-d2 ?= 1.51:1.63:5
SWEEP_shallow-wavelength ?= 1.53:1.61:5
SAMPLES ?= 100
SEED ?= 1
PASS ?= 0.99

# Each design: its values, those of its feeds, its length, and the process as NAME=MEAN,SIGMA.
DESIGN_inp ?= W=1.7
FEED_inp ?= W=2.5,A=90
LENGTH_inp ?= 815.4
PROCESS_inp ?= W=1.7,0.03 A=52,0.5
DESIGN_shallow ?= W=1
FEED_shallow ?= W=2.5,A=90,B=90,C=0,d2=1.57
LENGTH_shallow ?= 392.5
PROCESS_shallow ?= W=1,0.03 A=32,0.5 B=69,1 d2=1.57,0.01

SWEEPS ?= $(addprefix inp-,W A dn H wavelength) $(addprefix shallow-,C W A B d2 wavelength)
SAMPLED = inp-samples shallow-samples

results: $(SWEEPS:%=out/%.png) $(SAMPLED:%=out/%.png) out/yield.tsv out/junction.tsv

# A target's name is DESIGN-PARAMETER.
design = $(word 1,$(subst -, ,$*))
parameter = $(word 2,$(subst -, ,$*))
DEVICE = $<:$(FEED_$(design)) $< $<:$(FEED_$(design))
LABEL_W = top width (µm)
LABEL_A = slant of the core (degrees)
LABEL_B = slant of the cap (degrees)
LABEL_C = undercut (degrees)
LABEL_dn = index step
LABEL_H = etch depth in the core (µm)
LABEL_d2 = depth of the wet etch (µm)
LABEL_wavelength = wavelength (µm)

$(SWEEPS:%=out/%.nc): out/%.nc: rotator-$$(design).wg $$(call uses,SWEEP_$$* DESIGN_$$(design) FEED_$$(design) TOL)
	wg-mesh $(DEVICE) $(addprefix -D ,$(filter-out $(parameter)=%,$(DESIGN_$(design)))) \
	    -D $(parameter)=$(SWEEP_$*) | wg-modes -n 2 --tol $(TOL) | wg-lsbr -o $@

# Two lengths give two rows a case: the case's own half-beat length, then the design's.
MEASURE = wg-evolve --length 1=beat,$(LENGTH_$(design)) | wg-table --view device | \
    $(MLR) put "\$$cut = \$$case % 2 == 0 ? \"best\" : \"fixed\""

$(SWEEPS:%=out/%.tsv): out/%.tsv: out/%.nc $$(call uses,LENGTH_$$(design))
	< $< $(MEASURE) then cut -o -f $(parameter),cut,length,conversion,crosstalk_db,loss_db $(SAVE)

$(SWEEPS:%=out/%.png): out/%.png: out/%.tsv
	wg-plot $< -x $(parameter) -y conversion,crosstalk_db,length --by cut --xlabel '$(LABEL_$(parameter))' \
	    --title 'rotator-$(design), cut to its best length or to $(LENGTH_$(design)) µm' -o $@

# Monte Carlo: RUNNER=parallel or RUNNER=slurm spreads the shards.
$(SAMPLED:%=out/%.tsv): out/%.tsv: rotator-$$(design).wg \
    $$(call uses,PROCESS_$$(design) FEED_$$(design) LENGTH_$$(design) SAMPLES SEED TOL)
	$(SHARDED) 'wg-mesh $(DEVICE) $(PROCESS_$(design):%=--random %) --samples $(SAMPLES) --seed $(SEED) \
	    --shard $$SHARD | wg-modes -j $$JOBS -n 2 --tol $(TOL) | $(MEASURE)'

$(SAMPLED:%=out/%.png): out/%.png: out/%.tsv
	wg-plot $< -x W -y conversion --by cut --points --xlabel '$(LABEL_W)' \
	    --title '$(SAMPLES) random copies of rotator-$(design)' -o $@

# Beside the sampled spread of l_pi stands the one that the gradients of a single solution predict.
$(SAMPLED:%=out/%.yield): out/%.yield: rotator-$$(design).wg out/%.tsv $$(call uses,DESIGN_$$(design) PASS)
	sigma=$$(wg-mesh $< $(DESIGN_$(design):%=-D %) | wg-modes -n 2 --tol $(TOL) | \
	    wg-pert -f <(printf 'tolerance %s\n' $(PROCESS_$(design)) | sed 's/=.*,/ sigma=/') | \
	    wg-table --view shifts --mode 0 -H -c l_pi_sigma); \
	$(MLR) put '$$design = "$(design)"; $$pass = $$conversion > $(PASS) ? 1 : 0' \
	    then stats1 -a count,mean,stddev -f pass,length -g design,cut then rename pass_mean,yield,pass_count,samples \
	    then put -s sigma=$$sigma '$$yield_err = $$pass_stddev / sqrt($$samples); $$spread = $$length_stddev / @sigma' \
	    then cut -o -f design,cut,samples,yield,yield_err,length_stddev,spread $(word 2,$^) $(SAVE)

out/yield.tsv: $(SAMPLED:%=out/%.yield)
	$(MLR) cat $^ $(SAVE)

# The first junction of the two-slant rotator, with a thick slab left on its right.
out/junction.tsv: rotator-shallow.wg $(call uses,FEED_shallow TOL)
	wg-mesh $<:$(FEED_shallow) $<:d_right=1.57 | wg-modes -n 2 --tol $(TOL) | wg-lsbr | wg-table -c from,to,t -o $@
