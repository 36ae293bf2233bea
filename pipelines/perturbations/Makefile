# Small changes to a guide: absorption, magneto-optic effects and geometry.
WG_MK ?= $(dir $(MAKEFILE_LIST))../../share/wg.mk
include $(WG_MK)

ALPHAS ?= 10,1000,3000,10000
HEIGHTS ?= 0.5876:0.6276:9
WIDTHS ?= 0.4:0.6:5
BORDERS ?= 0 0.1 0.2 0.25 0.3 0.35 0.4 0.45 0.5 0.6076
WALLS ?= -0.4 -0.3 -0.2 -0.1 0 0.1 0.2 0.3 0.4

results: $(addprefix out/,attenuation.png layers.png domains.png faraday.png power.png gradients.png \
    shifter.tsv slopes.tsv)

POLARIZED = put '$$polarization = $$te_fraction > 0.5 ? "TE" : "TM"'

out/garnet.nc: garnet.wg
	wg-mesh $< | wg-modes -n 2 -o $@

# First order, beside the lossy guide solved outright.
out/attenuation.tsv: magnetic.wg out/garnet.nc $(call uses,ALPHAS TOL)
	wg-mesh $< -D alpha=$(ALPHAS) | wg-modes -n 2 --tol $(TOL) | wg-table | $(MLR) $(POLARIZED) \
	    then join -j polarization -f <(wg-pert out/garnet.nc -e 'absorb garnet alpha=10' | wg-table | \
	        $(MLR) $(POLARIZED) then cut -f polarization,dalpha) \
	    then put '$$first_order = $$dalpha / 10; $$solved = $$loss_db_cm * log(10) / 10 / $$alpha' \
	    then cut -o -f alpha,polarization,dalpha,first_order,solved $(SAVE)

out/attenuation.png: out/attenuation.tsv
	wg-plot $< -x alpha -y first_order,solved --logx --xlabel 'absorption of the garnet (1/cm)' \
	    --ylabel "the mode's attenuation over the garnet's" --title Attenuation -o $@

# The phase shifter solved outright, forwards and backwards.
out/shifter.tsv: magnetic.wg
	for way in '' --backward; do wg-mesh $<:theta=3000 | wg-modes -n 2 $$way; done | wg-table | \
	    $(MLR) $(POLARIZED) then step -a delta -f beta -g polarization then tail -n 1 -g polarization \
	    then put '$$nrps = -1e4 * $$beta_delta' then cut -f polarization,nrps $(SAVE)

# $(call opposed,AXIS,M,PLACES): the magnetization M reverses at each of these places along the axis.
opposed = for at in $3; do \
    wg-pert $< -e "faraday garnet theta=3000 m=$2 $1=$$at:inf" -e "faraday garnet theta=-3000 m=$2 $1=-inf:$$at" | \
    wg-table | mlr --t2j put "\$$at = $$at" then $(POLARIZED); \
    done | mlr --j2t cut -o -f at,polarization,nrps
LATERAL = 1,0,0
VERTICAL = 0,1,0

out/layers.tsv: out/garnet.nc $(call uses,BORDERS)
	$(call opposed,y,$(LATERAL),$(BORDERS)) $(SAVE)

out/layers.png: out/layers.tsv
	wg-plot $< -x at -y nrps --xlabel 'height of the border (µm)' --title 'Two layers of opposite Faraday rotation' -o $@

out/domains.tsv: out/garnet.nc $(call uses,WALLS)
	$(call opposed,x,$(VERTICAL),$(WALLS)) $(SAVE)

out/domains.png: out/domains.tsv
	wg-plot $< -x at -y nrps --xlabel 'place of the wall (µm)' --title 'Two domains, magnetized up and down' -o $@

# A magnetization along the guide couples TE to TM, fully only where their indices match.
ALONG = wg-pert -e 'faraday garnet theta=3000 m=0,0,1'

out/faraday.tsv: magnetic.wg $(call uses,HEIGHTS)
	wg-mesh $< -D H=$(HEIGHTS) | wg-modes -n 2 | $(ALONG) | \
	    wg-table --view couplings --mode 0 -c H,kappa,detuning,transfer -o $@

out/faraday.png: out/faraday.tsv
	wg-plot $< -x H -y transfer --xlabel 'height of the strip (µm)' --ylabel 'greatest conversion' \
	    --title 'The Faraday converter' -o $@

out/power.png: out/garnet.nc
	$(ALONG) $< | wg-evolve --length 0=700 | wg-plot -x z -y p_te,p_tm --title 'The Faraday converter, TE launched' -o $@

# Gradients of a silicon strip's indices, each from one solution.
out/gradients.tsv: strip.wg $(call uses,WIDTHS)
	wg-mesh $< -D W=$(WIDTHS) | wg-modes -n 2 | wg-pert -e 'vary all' | \
	    wg-table --view sensitivity -c W,mode,parameter,dneff -o $@

out/gradients.png: out/gradients.tsv
	wg-plot $< -x W -y dneff --xlabel 'width (µm)' --ylabel 'gradient of neff (1/µm)' \
	    --title 'A silicon strip: TE is mode 0, and TM mode 1' -o $@

out/slopes.tsv: strip.wg
	wg-mesh $< -D W=0.495,0.505 | wg-modes -n 2 | wg-table | $(MLR) step -a delta -f W,neff -g mode \
	    then tail -n 1 -g mode then put '$$slope = $$neff_delta / $$W_delta' then cut -f mode,slope $(SAVE)
