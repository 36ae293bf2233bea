#!/usr/bin/env bats
# Heat, stress, carriers and lines on whole structures.

load ../helpers
load ../perturb

@test "vary gives the slope of full solves, for a modulus and a heater" {
    cat >ridge.wg <<'END'
wavelength 1.55
param W = 1
param E = 250
param P = 3
material oxide n=1.444 young=70 poisson=0.17 expansion=0.5e-6 c1=0.65 c2=4.2 thermal_conductivity=1.4 density=2200 heat_capacity=700
material nitride n=2 young=E poisson=0.23 expansion=3e-6 stress=1000 c1=1 c2=3 thermal_conductivity=20 density=3100 heat_capacity=700
rect oxide x=-4:4 y=-3:0
trapezoid nitride x=-W/2:W/2 y=0:0.5 left=80 right=70
heat nitride power=P
sink y=-3
END
    chain() { wg-mesh "$@" | wg-heat | wg-stress | wg-modes -q -n 1 --tol 1e-8; }
    chain ridge.wg >modes.nc
    for step in E=250:10 P=3:3; do
        IFS='=:' read -r name value half <<<"$step"
        chain ridge.wg -D "$name=$((value - half)),$((value + half))" | wg-table >ends.tsv
        shifts "vary $name"
        expect shifts.tsv dneff 1% "($(cell ends.tsv neff 1) - $(cell ends.tsv neff)) / (2 * $half)"
    done
    holds "$(cell shifts.tsv tau) > 1" # all of it is the stress of the rise
}

@test "a pair of strips over a named ground has an even and an odd mode, as its halves do" {
    cat >pair.wg <<'END'
frequency 1GHz
material gold conductivity=4e7
material glass eps=4
layer gold y=-21:-20 name=ground
layer glass y=-20:0
rect gold x=5:25 y=0:1 name=signal
rect gold x=-25:-5 y=0:1
END
    modes pair.wg
    mv modes.tsv both.tsv
    [ "$(rows both.tsv)" = 2 ]
    for wall in magnetic electric; do
        { cat pair.wg && printf 'window x=0:inf\nboundary left=%s\n' $wall; } >half.wg
        modes half.wg
        [ $wall = magnetic ] && even=$(cell modes.tsv neff) || odd=$(cell modes.tsv neff)
    done
    expect both.tsv neff 0.03% "($even > $odd ? $even : $odd)" "($even > $odd ? $odd : $even)"
}

@test "a whole chip needs no window for its light" {
    wg-mesh stressed.wg | wg-stress | wg-modes --in core -n 2 | wg-table >modes.tsv
    expect modes.tsv neff 1e-6 1.4514622 1.4512039
}

@test "the slope of the birefringence by the width holds on a wafer with no bottom" {
    sed 's/y=-1000:/y=-inf:/' "$ROOT/pipelines/stress/chip.wg" >chip.wg
    wg-mesh chip.wg:A=3 | wg-stress | wg-modes -q -n 2 -o modes.nc
    shifts 'vary W'
    wg-mesh chip.wg:A=3 -D W=5.9,6.1 | wg-stress --tol 1e-4 | wg-modes -q -n 2 --tol 1e-8 |
        wg-table >ends.tsv
    gap() { echo "($(cell "$1" "$2" "$3") - $(cell "$1" "$2" $(($3 + 1))))"; }
    near "$(gap shifts.tsv dneff 0)" "($(gap ends.tsv neff 2) - $(gap ends.tsv neff 0)) / 0.2" 4%
}

@test "vary follows a junction across a rib" {
    sed -i 's/x=-inf:0/x=-inf:X/; s/x=0:inf/x=X:inf/; s/^param V.*/param V = 2\nparam X = 0.03/' diode.wg
    solve diode.wg -n 1
    shifts 'vary X'
    wg-mesh diode.wg -D X=0.02,0.04 | wg-bias | wg-modes -n 1 --tol 1e-8 | wg-table >ends.tsv
    for column in neff keff; do
        expect shifts.tsv d$column 0.5% "($(cell ends.tsv $column 1) - $(cell ends.tsv $column)) / 0.02"
    done
}

@test "a slot line that leaks into its substrate is the mode that a search finds" {
    cat >slot.wg <<'END'
frequency 300GHz
material gaas eps=13
material gold conductivity=4.1e7
layer gaas y=-200:0
rect gold x=-60:-10 y=0:1 name=signal
rect gold x=10:60 y=0:1
END
    modes slot.wg # the general search near this index gives 2.81994 and 8.000, but slowly
    [ "$(cell modes.tsv kind)" = leaky ]
    expect modes.tsv neff 5e-4 2.81994
    expect modes.tsv loss_db_cm 1% 8.000
}
