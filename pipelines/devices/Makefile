# A taper, a grating and a coupler, each solved whole with all its radiation.
WG_MK ?= $(dir $(MAKEFILE_LIST))../../share/wg.mk
include $(WG_MK)

LENGTHS ?= 1,2,3,5,8
WAVELENGTHS ?= 1.44:1.6:33

results: $(addprefix out/,taper.png taper-light.png grating.png grating-light.png coupler.tsv \
    coupler-drawn.png coupler-light.png)

# The rows of TE0 into o1, each named by where it leads.
LAUNCHED = wg-table --view ports | $(MLR) filter '$$from == "o1" && $$from_mode == "TE0"' \
    then put '$$into = $$to . "-" . $$to_mode'

out/taper.nc: taper.wg $(call uses,LENGTHS)
	wg-mesh $< -D L=$(LENGTHS) | wg-modes -n 3 | wg-evolve -o $@

out/taper.tsv: out/taper.nc
	<$< $(LAUNCHED) then filter '$$into =~ "o1-TE0|o2-TE[02]"' then cut -f L,into,s,s_err,power $(SAVE)

out/taper.png: out/taper.tsv
	wg-plot $< -x L -y power --by into --logy --xlabel 'length (µm)' \
	    --title 'A linear taper from 0.5 to 2 µm' -o $@

out/taper-light.png: out/taper.nc
	wg-plot $< --case 0 --view top --title 'The shortest taper' -o $@

out/grating.nc: grating.wg $(call uses,WAVELENGTHS)
	wg-mesh $< -D wavelength=$(WAVELENGTHS) | wg-modes -n 1 | wg-evolve --no-fields -o $@

out/grating.tsv: out/grating.nc
	wg-table $< --view device -c case,wavelength,transmitted,reflected,radiated,s_err | \
	    $(MLR) put '$$t = sqrt($$transmitted); $$r = sqrt($$reflected)' $(SAVE)

out/grating.png: out/grating.tsv
	wg-plot $< -x wavelength -y transmitted,reflected,radiated --ylabel 'power (W)' \
	    --title 'A grating of 20 periods' -o $@

out/grating-light.png: grating.wg out/grating.tsv
	wg-mesh $< -D wavelength=$$($(MLR) --ho top -a -f reflected then cut -f wavelength out/grating.tsv) | \
	    wg-modes -n 1 | wg-evolve | wg-plot --view top --title 'The grating where it reflects most' -o $@

out/coupler-drawn.png: coupler.wg
	wg-mesh $< | wg-plot --title 'The coupler, as its file describes it' -o $@

out/coupler.nc: coupler.wg
	wg-mesh $< | wg-modes -n 1 | wg-evolve -o $@

out/coupler.tsv: out/coupler.nc
	<$< $(LAUNCHED) then cut -f into,s,s_err,power $(SAVE)

out/coupler-light.png: out/coupler.nc
	wg-plot $< --view top --title 'A directional coupler with its bends' -o $@
