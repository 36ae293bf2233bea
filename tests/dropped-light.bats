#!/usr/bin/env bats
# The modal method says when its listed modes are not enough, and is quiet when they are.
# shellcheck disable=SC2016

load helpers
load devices

# evolve RECORDS [FLAG]...: leaves device.tsv, and the warnings in `said`.
evolve() {
    wg-evolve --launch 0 "$@" 2>said | wg-table --view device >device.tsv
}

@test "a grating warns that the light which its steps drop would come back" {
    wg-mesh strip.wg:W=0.48 strip.wg:W=0.52 strip.wg:W=0.48 | wg-modes -n 1 --tol 1e-3 -o grating.nc
    evolve grating.nc --length 1=0.17 --length 2=0.1607 --repeat 1:2=200
    grep -q 'could come back.*--method full' said
    evolve grating.nc --length 1=50
    [ ! -s said ]
}

@test "a repeat equals the chain written out, by each method and weight, and does not gain" {
    film
    local thin=film.wg:T=0.2 thick=film.wg:T=0.24 flags
    wg-mesh --common $thin $thick $thin $thin | wg-modes -n 1 -o cell.nc
    wg-mesh --common $thin $thick $thin $thick $thin $thick $thin $thin | wg-modes -n 1 -o all.nc
    for flags in '--method smooth' '--method lsbr' '--alpha 1'; do
        # shellcheck disable=SC2086
        wg-lsbr -q $flags all.nc | evolve --length 1:6=0.14
        mv device.tsv written.tsv
        # shellcheck disable=SC2086
        wg-lsbr -q $flags cell.nc | evolve --length 1:2=0.14 --repeat 1:2=3
        expect device.tsv transmitted 1e-6 "$(cell written.tsv transmitted)"
        expect device.tsv reflected 1e-6 "$(cell written.tsv reflected)"
    done
    wg-lsbr --method smooth cell.nc | evolve -q --length 1:2=0.14 --repeat 1:2=200
    holds "$(cell device.tsv transmitted) + $(cell device.tsv reflected) < 1 + 1e-4"
}

@test "a short taper warns that it radiates, and a gentle one does not" {
    film
    wg-mesh film.wg --taper T=0.22:0.02:41 | wg-modes -n 1 --tol 1e-4 -o tip.nc
    local length
    for length in 0 1; do
        evolve tip.nc --length taper=$length
        grep -q 'taper of sections 0 to 40 is so short that it radiates.*--method full' said
    done
    evolve tip.nc --length taper=60
    [ ! -s said ]
}

@test "light in guided modes that are not listed is warned of, with the number to ask for" {
    film
    wg-mesh film.wg film.wg:T=0.7 film.wg | wg-modes -n 1 | wg-lsbr -q | evolve --length 1=100
    grep -q 'section 1 in guided modes that are not listed.*(-n 3)' said
    wg-mesh film.wg film.wg:T=0.7 film.wg | wg-modes | wg-lsbr -q | evolve --length 1=100
    run -1 grep 'not listed' said
}

@test "a break in a guide warns that the light which crosses it is dropped" {
    film
    wg-mesh --common film.wg film.wg:T=0 film.wg | wg-modes -q -n 1 | evolve --length 1=0.1
    grep -q 'section 1 has no guided mode.*--method full' said
}

@test "a passive step that gains is warned of, and a medium with gain is not" {
    wg-mesh strip.wg strip.wg:W=0.52 | wg-modes -n 1 --tol 1e-3 | evolve
    holds "$(cell device.tsv transmitted) > 1.002"
    grep -q 'the device gains 0.004.*--method full' said
    wg-mesh -q "$BOX:loss=-0.001" | wg-modes -q -n 1 | evolve --length 0=100
    holds "$(cell device.tsv transmitted) > 1.2"
    [ ! -s said ]
}

@test "a step between lossy fillings is passive" {
    wg-mesh "$BOX:loss=0.5" "$BOX:eps=4,loss=0.1" | wg-modes -q -n 1 | evolve
    [ ! -s said ]
    # A wave and its reflection exchange power in a lossy guide, so these two add up to over 1.
    holds "$(cell device.tsv transmitted) + $(cell device.tsv reflected) > 1.01"
    expect device.tsv passivity 1e-8 0
}

@test "slices out of order are refused, missing ones warned of, and a taper may run backwards" {
    wg-mesh "$BOX" --taper eps=2.25:2.3:12 | wg-modes -n 1 -o 's-%d.nc'
    refuses 1 'out of order: slice 10 follows slice 1' 'wg-evolve s-*.nc --length taper=5'
    refuses 1 'out of order' 'wg-lsbr s-*.nc'
    evolve s-{0..4}.nc s-{7..11}.nc --length taper=5
    grep -q 'missing: slice 7 follows slice 4' said
    evolve s-{0..11}.nc s-{11..0}.nc s-{0..11}.nc --length taper=5
    [ ! -s said ]
    expect device.tsv length 1e-9 15
}

@test "a taper whose modes cross out of the list asks for modes, not slices" {
    wg-mesh strip.wg --taper W=0.64:0.68:4 | wg-modes -n 2 --tol 1e-3 | wg-lsbr 2>said >/dev/null
    grep -q 'needs more modes, at least wg-modes -n 3' said
}

@test "a taper that cuts a mode off says so, and does not ask for slices" {
    film
    wg-mesh film.wg --taper T=0.4:0.1:4 | wg-modes | wg-lsbr 2>said >/dev/null
    grep -q 'mode 1 is cut off at junction 1' said
}

@test "the xz and yz terms that a bias makes are warned of" {
    cat >crystal.wg <<'END'
wavelength 1.55
param V = 0
material crystal no=2.2 ne=2.1 static_o=44 static_e=28 r51=28 axis=0,0,1
background crystal
window x=0:1 y=0:2
boundary left=magnetic right=magnetic bottom=electric top=electric
electrode upper x=-inf:inf y=2 volts=V
electrode lower x=-inf:inf y=0 volts=0
END
    wg-mesh crystal.wg crystal.wg:V=5 | wg-bias | wg-modes -n 1 | wg-lsbr 2>said >/dev/null
    grep -q 'junction 0 has media with xz or yz terms' said
    wg-mesh crystal.wg crystal.wg | wg-bias | wg-modes -n 1 | wg-lsbr 2>said >/dev/null
    [ ! -s said ]
}

@test "the scattering view has the lengths" {
    wg-mesh "$BOX" "$BOX" | wg-modes -n 1 | wg-evolve --launch 0 --length 0=1 --length 1=2,5 |
        wg-table --view scattering | mlr --tsv filter '$from == "in0" && $to == "out0"' >s.tsv
    expect s.tsv length_1 0 2 5
    expect s.tsv length 0 3 6
}

@test "wg-lsbr refuses a file that uses z" {
    refuses 1 'give its records to wg-evolve' 'wg-mesh slab-tip.wg | wg-modes -q -n 1 | wg-lsbr'
}
