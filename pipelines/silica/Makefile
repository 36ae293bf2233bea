# Polarization crosstalk in a silica guide whose walls lean.
WG_MK ?= $(dir $(MAKEFILE_LIST))../../share/wg.mk
include $(WG_MK)

WIDTHS ?= 5,5.5,5.8,5.9,6,6.1,6.2,6.5,7
SLANTS ?= 1,2,5
LENGTHS ?= 1e4,5e4,1e5

results: $(addprefix out/,modes.tsv hybridity.png crosstalk.png power.png)

# The two indices differ by about 1e-6, and so need a tolerance far below that.
out/modes.nc: silica.wg $(call uses,WIDTHS SLANTS)
	$(SHARDED) 'wg-mesh $< -D S=$(SLANTS) -D W=$(WIDTHS) --shard $$SHARD | wg-modes -j $$JOBS -n 2 --tol 1e-8'

out/modes.tsv: out/modes.nc
	wg-table $< -c case,S,W,mode,neff,neff_err,te_fraction,hybridity,l_pi -o $@

out/hybridity.png: out/modes.nc
	wg-plot $< --mode 0 -x W -y hybridity,l_pi --by S --xlabel 'width (µm)' \
	    --title 'Walls that lean by S degrees, 6 µm high' -o $@

# Beside each result stands the formula for a plate whose axes are those of the modes.
out/crosstalk.tsv: out/modes.nc out/modes.tsv $(call uses,LENGTHS)
	wg-evolve $< --length 0=$(LENGTHS) | wg-table --view device -c S,W,length,conversion,conversion_db | \
	    $(MLR) join -j S,W -f <($(MLR) filter '$$mode == 0' then cut -f S,W,te_fraction,l_pi out/modes.tsv) \
	    then put '$$cm = $$length / 1e4' \
	    then put '$$plate = 4 * $$te_fraction * (1 - $$te_fraction) * sin(M_PI / 2 * $$length / $$l_pi) ** 2' \
	    then put '$$difference_db = $$conversion_db - 10 * log10($$plate)' $(SAVE)

out/crosstalk.png: out/crosstalk.tsv
	$(MLR) put '$$guide = $$S . "°, " . $$cm . " cm"' $< | wg-plot -x W -y conversion_db --by guide \
	    --xlabel 'width (µm)' --ylabel 'share of TM (dB)' --title 'Crosstalk by slant and length, TE launched' -o $@

out/power.png: out/modes.nc
	wg-evolve $< --length 0=2.5e5 | wg-table -c S,W,z,p_tm | \
	    $(MLR) filter '$$W == 6' then put '$$z /= 1e4' | wg-plot -x z -y p_tm --by S --xlabel 'z (cm)' \
	    --title 'TM power along a guide 6 µm wide, TE launched' -o $@
