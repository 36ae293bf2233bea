#!/usr/bin/env bats
# wg-modes --method hfield, scalar-te and scalar-tm.

load helpers

# agrees OPERAND [FLAG]...: hfield finds the edge elements' modes to 1e-5, and no others.
agrees() {
    local row
    modes "$@"
    mv modes.tsv edge.tsv
    modes "$@" --method hfield
    [ "$(rows modes.tsv)" = "$(rows edge.tsv)" ]
    [ "$(rows modes.tsv)" -gt 0 ]
    for ((row = 0; row < $(rows edge.tsv); row++)); do
        near "$(cell modes.tsv neff $row)" "$(cell edge.tsv neff $row)" 1e-5
        near "$(cell modes.tsv keff $row)" "$(cell edge.tsv keff $row)" 1e-5
        near "$(cell modes.tsv te_fraction $row)" "$(cell edge.tsv te_fraction $row)" 1e-3
        holds "$(cell modes.tsv divergence $row) > 0 && $(cell modes.tsv divergence $row) < 0.01"
    done
}

@test "hfield has all the modes of the rib and of the rotator, and no others" {
    agrees rib.wg
    agrees rotator.wg
}

@test "hfield has the MMI's first modes" {
    agrees mmi.wg -n 6
}

@test "hfield takes high contrast, a turned crystal and leakage" {
    agrees strip.wg -n 2
    agrees niobate.wg:A=30 -n 1
    sed 's/-1\b/-0.4/' leaky-wire.wg >wire.wg
    agrees wire.wg -n 1 --near 2.41
}

@test "a weak penalty puts spurious modes above the true ones, and they are rejected" {
    modes rotator.wg -n 2 --method hfield --penalty 0.08
    expect modes.tsv neff 2e-6 3.312735 3.3103705
}

@test "hfield's records go through wg-pert, wg-lsbr, wg-evolve and wg-plot" {
    wg-mesh rotator.wg:A=90 rotator.wg rotator.wg:A=90 | wg-modes -n 2 --method hfield -o modes.nc
    wg-lsbr modes.nc | wg-evolve --length 1=beat -o device.nc
    wg-table device.nc --view device >device.tsv
    expect device.tsv p_tm 0.002 0.728
    expect device.tsv p_te 0.002 0.023
    wg-plot device.nc -o power.svg
    grep -q p_tm power.svg
    wg-plot modes.nc --section 1 -o modes.svg
    grep -q 3.3127 modes.svg
    wg-mesh strip.wg | wg-modes -n 1 --method hfield | wg-pert -e 'vary W' | wg-table >shifts.tsv
    expect shifts.tsv dneff 0.1% 1.58267
}

@test "the scalar methods are exact for a slab" {
    printf 'include slab.wg\nwindow x=0:0.1 y=-4:5\n' >walled.wg
    printf 'include walled.wg\nboundary left=electric right=electric\n' >te.wg
    printf 'include walled.wg\nboundary left=magnetic right=magnetic\n' >tm.wg
    modes te.wg --method scalar-te
    expect modes.tsv neff 1e-6 1.94436078504 1.80393560383 1.56217804365
    expect modes.tsv te_fraction 0 1 1 1
    modes tm.wg --method scalar-tm
    expect modes.tsv neff 1e-6 1.93298984116 1.75876979769 1.49033594030
    expect modes.tsv te_fraction 0 0 0 0
}

@test "scalar-te gives a fibre's exact LP mode, at any contrast" {
    wg-fibre fibre.wg --lp >exact.tsv
    modes fibre.wg -n 1 --method scalar-te
    expect modes.tsv neff 1e-6 "$(cell exact.tsv neff)"
}

@test "only hfield takes a penalty" {
    run -2 wg-modes --penalty 0.1 /dev/null
    [[ $output == *'only with --method hfield'* ]]
}
