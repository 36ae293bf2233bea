# A polarization rotator of one slanted section between two straight feeds.
WG_MK ?= $(dir $(MAKEFILE_LIST))../../share/wg.mk
include $(WG_MK)

SWEEP_W ?= 2:2.6:7
SWEEP_A ?= 42:54:5
SWEEP_n_substrate ?= 3.23:3.31:5
SWEEP_X ?= -0.5:0.1:7
SWEEP_wavelength ?= 1.5:1.6:5
LENGTH ?= 327.8
FULL_TOL ?= 0.01

SWEPT = W A n_substrate X wavelength
LABEL_W = base width (µm)
LABEL_A = wall angle (degrees)
LABEL_n_substrate = index of the substrate, under a core of 3.37
LABEL_X = offset of the feeds (µm)
LABEL_wavelength = wavelength (µm)

results: $(SWEPT:%=out/%.png) $(addprefix out/,modes.png power.png junctions.tsv weak.tsv) $(if $(COARSE),,out/methods.tsv)

# An operand's own values win over -D: so X moves only the feeds, and A tilts only the rotator.
DEVICE = $<:A=90 $<:X=0 $<:A=90

out/device.nc: rotator.wg $(call uses,TOL)
	wg-mesh $(DEVICE) | wg-modes -n 2 --tol $(TOL) | wg-lsbr -o $@

out/modes.png: out/device.nc
	wg-plot $< --view modes --section 1 --title "The rotator's two modes" -o $@

out/junctions.tsv: out/device.nc
	wg-table $< -c junction,from,to,t,r,residual -o $@

out/power.png: out/device.nc
	wg-evolve $< --length all=50 --length 1=beat | wg-plot -x z -y power,p_te,p_tm --title 'TE launched' -o $@

$(SWEPT:%=out/%.nc): out/%.nc: rotator.wg $$(call uses,SWEEP_$$* TOL)
	wg-mesh $(DEVICE) -D $*=$(SWEEP_$*) | wg-modes -n 2 --tol $(TOL) | wg-lsbr -o $@

# The rotator's own columns, joined to the device's at a fixed length.
$(SWEPT:%=out/%.tsv): out/%.tsv: out/%.nc $(call uses,LENGTH)
	wg-evolve $< --length 1=$(LENGTH) | wg-table --view device -c case,$*,p_te,p_tm,conversion,loss_db | \
	    $(MLR) join -j case -f <(wg-table $< --view modes --section 1 --mode 0 -c case,hybridity,l_pi) $(SAVE)

$(SWEPT:%=out/%.png): out/%.png: out/%.tsv
	wg-plot $< -x $* -y hybridity,conversion,l_pi,loss_db --xlabel '$(LABEL_$*)' \
	    --title 'The rotator, $(LENGTH) µm long' -o $@

# The whole device by least squares, and with all its radiation.
out/full.nc: out/device.nc $(call uses,LENGTH FULL_TOL)
	wg-evolve $< --length 1=$(LENGTH) --tol $(FULL_TOL) --no-fields -o $@

out/methods.tsv: out/device.nc out/full.nc
	$(MLR) unsparsify --fill-with nan \
	    <(wg-evolve $< --length 1=$(LENGTH) | wg-table --view device -c p_te,p_tm,loss_db | $(MLR) put '$$method = "modal"') \
	    <(wg-table out/full.nc --view device -c p_te,p_tm,loss_db,s_err | $(MLR) put '$$method = "full"') $(SAVE)

# A design of weaker contrast.
out/weak.tsv: rotator.wg $(call uses,TOL)
	wg-mesh $<:W=2.4,A=54,n_substrate=3.324 | wg-modes -n 2 --tol $(TOL) | wg-table -o $@
