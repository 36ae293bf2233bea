# A polarization splitter by multimode interference.
WG_MK ?= $(dir $(MAKEFILE_LIST))../../share/wg.mk
include $(WG_MK)

WIDTHS ?= 2.5,3,3.7,4.5,5.2,6
WAVELENGTHS ?= 1.544:1.556:7
LENGTH ?= 1641
FEED ?= 1.3
FULL_TOL ?= 0.1

results: $(addprefix out/,beats.png rule.png images.png paired.png lengths.png spectrum.png \
    best.tsv amplitudes.tsv halves.tsv) $(if $(COARSE),,out/methods.tsv)

# Numbers the modes of each polarization. By the quadratic rule, mode m implies this l_pi.
IMPLIED = $(MLR) put '$$polarization = $$te_fraction > 0.5 ? "TE" : "TM"' \
    then step -a counter -f neff -g W,polarization then put '$$order = $$neff_counter - 1; \
    if ($$order == 0) { @first[$$polarization] = $$beta } \
    $$l_pi = $$order * ($$order + 2) * M_PI / 3 / (@first[$$polarization] - $$beta)' \
    then cut -o -f W,polarization,order,neff,beta,l_pi

out/beats.tsv: mmi.wg $(call uses,WIDTHS TOL)
	wg-mesh $< -D W=$(WIDTHS) | wg-modes -n 4 --tol $(TOL) | wg-table | \
	    $(IMPLIED) then filter '$$order == 1' $(SAVE)

out/beats.png: out/beats.tsv
	wg-plot $< -x W -y l_pi --xlabel 'width (µm)' --title 'Half-beat length of modes 0 and 1' -o $@

out/wide.nc: mmi.wg $(call uses,TOL)
	wg-mesh $<:W=6 | wg-modes --tol $(TOL) -o $@

out/rule.tsv: out/wide.nc
	wg-table $< | $(IMPLIED) $(SAVE)

out/rule.png: out/rule.tsv
	$(MLR) filter '$$order <= 6' $< | wg-plot -x order -y l_pi \
	    --title 'l_pi as each mode implies it by the quadratic rule, W = 6 µm' -o $@

# A feed anywhere is mirrored after 3 l_pi; one at W/6 from the centre after l_pi.
out/feeds.nc: mmi.wg $(call uses,TOL)
	wg-mesh $<:W=1.3 -D X=1,2 | wg-modes --tol $(TOL) -o $@

out/mirrored.nc: mmi.wg $(call uses,TOL)
	wg-mesh $<:W=1.3 -D X=-1,-2 | wg-modes --tol $(TOL) -o $@

out/images.tsv: out/feeds.nc out/wide.nc out/mirrored.nc
	wg-lsbr $^ | wg-evolve --length 1=0:340:341 | wg-table --view device | \
	    $(MLR) put '$$feed = abs($$X) == 1 ? "W/6" : "W/3"' then cut -f feed,length,transmitted $(SAVE)

out/images.png: out/images.tsv
	wg-plot $< -x length -y transmitted --by feed --title 'TE power in the mirrored guide, by offset of the feed; W = 6 µm' -o $@

out/paired.png: out/feeds.nc out/wide.nc
	wg-evolve $^ --length 0=10 --length 1=210 | \
	    wg-plot --case 0 --view top --title 'Restricted interference: a feed at W/6' -o $@

# The splitter: TE leaves by the bar port, and TM by the cross port.
FLUSH = W=$(FEED),X=1.85-$(FEED)/2
PORTS = --port bar=0:inf --port cross=-inf:0
LAUNCHED = put '$$launch = $$p_te > $$p_tm ? "TE" : "TM"' then cut -o -f launch,wavelength,length,bar,cross

out/splitter.nc: mmi.wg outputs.wg $(call uses,FEED WAVELENGTHS TOL)
	wg-mesh $<:$(FLUSH) $<:W=3.7 $(word 2,$^):$(FLUSH) -D wavelength=$(WAVELENGTHS) | \
	    wg-modes --tol $(TOL) | wg-lsbr -o $@

out/amplitudes.tsv: out/splitter.nc
	wg-table $< --section 1 -c wavelength,from,to,t -o $@

out/ports.tsv: out/splitter.nc $(call uses,LENGTH)
	for light in TE TM; do wg-evolve $< --launch $$light --length 1=$(LENGTH)-20:$(LENGTH)+20:81 $(PORTS); done | \
	    wg-table --view device | $(MLR) $(LAUNCHED) $(SAVE)

# The power in each half of the wide guide, just before its end.
out/halves.tsv: out/splitter.nc $(call uses,LENGTH)
	for light in TE TM; do wg-evolve $< --launch $$light --length 1=$(LENGTH) $(PORTS); done | \
	    wg-table --section 1 | $(MLR) filter '$$z == $(LENGTH)' then $(LAUNCHED) $(SAVE)

out/lengths.png: out/ports.tsv
	$(MLR) filter '$$wavelength == 1.55' $< | wg-plot -x length -y bar,cross --by launch \
	    --ylabel 'power (W)' --title 'The splitter at 1.55 µm' -o $@

out/spectrum.png: out/ports.tsv
	$(MLR) filter '$$length == $(LENGTH)' $< | wg-plot -x wavelength -y bar,cross --by launch \
	    --ylabel 'power (W)' --title 'The splitter, $(LENGTH) µm long' -o $@

out/best.tsv: out/ports.tsv
	$(MLR) put '$$power = $$launch == "TE" ? $$bar : $$cross' then top -a -f power -g wavelength,launch $< $(SAVE)

# The same splitter with all its radiation: o3 is the cross guide, and o2 the bar guide.
out/full.nc: whole.wg $(call uses,FEED LENGTH TOL FULL_TOL)
	wg-mesh $<:W=$(FEED),L=$(LENGTH) | wg-modes -n 2 --tol $(TOL) | wg-evolve --tol $(FULL_TOL) --no-fields -o $@

out/methods.tsv: out/ports.tsv out/full.nc
	$(MLR) unsparsify --fill-with nan \
	    <($(MLR) filter '$$wavelength == 1.55 && $$length == $(LENGTH)' then cut -o -f launch,bar,cross then put '$$method = "modal"' $<) \
	    <(wg-table out/full.nc | $(MLR) filter '$$from == "o1" && $$to != "o1" && $$to_mode == $$from_mode' \
	        then put '$$launch = $$from_mode[1:2]; $$to = $$to == "o2" ? "bar" : "cross"; $$method = "full"' \
	        then cut -o -f launch,method,s_err,to,power then reshape -s to,power) $(SAVE)
