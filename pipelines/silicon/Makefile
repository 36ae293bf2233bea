# The parts of a silicon photonic circuit.
WG_MK ?= $(dir $(MAKEFILE_LIST))../../share/wg.mk
include $(WG_MK)

WAVELENGTHS ?= 1.4:1.7:13
GAPS ?= 0.1:0.4:7
RADII ?= 12,15,18,21,25
TAPER ?= 0.5:2:25
TIPS ?= 0.14,0.16,0.18,0.2,0.22,0.26,0.3
WAIST ?= 1.25

results: $(addprefix out/,dispersion.png gaps.png coupler.png bend.png turn.png taper.png fibre.png \
    coupler.tsv step.tsv)

# `ratio` is the dispersion from the neighbours' group indices, over that of --dispersion.
out/dispersion.tsv: dispersive.wg $(call uses,WAVELENGTHS)
	wg-mesh $< -D wavelength=$(WAVELENGTHS) | wg-modes -n 1 --dispersion | \
	    wg-table -c wavelength,neff,ng,dispersion | $(MLR) step -a shift_lag,shift_lead -f wavelength,ng \
	    then put '$$ratio = 1e6 / 299.792458 * ($$ng_shift_lead - $$ng_shift_lag)' \
	    then put '$$ratio /= ($$wavelength_shift_lead - $$wavelength_shift_lag) * $$dispersion' \
	    then cut -x -r -f _shift then fill-empty -v nan $(SAVE)

out/dispersion.png: out/dispersion.tsv
	wg-plot $< -x wavelength -y neff,ng,dispersion --title 'The TE mode of a 500 × 220 nm strip' -o $@

out/gaps.tsv: coupler.wg $(call uses,GAPS TOL)
	wg-mesh $< -D gap=$(GAPS) | wg-modes -n 2 --tol $(TOL) | wg-table --mode 0 -c gap,wavelength,neff,l_pi | \
	    $(MLR) put '$$mean = $$neff - $$wavelength / 4 / $$l_pi' $(SAVE)

out/gaps.png: out/gaps.tsv
	wg-plot $< -x gap -y l_pi --logy --xlabel 'gap (µm)' --title 'Crossover length of a directional coupler' -o $@

out/coupler.nc: coupler.wg $(call uses,TOL)
	wg-mesh $<:pair=0 $< | wg-modes -n 2 --tol $(TOL) | \
	    wg-evolve --length 0=5 --length 1=beat --port bar=-inf:0 --port cross=0:inf -o $@

out/coupler.tsv: out/coupler.nc
	wg-table $< --view device -o $@

out/coupler.png: out/coupler.nc
	wg-plot $< --view top --title 'A directional coupler with a gap of 200 nm' -o $@

# A quarter turn in silicon nitride: radiation along the arc, and mismatch at its two ends.
out/bends.nc: bend.wg $(call uses,RADII TOL)
	wg-mesh $<:R=inf $< -D R=$(RADII) | wg-modes -n 2 --tol $(TOL) | wg-lsbr -o $@

out/bend.png: out/bends.nc
	wg-plot $< --view field --case 0 --section 1 --title 'The modes of the tightest bend' -o $@

out/turn.tsv: out/bends.nc
	wg-table $< --view modes --section 1 --mode 0 -c R,neff,keff,loss_db_cm | \
	    $(MLR) join -j R -f <(wg-table $< --mode 0 -c R,to,t) then filter '$$to == 0' \
	    then put '$$radiation = $$loss_db_cm * 1e-4 * $$R * M_PI / 2; $$junctions = -40 * log10($$t)' $(SAVE)

out/turn.png: out/turn.tsv
	wg-plot $< -x R -y radiation,junctions --logy --xlabel 'radius (µm)' --ylabel 'loss (dB)' \
	    --title 'A quarter turn of a nitride strip, TE' -o $@

out/taper.nc: half.wg $(call uses,TAPER)
	wg-mesh $< --taper W=$(TAPER) | wg-modes --tol 1e-4 | wg-lsbr -o $@

out/taper.tsv: out/taper.nc
	wg-evolve $< --launch 0 --length taper=2:16:57 | wg-table -c case,z,p_mode_0 | \
	    $(MLR) tail -n 1 -g case then rename z,length then put '$$lost = 1 - $$p_mode_0' $(SAVE)

out/taper.png: out/taper.tsv
	wg-plot $< -x length -y lost --logy --ylabel 'share of the power that leaves TE0' --title 'A linear taper' -o $@

# With no taper at all: a step from 0.5 to 1 µm.
out/step.tsv: half.wg $(call uses,TOL)
	wg-mesh $< $<:W=1 --common | wg-modes --tol $(TOL) | wg-lsbr --method full | wg-table --mode 0 -c to,t,r -o $@

# A lensed fibre's beam, on the tip of an inverse taper.
out/fibre.tsv: strip.wg $(call uses,TIPS WAIST TOL)
	wg-mesh $< -D W=$(TIPS) | wg-modes -n 2 --tol $(TOL) | wg-evolve --launch gauss:waist=$(WAIST),n=1.444 | \
	    wg-table --view device -c W,p_te,loss_db -o $@

out/fibre.png: out/fibre.tsv
	wg-plot $< -x W -y loss_db --xlabel 'width of the tip (µm)' --title 'Coupling from a beam of waist $(WAIST) µm, TE' -o $@
