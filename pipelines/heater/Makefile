# A heater's power, speed and crosstalk, against its height and with trenches.
WG_MK ?= $(dir $(MAKEFILE_LIST))../../share/wg.mk
include $(WG_MK)

HEIGHTS ?= 0.6,1,1.5,2,3

results: $(addprefix out/,heater.tsv plain.tsv rise.png power.png speed.png step.png)

NAME_CHIP = put '$$chip = ["plain", "trenches", "undercut"][$$CUT + 1]'

out/shifts.nc: trenches.wg $(call uses,HEIGHTS TOL)
	$(SHARDED) 'wg-mesh $< -D P=1 -D CUT=0,1,2 -D H=$(HEIGHTS) --shard $$SHARD | wg-heat | \
	    wg-modes -q -j $$JOBS --in core -n 1 --tol $(TOL) | wg-pert -e "vary P"'

out/heater.tsv: out/shifts.nc
	wg-table $< --view shifts -c case,CUT,H,p_pi,tau,f_3db | \
	    $(MLR) join -j case -f <(wg-table $< --view mesh -c case,rise_core,rise_neighbour) \
	    then join -j case -f <(wg-table $< --view modes -c case,loss_db_cm) \
	    then $(NAME_CHIP) \
	    then put '$$crosstalk = $$rise_neighbour / $$rise_core; $$energy = $$p_pi * $$tau' $(SAVE)

out/plain.tsv: heater.wg
	wg-mesh $< | wg-heat | wg-modes -q --in core -n 1 | wg-pert -e 'vary P' | wg-table -o $@

out/rise.png: trenches.wg
	wg-mesh $< -D P=10 -D CUT=1 | wg-heat | wg-plot --window -12:24,-8:6 -o $@

out/power.png: out/heater.tsv
	wg-plot $< -x H -y p_pi --by chip --xlabel 'oxide under the heater (µm)' --ylabel 'power for π (mW)' -o $@

out/speed.png: out/heater.tsv
	wg-plot $< -x H -y f_3db --by chip --xlabel 'oxide under the heater (µm)' --ylabel 'bandwidth (kHz)' -o $@

out/step.png: out/shifts.nc
	wg-table $< --view step -x 0:60:121 -c CUT,H,time,response | \
	    $(MLR) filter '$$H == 2' then $(NAME_CHIP) | \
	    wg-plot -x time -y response --by chip --xlabel 'time (µs)' --title 'The phase after a step, H = 2' -o $@
