#!/usr/bin/env bats
# Real stacks and fibres that take seconds each.

load ../helpers
load ../solver
load ../stacks

@test "far parts leave more random guides' modes alone" {
    for seed in {3..12}; do
        stays_put "$seed"
    done
}

@test "a holey fibre's first modes are a degenerate pair, as its quarter has them" {
    modes holey.wg -n 2
    mv modes.tsv whole.tsv
    amended quarter.wg holey.wg 'window x=0:inf y=0:inf' 'boundary left=electric bottom=magnetic'
    modes quarter.wg -n 1
    expect whole.tsv neff 1e-7 "$(cell modes.tsv neff)" "$(cell modes.tsv neff)"
    expect whole.tsv keff 1% "$(cell modes.tsv keff)" "$(cell modes.tsv keff)"
}

@test "an antiresonant fibre gives its core's mode, named or not, and in a thick jacket" {
    modes antiresonant.wg --in core -n 1
    # It lies between the modes of capillaries that touch the tubes, and that are a sixth wider.
    radius=$(calc "2.405 * 1.55 / (2 * pi * sqrt(1 - $(cell modes.tsv neff) ^ 2))")
    holds "$radius > 15 && $radius < 17.5"
    mv modes.tsv named.tsv
    modes antiresonant.wg -n 1 2>warnings
    grep -q 'as with --in core' warnings
    agrees named.tsv 1e-9
    sed 's/^background glass/circle glass at=0,0 r=62.5/' antiresonant.wg >jacket.wg
    modes jacket.wg --in core -n 1 2>warnings
    grep -q 'thick jacket' warnings
    agrees named.tsv 1e-9
}

@test "a wire under a heater and a wide contact is found with no flags" {
    section heated.wg 'material si n=3.476' 'material oxide n=1.444' 'material tin n=3.1 k=4.5' \
        'material al n=1.44 k=16' 'layer oxide y=-inf:3' 'layer si y=-inf:-2' \
        'rect si x=-0.25:0.25 y=0:0.22' 'rect tin x=-2:2 y=1.2:1.32' 'rect al x=4:14 y=1.32:2.3'
    modes heated.wg -n 1
    matches 1e-7 2.44537908
}

@test "a bend on a narrow chip has the modes that it has over a half-space" {
    local guide=('material sin n=1.996' 'material oxide n=1.444' 'material si n=3.476' 'bend radius=40')
    local core='rect sin x=-0.6:0.6 y=0:0.3 name=core'
    section endless.wg "${guide[@]}" 'layer oxide y=-3:3' 'layer si y=-inf:-3' "$core"
    section chip.wg "${guide[@]}" 'rect oxide x=-30:200 y=-3:3' 'rect si x=-30:200 y=-200:-3' "$core"
    modes endless.wg --in core -n 1
    mv modes.tsv endless.tsv
    modes chip.wg --in core -n 1
    agrees endless.tsv 1e-6
}

@test "the corners of a silver strip meet the tolerance, with an honest estimate" {
    local fine
    modes silver-strip.wg --near 2.3804 --tol 1e-7
    fine=$(cell modes.tsv neff)
    holds "$(cell modes.tsv neff_err) < 2e-7"
    modes silver-strip.wg --near 2.3804 2>warnings
    [ ! -s warnings ]
    matches 2e-7 "$fine"
}
