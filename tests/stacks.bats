#!/usr/bin/env bats
# The mode that the user means, amid substrates, metals, claddings and walls.

load helpers
load solver
load stacks

@test "a strip between a heater and a substrate has its two modes, with the sum of both losses" {
    modes under-heater.wg
    [ "$(rows modes.tsv)" = 2 ]
    expect modes.tsv neff 1e-6 1.597613
    near "$(cell modes.tsv neff 1)" 1.51539 5e-6
    mv modes.tsv both.tsv
    sed '/^layer si/d' under-heater.wg >heater-only.wg
    modes heater-only.wg -n 2 --in core
    expect modes.tsv keff 1% 5.4e-8 2.7e-5
    mv modes.tsv heater.tsv
    sed '/^rect pt/d' under-heater.wg >substrate-only.wg
    modes substrate-only.wg -n 2
    expect both.tsv keff 1% "$(cell heater.tsv keff 0) + $(cell modes.tsv keff 0)" \
        "$(cell heater.tsv keff 1) + $(cell modes.tsv keff 1)"
}

@test "hollow silver tube (exact)" {
    modes hollow-metal.wg -n 1
    exactly 0.99827408 4.1501e-5
}

@test "capillary (exact)" {
    modes capillary.wg --near 0.9997
    exactly 0.99965489 1.1150e-5
}

@test "a capillary five times as wide follows Marcatili and Schmeltzer's formula" {
    local u
    sed 's/r=15/r=75/' capillary.wg >wide.wg
    modes wide.wg -n 1
    u=$(calc '2.404826 * 1.03 / (2 * pi * 75)')
    exactly "$(calc "1 - $u ^ 2 / 2")" "$(calc "$u ^ 3 / 2.404826 * (1.45 ^ 2 + 1) / (2 * sqrt(1.45 ^ 2 - 1))")" 1e-8 1e-3
}

@test "a fibre with a side core and the outer edge of its cladding (computed)" {
    modes two-core.wg --near 1.4505 -n 2
    matches 1e-7 1.4504997 1.4504997
}

@test "whispering gallery of a disk (Prkna et al., 2005)" {
    modes disk.wg -n 1
    expect modes.tsv neff 5e-6 1.44271
    expect modes.tsv keff 1% 5.04e-4
}

@test "strongly leaky bent slab (exact)" {
    modes tight-bend.wg --near 1.69
    exactly 1.690707 0.025183 5e-7
}

@test "copper coaxial line (skin effect)" {
    modes copper.wg -n 1 2>warnings
    exactly 1.0003413 3.411e-4 1e-7 2e-4
    [ ! -s warnings ]
}

@test "copper X-band guide (wall loss of TE10)" {
    modes copper-box.wg -n 1
    exactly 0.75467 5.97e-5 5e-6 1e-3
    modes copper-box.wg --near 0.755
    exactly 0.75467 5.97e-5 5e-6 1e-3
}

@test "a box with a heavily absorbing filling gives TE10 first" {
    modes "$ROOT/tests/data/box.wg:loss=2" -n 1
    near "$(cell modes.tsv neff) ^ 2 - $(cell modes.tsv keff) ^ 2" '2.25 - (1.55 / 4) ^ 2' 1e-6
    near "2 * $(cell modes.tsv neff) * $(cell modes.tsv keff)" 2 1e-6
}

@test "--in passes over the plasmons of electrodes" {
    modes gold-electrodes.wg --in rib -n 1
    matches 1e-7 1.8982597
}

@test "a first mode on a metal is flagged, with the core to name" {
    section laser.wg 'material inp n=3.17' 'material q n=3.39' 'material cap n=3.56 k=0.08' \
        'material gold n=0.52 k=10.7' 'layer inp y=-inf:0' 'layer q y=0:0.35 name=core' \
        'rect inp x=-1:1 y=0.35:2' 'rect cap x=-1:1 y=2:2.2' 'rect gold x=-1:1 y=2.2:2.5'
    modes laser.wg -n 1 2>warnings
    grep -q 'lives on a metal; --in core' warnings
    modes laser.wg -n 1 --in core
    holds "$(cell modes.tsv power_core) > 0.5"
}

@test "a first mode that fills a wafer is flagged, and absorption is not taken for leakage" {
    local chip=('material si n=3.476' 'material oxide n=1.444' 'rect oxide x=-20:20 y=-2:2'
        'rect si x=-20:20 y=-20:-2')
    section named.wg "${chip[@]}" 'rect si x=-0.25:0.25 y=0:0.22 name=core'
    modes named.wg -n 1 --tol 1e-3 2>warnings
    grep -q "fills the bulk of 'si'; --in core" warnings
    section unnamed.wg "${chip[@]}" 'rect si x=-0.25:0.25 y=0:0.22'
    modes unnamed.wg -n 1 --tol 1e-3 2>warnings
    grep -q 'give the core name=core' warnings
    section doped.wg "${chip[@]}" 'material doped n=3.476 k=1e-4' 'rect doped x=-0.25:0.25 y=0:0.22'
    modes doped.wg -n 1 --in doped 2>warnings
    holds "$(cell modes.tsv keff) > 1e-4"
    run -1 grep 'far faces' warnings
}

@test "--pol keeps one polarization, and --in knows the names" {
    modes strip.wg --pol TM
    [ "$(rows modes.tsv)" = 1 ]
    matches 1e-7 1.7702595
    refuses 1 "no region or material 'cor'" 'wg-mesh under-heater.wg | wg-modes --in cor'
}

@test "a whole wafer leaks as a half-space does, and the cut is announced if it could matter" {
    local stack=('material si n=3.476' 'material oxide n=1.444' 'layer oxide y=-0.6:2'
        'layer si y=-D:-0.6' 'rect si x=-0.25:0.25 y=0:0.22')
    section half-space.wg "${stack[@]/y=-D/y=-inf}"
    section wafer.wg "${stack[@]/y=-D/y=-525}"
    modes half-space.wg -n 2 2>warnings
    [ ! -s warnings ]
    mv modes.tsv half-space.tsv
    modes wafer.wg -n 2 2>warnings
    agrees half-space.tsv 1e-6
    grep -q 'far faces' warnings
}

@test "far substrates, wafers, metals and cladding edges leave random guides' modes alone" {
    stays_put 1
    stays_put 2
}

@test "--no-fields keeps the table, and a tool that needs the fields says so" {
    wg-mesh fibre.wg -o mesh.nc
    wg-modes mesh.nc -o whole.nc
    wg-modes mesh.nc --no-fields -o bare.nc
    cmp <(wg-table whole.nc) <(wg-table bare.nc)
    holds "10 * $(wc -c <bare.nc) < $(wc -c <whole.nc)"
    refuses 1 'without --no-fields' 'wg-plot bare.nc -o modes.png'
    refuses 1 'without --no-fields' 'wg-lsbr bare.nc bare.nc'
}
