# The birefringence that cooling gives a silica guide, and what it does to the crosstalk.
WG_MK ?= $(dir $(MAKEFILE_LIST))../../share/wg.mk
include $(WG_MK)

EXPANSIONS ?= 0.5,1.5,2.5,3,3.3,3.6,4,4.5

results: $(addprefix out/,guide.tsv cold.tsv stress.png birefringence.png crosstalk.png)

# The birefringence is neff of TM less that of TE. The most that TE can give to TM is 4 f (1 - f).
SUMMARY = $(MLR) put '$$signed = $$neff * (1 - 2 * $$te_fraction); $$most = 4 * $$te_fraction * (1 - $$te_fraction)' \
    then stats1 -a mean,sum -f neff,signed,most,te_fraction -g S,A,dT \
    then put '$$birefringence = $$signed_sum - $$neff_mean * (2 - 2 * $$te_fraction_sum)' \
    then put '$$crosstalk_db = 10 * log10($$most_mean)' then cut -o -f S,A,dT,birefringence,crosstalk_db

out/modes.nc: chip.wg $(call uses,EXPANSIONS)
	$(SHARDED) 'wg-mesh $< -D S=0,5 -D A=$(EXPANSIONS) --shard $$SHARD | wg-stress | \
	    wg-modes -q -j $$JOBS -n 2 --tol 1e-7'

out/guide.tsv: out/modes.nc
	wg-table $< | $(SUMMARY) then join -j S,A -f <(wg-table $< --view mesh -c S,A,sxx_core,syy_core,sxx_buffer) \
	    then put '$$from_core = 3.55e-6 * ($$sxx_core - $$syy_core); $$ratio = -$$birefringence / $$from_core' $(SAVE)

out/cold.tsv: chip.wg
	wg-mesh $< -D S=5 -D dT=0 | wg-stress | wg-modes -q -n 2 --tol 1e-8 | wg-table | $(SUMMARY) $(SAVE)

out/stress.png: chip.wg
	wg-mesh $< -D S=5 -D A=3.3 | wg-stress | wg-plot --window -15:15,-9:9 -o $@

out/birefringence.png: out/guide.tsv
	wg-plot $< -x A -y birefringence --by S --xlabel 'expansion of the cladding (ppm/K)' \
	    --ylabel 'neff of TM less that of TE' -o $@

out/crosstalk.png: out/guide.tsv
	$(MLR) filter '$$S == 5' $< | wg-plot -x A -y crosstalk_db --xlabel 'expansion of the cladding (ppm/K)' \
	    --ylabel 'most crosstalk (dB)' --title 'Walls that lean by 5 degrees' -o $@
