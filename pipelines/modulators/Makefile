# Two travelling-wave modulators. Each file gives both the light and the line.
WG_MK ?= $(dir $(MAKEFILE_LIST))../../share/wg.mk
include $(WG_MK)

FREQUENCIES ?= 0.1,1,2,5,10,15,20,30,40,50,60,80,100
VOLTS ?= 0:4:5
FILM_CM ?= 1
JUNCTION_CM ?= 0.3
# An error of 0.01 in the line's index turns the phase by 0.2 radians in a centimetre at 100 GHz.
LINE_TOL ?= 0.02

results: $(addprefix out/,light.tsv lines.tsv bandwidth.tsv bias.png carriers.png line.png index.png impedance.png response.png)

out/film.nc: film.wg $(call uses,TOL)
	wg-mesh $< | wg-bias | wg-modes -q --in core --pol TE -n 1 --tol $(TOL) | wg-pert -e 'vary V' -o $@

out/junction.nc: junction.wg $(call uses,VOLTS TOL)
	wg-mesh $< -D V=$(VOLTS) | wg-bias | wg-modes -q --in core -n 1 --tol $(TOL) | wg-pert -e 'vary V' -o $@

LIGHT = wg-table $1 --view shifts -c V,vpi_l | $(MLR) join -j V -f <(wg-table $1 --view modes -c V,ng,loss_db_cm) \
    then rename ng,ng_light

# Only the junction loads its line. Its slabs are in series with it, with mobilities of 400 and 200 cm^2/(V s).
out/light.tsv: out/film.nc out/junction.nc
	$(MLR) unsparsify <($(call LIGHT,out/film.nc) then put '$$modulator = "film"; $$cj = 0; $$rj = 0') \
	    <($(call LIGHT,out/junction.nc) then join -j V -f <(wg-table out/junction.nc --view mesh -c V,N,EDGE,capacitance) \
	    then put '$$modulator = "junction"; $$rj = ($$EDGE - 0.25) / 0.09 / (1.602e-19 * $$N) * (1 / 400 + 1 / 200)' \
	    then rename capacitance,cj then cut -x -f N,EDGE) $(SAVE)

out/%-line.tsv: %.wg $(call uses,FREQUENCIES LINE_TOL)
	wg-mesh $< -D frequency=$(FREQUENCIES) | wg-modes -q --tol $(LINE_TOL) --no-fields | \
	    wg-table -c frequency,neff,neff_err,resistance,inductance,conductance,capacitance | $(MLR) put '$$modulator = "$*"' $(SAVE)

# The ideal line has the film's L and C at 10 GHz, no loss and its own impedance at both ends.
IDEAL = emit1 mapsum($$*, {"modulator": "ideal", "frequency": 0.01 * 1.012 ** k, "resistance": 0, "conductance": 0, "z": 0})

out/lines.tsv: out/film-line.tsv out/junction-line.tsv out/light.tsv $(STUDY)/response.mlr $(call uses,FILM_CM JUNCTION_CM)
	$(MLR) join -j modulator -f <($(MLR) filter '$$modulator == "film" || $$V == 2' out/light.tsv) \
	    then put '$$z = 50; $$cm = $$modulator == "film" ? $(FILM_CM) : $(JUNCTION_CM)' \
	    then put -q 'emit1 $$*; if ($$modulator == "film" && $$frequency == 10) { for (k = 0; k <= 1000; k += 1) { $(IDEAL) } }' \
	    then put -f $(STUDY)/response.mlr out/film-line.tsv out/junction-line.tsv $(SAVE)

# sin(u) / u falls to 1 / sqrt 2 at u = 1.39156, and u is pi f L (n - ng) / c.
out/bandwidth.tsv: out/lines.tsv $(STUDY)/bandwidth.mlr
	$(MLR) put -q -f $(STUDY)/bandwidth.mlr \
	    then put '$$of_mismatch = $$bandwidth / (1.39156 * 29.9792458 / (M_PI * $$cm * $$mismatch))' $< $(SAVE)

out/bias.png: out/light.tsv
	$(MLR) filter '$$modulator == "junction"' $< | wg-plot -x V -y vpi_l,loss_db_cm --title 'The junction against its reverse bias' -o $@

out/carriers.png: junction.wg
	wg-mesh $< | wg-bias | wg-plot --window -0.6:0.6,-0.1:0.35 -o $@

out/line.png: film.wg
	wg-mesh $< -D frequency=20 | wg-modes -q --tol $(LINE_TOL) | wg-plot --field E --window -20:20,-8:8 -o $@

REAL = $(MLR) filter '$$modulator != "ideal" && $$frequency >= 1' $<

out/index.png: out/lines.tsv
	$(REAL) | wg-plot -x frequency -y n_line,ng_light --by modulator --xlabel 'frequency (GHz)' --ylabel index -o $@

out/impedance.png: out/lines.tsv
	$(REAL) | wg-plot -x frequency -y z_line --by modulator --xlabel 'frequency (GHz)' --ylabel 'impedance (Ω)' -o $@

out/response.png: out/lines.tsv
	$(REAL) | wg-plot -x frequency -y response_db --by modulator --xlabel 'frequency (GHz)' --ylabel 'electro-optic response (dB)' -o $@
