# Planar guides: dispersion, confinement, loss, gain and leakage.
WG_MK ?= $(dir $(MAKEFILE_LIST))../../share/wg.mk
include $(WG_MK)

THICKNESSES ?= 0.02:2:100
EXTINCTIONS ?= -0.5:0.5:51
BUFFERS ?= 0.2:1.5:27

results: $(addprefix out/,dispersion.png confinement.png profiles.png loss.png leakage.png)

# The film's thinnest cases guide nothing, of which -q keeps quiet.
out/modes.tsv: slab.wg $(call uses,THICKNESSES)
	wg-slab -q $< -D d=$(THICKNESSES) -c d,polarization,order,neff,ng,power_film,cutoff_thickness -o $@

out/dispersion.png: out/modes.tsv
	wg-plot $< -x d -y neff --xlabel 'thickness (µm)' --title 'A film of 1.99 between 1.45 and air, at 1.55 µm' -o $@

out/confinement.png: out/modes.tsv
	wg-plot $< -x d -y power_film --xlabel 'thickness (µm)' --ylabel 'share of the power in the film' \
	    --title Confinement -o $@

out/profiles.png: slab.wg
	wg-slab $< --view field --polarization TE --y=-1.5:2.5:201 | \
	    wg-plot -x y -y ex_re --ylabel 'Ex (V/µm)' --title 'The TE modes of a film from 0 to 1.5 µm' -o $@

out/loss.tsv: slab.wg $(call uses,EXTINCTIONS)
	wg-slab $<:d=0.5 -D k_film=$(EXTINCTIONS) --order 0 -c k_film,polarization,neff,keff -o $@

out/loss.png: out/loss.tsv
	wg-plot $< -x k_film -y keff --xlabel 'k of the film (negative for gain)' --title 'Loss and gain in a film of 0.5 µm' -o $@

# Leakage falls as exp(-2 q t), with q the field's rate of decay in the oxide.
out/leakage.tsv: buffered.wg $(call uses,BUFFERS)
	wg-slab $< -D t=$(BUFFERS) --leaky --order 0 -c t,wavelength,polarization,neff,keff,loss_db_cm | \
	    $(MLR) step -a delta,ratio -f t,keff -g polarization \
	    then put '$$q = 2 * M_PI / $$wavelength * sqrt($$neff ** 2 - 1.45 ** 2)' \
	    then put '$$decay = -log($$keff_ratio) / (2 * $$q * $$t_delta)' then cut -x -r -f '_delta,_ratio' $(SAVE)

out/leakage.png: out/leakage.tsv
	wg-plot $< -x t -y loss_db_cm --logy --xlabel 'thickness of the oxide (µm)' \
	    --title 'Leakage of a 220 nm silicon film' -o $@
