#!/usr/bin/env bats
# The full method against closed forms, and on the chains that the modal method gets wrong.
# shellcheck disable=SC2016

load helpers
load devices

# solved [FLAG]...: the records on standard input, by the full method, which must not warn.
solved() {
    wg-evolve --method full "$@" -o solved.nc 2>said
    [ ! -s said ] || { cat said; return 1; }
    wg-table --view device solved.nc >device.tsv
}

# size COLUMN [ROW]: the amplitude of a power in device.tsv.
size() {
    calc "sqrt($(cell device.tsv "$@"))"
}

layered_box() {
    { cat "$BOX"; printf '%s\n' 'param N = 7' 'material dense eps=4' 'length 0.47 * N' \
        'layer dense y=-inf:inf z=0:0.2 every=0.47 count=N'; } >layered.wg
}

@test "a layered metal box has the transfer matrix's spectrum, also with 1000 periods" {
    local wavelengths=(1.2 1.4 1.55 1.8) periods row
    layered_box
    for periods in 1 7 1000; do
        wg-mesh layered.wg:N=$periods -D wavelength=1.2,1.4,1.55,1.8 | wg-modes -n 1 |
            solved --launch 0 --tol 1e-4
        for row in 0 1 2 3; do
            near "$(size reflected $row)" "sqrt($(stack "${wavelengths[row]}" $periods))" 2e-4
            near "$(cell device.tsv reflected $row) + $(cell device.tsv transmitted $row)" 1 4e-4
        done
    done
}

# half_trace WAVELENGTH: cos(K period) of those layers.
half_trace() {
    local high low a b
    high=$(box_index 4 "$1") low=$(box_index 2.25 "$1")
    a="2 * pi / $1 * $high * 0.2" b="2 * pi / $1 * $low * 0.27"
    calc "cos($a) * cos($b) - ($high / $low + $low / $high) / 2 * sin($a) * sin($b)"
}

@test "it has the Bloch index too, in the pass bands and in the gap" {
    local wavelengths=(1.2 1.55 1.9) row phase decay
    layered_box
    wg-mesh layered.wg -D wavelength=1.2,1.55,1.9 | wg-modes -n 1 | solved --launch 0 --tol 1e-4
    wg-table --view bloch --mode 0 solved.nc >bloch.tsv
    expect bloch.tsv period 1e-9 0.47
    for row in 0 1 2; do
        phase="2 * pi / ${wavelengths[row]} * 0.47 * $(cell bloch.tsv neff $row)"
        decay="2 * pi / ${wavelengths[row]} * 0.47 * $(cell bloch.tsv keff $row)"
        near "cos($phase) * (exp($decay) + exp(-$decay)) / 2" "$(half_trace "${wavelengths[row]}")" 1e-4
        # Of all the branches, it is the one between the layers' own indices.
        holds "$(cell bloch.tsv neff $row) > 1.42 && $(cell bloch.tsv neff $row) < 1.98"
    done
    holds "$(cell bloch.tsv keff 1) > 0.1 && abs($(cell bloch.tsv keff 2)) < 1e-5"
}

@test "an Euler bend of constant radius equals the chain of straight, bent and straight sections" {
    { cat "$BOX"; printf '%s\n' 'param R = 6' 'bend radius=R'; } >arc.wg
    { cat "$BOX"; printf '%s\n' 'length 3' 'bend radius=(z > 0 && z < 3 ? 6 : inf)'; } >euler.wg
    wg-mesh arc.wg:R=inf arc.wg arc.wg:R=inf | wg-modes -n 12 --radiation 20 |
        wg-evolve -q --launch 0 --length 1=3 | wg-table --view scattering |
        mlr --tsv filter '$from == "in0" && $to == "out0"' >chain.tsv
    wg-mesh euler.wg | wg-modes -n 1 | solved --launch 0
    wg-table --view ports solved.nc | mlr --tsv filter '$from == "o1" && $to == "o2"' >euler.tsv
    holds "$(cell chain.tsv s) < 0.98"
    expect euler.tsv s 1e-3 "$(cell chain.tsv s)"
    expect euler.tsv s_phase 2e-3 "$(cell chain.tsv s_phase)"
}

@test "a taper of no length is a butt joint, and a short one radiates (computed)" {
    film
    wg-mesh --common film.wg --taper T=0.22:0.02:9 | wg-modes | solved --length taper=0,1
    expect device.tsv transmitted 0.003 0.516
    near "$(size transmitted 1)" 0.838 0.002
    near "$(size reflected 1)" 0.060 0.002
}

@test "light crosses the breaks in a chain: a segmented slab (computed)" {
    film
    wg-mesh --common film.wg film.wg:T=0 film.wg film.wg | wg-modes -q | wg-lsbr --method full |
        wg-evolve --length 1:2=0.1 --repeat 1:2=40 | wg-table --view device >device.tsv
    near "$(size reflected)" 0.354 0.002
    near "$(size transmitted)" 0.908 0.002
}

@test "and two slits (Hugonin and Lalanne)" {
    sed '/^length/d; s/^layer air.*/layer air y=0:0.3*cut/; 2a param cut = 0' slits.wg >cut.wg
    wg-mesh --common cut.wg cut.wg:cut=1 cut.wg cut.wg:cut=1 cut.wg | wg-modes -q -n 1 |
        solved --length 1:3=0.15
    near "$(size reflected)" 0.628658 0.002
    near "$(size transmitted)" 0.19011 0.002
}
