# An electro-optic polarization controller in GaAs, and a lithium niobate modulator.
WG_MK ?= $(dir $(MAKEFILE_LIST))../../share/wg.mk
include $(WG_MK)

HEIGHTS ?= 2.5,2.75,3
DIFFERENCES ?= 5,7,10,14,20
GAPS ?= 3,5,7
MATCHED ?= 28.974
BIASES ?= $(MATCHED)-14:$(MATCHED)+14:15
LENGTH ?= 32610

results: $(addprefix out/,static.png matching.png indices.png beats.png conversion.png modulator.png)

out/unbiased.nc: controller.wg $(call uses,HEIGHTS)
	wg-mesh $< -D h=$(HEIGHTS) | wg-bias | wg-modes -n 2 -o $@

# To first order V closes the gap between the indices, and D couples the modes by kappa a volt.
out/matching.tsv: out/unbiased.nc
	wg-pert $< -e 'vary V' | wg-table -c h,mode,neff,dneff | \
	    $(MLR) step -a delta -f neff,dneff -g h then filter '$$mode == 1' \
	    then join -j h -f <(wg-pert $< -e 'vary D' | wg-table --view couplings --mode 0 -c h,kappa) \
	    then put '$$* = {"h": $$h, "V": -$$neff_delta / $$dneff_delta, "l_pi_D": M_PI / 2 / $$kappa}' $(SAVE)

out/matching.png: out/matching.tsv
	$(MLR) rename 'V,matching voltage (V),l_pi_D,l_pi × D (V cm)' $< | \
	    wg-plot -x h -y 'matching voltage (V),l_pi × D (V cm)' --xlabel 'thickness of the core (µm)' \
	    --ylabel 'V, or V cm' --title 'The controller, to first order' -o $@

# The same by solving the biased guide.
out/biases.nc: controller.wg $(call uses,BIASES)
	wg-mesh $<:D=10 -D V=$(BIASES) | wg-bias | wg-modes -n 2 -o $@

out/indices.tsv: out/biases.nc
	wg-table $< -c V,mode,neff,te_fraction,l_pi -o $@

out/indices.png: out/indices.tsv
	wg-plot $< -x V -y neff --xlabel 'mean bias (V)' --title 'The two modes at a difference of 10 V' -o $@

out/conversion.tsv: out/biases.nc $(call uses,LENGTH)
	wg-evolve $< --length 0=$(LENGTH) | wg-table --view device -c V,conversion,crosstalk_db -o $@

out/conversion.png: out/conversion.tsv
	wg-plot $< -x V -y conversion --xlabel 'mean bias (V)' --title 'TE to TM in $(LENGTH) µm, at a difference of 10 V' -o $@

out/beats.tsv: controller.wg $(call uses,MATCHED DIFFERENCES)
	wg-mesh $<:V=$(MATCHED) -D D=$(DIFFERENCES) | wg-bias | wg-modes -n 2 | wg-table --mode 0 -c D,l_pi | \
	    $(MLR) put '$$l_pi_D = $$l_pi * $$D / 1e4' $(SAVE)

out/beats.png: out/beats.tsv
	wg-plot $< -x D -y l_pi --xlabel 'difference (V)' --title 'Half-beat length at the matching voltage' -o $@

out/static.png: controller.wg $(call uses,MATCHED)
	wg-mesh $<:V=$(MATCHED),D=10 | wg-bias | wg-plot --window=-6:6,-4.3:6 --title 'The static field' -o $@

# The modulator: V_pi L to first order, and from the change of neff between 0 and 10 V.
out/modulator.tsv: modulator.wg $(call uses,GAPS TOL)
	wg-mesh $< -D gap=$(GAPS) -D V=0,10 | wg-bias | wg-modes -n 1 --tol $(TOL) | wg-pert -e 'vary V' | \
	    wg-table -c gap,V,wavelength,neff,vpi_l | $(MLR) step -a delta -f neff -g gap then filter '$$V > 0' \
	    then put '$$solved = $$wavelength * 1e-4 * $$V / 2 / abs($$neff_delta); $$ratio = $$solved / $$vpi_l' $(SAVE)

out/modulator.png: out/modulator.tsv
	wg-plot $< -x gap -y vpi_l --xlabel 'gap between the electrodes (µm)' \
	    --title 'V_pi L of one arm of a lithium niobate modulator' -o $@
