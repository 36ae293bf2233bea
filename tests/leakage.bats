#!/usr/bin/env bats
# wg-modes on guides that radiate: leaky ones and bends. No test sets an absorber.

load helpers
load solver

@test "a leaky slab has its exact modes" {
    walled leaky-slab.wg TE
    modes walled.wg -n 1
    matches 1e-11 2.80510765889
    expect modes.tsv keff 0.5% 2.43152359e-5
    walled leaky-slab.wg TM
    modes walled.wg -n 1
    matches 1e-11 1.87792403745
    expect modes.tsv keff 0.5% 3.20260562e-3
}

@test "the leaky wire comes first without --near, and stays put in a larger window" {
    amended wide.wg leaky-wire.wg 'window x=-5:4 y=-4:3'
    modes wide.wg -n 1
    matches 5e-7 2.412372
    expect modes.tsv keff 0.5% 2.9135e-8
}

@test "the six holes' mode comes first without --near, and stays put in a larger window" {
    amended wide.wg six-holes.wg 'window x=0:30 y=0:25' 'boundary left=electric bottom=magnetic'
    modes wide.wg -n 1
    matches 3e-10 1.4453952321
    expect modes.tsv keff 0.5% 3.19453e-8
}

@test "a bend stays put in a larger window, and turning the other way" {
    amended wide.wg bend.wg 'window x=-4:9 y=-5:5'
    for operand in wide.wg bend.wg:R=-15; do
        modes $operand -n 2
        matches 3e-7 1.6416954 1.5747197
        expect modes.tsv keff 0.5% 3.5328e-5 1.1121e-3
    done
}

@test "a window that ends before a bend's caustic hides no loss" {
    amended narrow.wg bend.wg 'window x=-0.7:0.7 y=-0.4:0.4'
    modes narrow.wg -n 1
    expect modes.tsv keff 0.5% 3.5328e-5
}

@test "a bend's index tends to the straight guide's as 1/R^2" {
    amended half.wg strip.wg 'window y=0:inf' 'boundary bottom=magnetic'
    amended bent.wg half.wg 'param R = 10' 'bend radius=R'
    modes half.wg -n 1
    local straight radius scaled=()
    straight=$(cell modes.tsv neff)
    for radius in 5 12; do
        modes bent.wg:R=$radius -q -n 1
        scaled+=("$(calc "($(cell modes.tsv neff) - $straight) * $radius^2")")
        holds "$(cell modes.tsv keff) >= 0"
    done
    holds "${scaled[0]} > 0.01"
    near "${scaled[1]}" "${scaled[0]}" 0.5%
}

@test "a strip over a silicon substrate keeps its modes, and loss beneath the noise is not gain" {
    amended wafer.wg strip.wg 'layer silicon y=-inf:-3 name=substrate'
    modes wafer.wg -n 2 2>warnings
    matches 3e-7 2.44537908 1.7702595
    expect modes.tsv keff 0 0
    holds "$(cell modes.tsv keff 1) >= 0 && $(cell modes.tsv keff_err 0) > 0"
    grep -q 'numerical noise' warnings
}

@test "a ridge's TM mode leaks sideways into the slab beside it" {
    section ridge.wg 'material silicon n=3.476' 'material oxide n=1.444' 'background oxide' \
        'layer silicon y=0:0.19' 'rect silicon x=-0.5:0.5 y=0:0.22' 'window x=0:inf' \
        'boundary left=magnetic'
    modes ridge.wg --near 2
    wg-slab ridge.wg --at 1 --polarization TM >beside.tsv
    wg-slab ridge.wg --at 0 --polarization TM >within.tsv
    [ "$(cell modes.tsv kind)" = leaky ]
    holds "$(cell modes.tsv te_fraction) < 0.5 && $(cell modes.tsv keff) > 1e-6"
    holds "$(cell beside.tsv neff) < $(cell modes.tsv neff)"
    holds "$(cell modes.tsv neff) < $(cell within.tsv neff)"
}

@test "a channel buried under air has only its guided modes, and bends as its substrate allows" {
    section channel.wg 'material glass n=1.5' 'material doped n=1.51' 'layer glass y=-inf:0' \
        'rect doped x=-4:4 y=-5:0'
    modes channel.wg -n 4 2>warning
    grep -q 'only 2 confined modes' warning
    amended bent.wg channel.wg 'bend radius=2000'
    modes bent.wg -n 1
    holds "$(cell modes.tsv keff) > 1e-9"
    mv modes.tsv default.tsv
    amended wide.wg bent.wg 'window x=-12:25 y=-18:3'
    modes wide.wg -n 1
    agrees default.tsv 1e-6
}

@test "a diffused guide near cut-off has one mode, and the search for more ends" {
    section diffused.wg 'material doped n=2.14+0.01*exp(-(x/3)^2-(y/3)^2)' 'layer doped y=-inf:0'
    modes diffused.wg -n 2 2>warning
    grep -q 'only 1 confined mode' warning
    holds "$(cell modes.tsv neff) > 2.14 && $(cell modes.tsv te_fraction) > 0.99"
}

@test "an antiresonant guide needs --near, and says so" {
    section arrow.wg 'material silicon n=3.48' 'material oxide n=1.45' 'layer silicon y=-inf:0' \
        'layer oxide y=0:5' 'layer silicon y=1.5:1.62' 'rect oxide x=-3:3 y=5:6'
    modes arrow.wg 2>warning
    [ "$(rows modes.tsv)" = 0 ]
    grep -q -- '--near looks for leaky modes' warning
}
