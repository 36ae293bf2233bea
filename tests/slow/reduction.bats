#!/usr/bin/env bats
# Sweeps of ten structures, through crossings and cut-offs, against separate solves at --tol 1e-9.

load ../helpers
load ../solver
load ../reduction

# holds_up FILE NAME=FROM:TO:COUNT 'CASE...' [FLAG]...: most cases are interpolated, and these are
# within their errors.
holds_up() {
    sweep "$1 -D $2" "${@:4}"
    echo "# $(interpolated) of ${2##*:} interpolated" >&3
    holds "$(interpolated) > ${2##*:} / 2"
    as_alone "$1" "${2%%=*}" "$3" "${@:4}" --tol 1e-9
}

@test "a strip, through the cut-off of its third mode" {
    holds_up strip.wg W=0.36:0.56:201 '11 59 83 170'
}

@test "a strip, where its second mode gives way to another" {
    holds_up strip.wg W=0.55:0.8:201 '31 83 86 160' -n 2
}

@test "a strip under air, through the anticrossing of TM0 and TE1" {
    amended uncovered.wg strip.wg 'layer air y=-H/2:inf' 'rect silicon x=-W/2:W/2 y=-H/2:H/2'
    holds_up uncovered.wg W=0.6:0.8:201 '23 55 61 150' -n 3
}

@test "a rib, as its slab thickens" {
    holds_up rib.wg D=0.1:0.8:141 '9 77 133' -n 2
}

@test "a fibre, through the cut-off of its second set of modes" {
    holds_up fibre.wg R=0.45:0.75:151 '13 70 88 141'
}

@test "a rotator's slanted wall" {
    holds_up rotator.wg A=40:70:151 '7 64 139' -n 2
}

@test "a bend, whose loss falls by decades" {
    holds_up bend.wg R=12:24:121 '5 51 113' -n 1
}

@test "a leaky wire's spectrum" {
    holds_up leaky-wire.wg wavelength=1.45:1.65:101 '7 43 95' --near 2.41
}

@test "a turned crystal" {
    holds_up niobate.wg A=0:30:91 '4 37 83' -n 2
}

@test "a lossy slab between walls, through a cut-off" {
    walled slab.wg TM
    sed -i 's/k_film = 0/k_film = 1e-3/' slab.wg
    holds_up walled.wg d=0.5:1.2:141 '9 47 58 120'
}
