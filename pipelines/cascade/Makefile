# A polarization rotator made of a slanted rib and its mirror image in turn.
WG_MK ?= $(dir $(MAKEFILE_LIST))../../share/wg.mk
include $(WG_MK)

WIDTHS ?= 1.5,1.75,2,2.5,3
OFFSETS ?= -0.4:0.4:17
OFFSET ?= -0.15

results: $(addprefix out/,modes.png hybridity.png overlap.png offsets.png chain.png best.tsv chain.tsv)

# Each rib meets its mirror image. Mode 0 is TE, and mode 1 is TM.
out/widths.nc: slanted.wg $(call uses,WIDTHS OFFSET TOL)
	wg-mesh $<:offset=0 $<:flip=1,offset=$(OFFSET) -D walls=0,1,2 -D W=$(WIDTHS) | \
	    wg-modes -n 2 --tol $(TOL) | wg-lsbr -o $@

NAMED = $(MLR) put '$$rib = ["vertical", "one slant", "two slants"][$$walls + 1]'

out/hybridity.tsv: out/widths.nc
	wg-table $< --view modes --section 0 -c walls,W,mode,neff,hybridity,l_pi | $(NAMED) $(SAVE)

out/hybridity.png: out/hybridity.tsv
	$(MLR) filter '$$mode == 0' $< | wg-plot -x W -y hybridity,l_pi --by rib \
	    --xlabel 'base width (µm)' --title 'The TE mode' -o $@

out/overlap.tsv: out/widths.nc
	wg-table $< --mode 0 -c walls,W,to,t | $(NAMED) then filter '$$to == 1' $(SAVE)

out/overlap.png: out/overlap.tsv
	wg-plot $< -x W -y t --by rib --xlabel 'base width (µm)' --ylabel 'TE to TM amplitude' \
	    --title 'Overlap with the mirror image, offset by $(OFFSET) µm' -o $@

out/rib.nc: slanted.wg $(call uses,TOL)
	wg-mesh $< | wg-modes -n 2 --tol $(TOL) -o $@

out/modes.png: out/rib.nc
	wg-plot $< --title 'The rib with one slant' -o $@

out/offsets.tsv: slanted.wg out/rib.nc $(call uses,OFFSETS TOL)
	wg-mesh $<:flip=1 -D offset=$(OFFSETS) | wg-modes -n 2 --tol $(TOL) | wg-lsbr out/rib.nc - | \
	    wg-table --mode 0 -c offset,to,t | $(MLR) put '$$into = $$to == 0 ? "TE to TE" : "TE to TM"' $(SAVE)

out/offsets.png: out/offsets.tsv
	wg-plot $< -x offset -y t --by into --xlabel 'offset (µm)' --ylabel amplitude --title 'One junction' -o $@

out/best.tsv: out/offsets.tsv
	$(MLR) top -a -f t -g to $< $(SAVE)

# Six sections, and so five junctions.
out/chain.nc: slanted.wg out/rib.nc $(call uses,OFFSET TOL)
	wg-mesh $<:flip=1,offset=$(OFFSET) | wg-modes -n 2 --tol $(TOL) | wg-lsbr out/rib.nc - | \
	    wg-evolve --launch 0 --repeat 0:1=3 --length all=beat -o $@

out/chain.tsv: out/chain.nc
	wg-table $< -c z,section,power,p_te,p_tm,p_mode_0,p_mode_1 | $(MLR) tail -n 1 $(SAVE)

out/chain.png: out/chain.nc
	wg-plot $< -x z -y power,p_mode_0,p_mode_1 --title 'Five junctions turn TE (mode 0) into TM (mode 1)' -o $@
