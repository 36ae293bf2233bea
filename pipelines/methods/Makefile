# Every method on one rib, as the slab beside it thickens.
WG_MK ?= $(dir $(MAKEFILE_LIST))../../share/wg.mk
include $(WG_MK)

SLABS ?= 0:0.9:10

ELEMENTS = edge hfield scalar-te scalar-tm
METHODS = $(ELEMENTS) eim veim marcatili

results: $(addprefix out/,indices-TE.png indices-TM.png errors-TE.png errors-TM.png birefringence.png worst.tsv)

# Keeps the first mode of each polarization.
FIRST = head -n 1 -g D,polarization then put '$$method = "$*"' then cut -o -f method,D,polarization,neff

# A scalar method has one polarization, and so needs one mode.
$(ELEMENTS:%=out/%.tsv): out/%.tsv: rib.wg $(call uses,SLABS)
	wg-mesh $< -D D=$(SLABS) | wg-modes --method $* -n $(if $(filter scalar-%,$*),1,2) | wg-table | \
	    $(MLR) put '$$polarization = $$te_fraction > 0.5 ? "TE" : "TM"' then $(FIRST) $(SAVE)

# -q: eim would warn that it does not apply to a thin slab, which is here the thing to be measured.
out/eim.tsv out/veim.tsv: out/%.tsv: rib.wg $(call uses,SLABS)
	wg-eim -q $< -D D=$(SLABS) --method $* | $(MLR) $(FIRST) $(SAVE)

# Marcatili's method needs a plain rectangle.
out/marcatili.tsv: out/%.tsv: rib.wg
	wg-eim $<:D=0 --method $* | $(MLR) $(FIRST) $(SAVE)

out/errors.tsv: $(METHODS:%=out/%.tsv)
	$(MLR) join -j D,polarization -f <($(MLR) cut -x -f method then rename neff,edge out/edge.tsv) \
	    then put '$$error = $$neff - $$edge; $$size = abs($$error)' $^ $(SAVE)

out/worst.tsv: out/errors.tsv
	$(MLR) stats1 -a min,max -f error -g method,polarization $< $(SAVE)

out/indices-%.png: out/errors.tsv
	$(MLR) filter '$$polarization == "$*"' $< | wg-plot -x D -y neff \
	    --xlabel 'thickness of the slab (µm)' --title 'The first $* mode of the rib' -o $@

out/errors-%.png: out/errors.tsv
	$(MLR) filter '$$polarization == "$*" && $$method != "edge"' $< | wg-plot -x D -y size --logy \
	    --xlabel 'thickness of the slab (µm)' --ylabel '|error of neff|' --title '$*, against the edge elements' -o $@

out/birefringence.tsv: out/errors.tsv
	$(MLR) put '$$method = sub($$method, "-t.", "")' then cut -f method,D,polarization,neff \
	    then reshape -s polarization,neff then filter 'is_not_empty($$TE) && is_not_empty($$TM)' \
	    then put '$$birefringence = $$TE - $$TM' $< $(SAVE)

out/birefringence.png: out/birefringence.tsv
	wg-plot $< -x D -y birefringence --xlabel 'thickness of the slab (µm)' --ylabel 'neff of TE less that of TM' \
	    --title 'Birefringence of the rib' -o $@
