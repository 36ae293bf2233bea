#!/usr/bin/env bats
# wg-evolve, against closed forms and the published devices.
# shellcheck disable=SC2016

load helpers
load devices

@test "a layered filling gives the transfer-matrix spectrum, also with 1000 periods" {
    local wavelengths=(1.2 1.4 1.55 1.8) periods row
    wg-mesh "$BOX" "$BOX:eps=4" "$BOX" -D wavelength=1.2,1.4,1.55,1.8 |
        wg-modes -n 1 --tol 1e-10 --radiation 12 | wg-lsbr -o stack.nc
    for periods in 1 7 1000; do
        wg-evolve stack.nc --launch 0 --length 1=0.2 --length 2=0.27 --repeat 1:2=$periods |
            wg-table --view device >stack.tsv
        for row in 0 1 2 3; do
            near "$(cell stack.tsv reflected $row)" "$(stack "${wavelengths[row]}" $periods)" 1e-5
            near "$(cell stack.tsv reflected $row) + $(cell stack.tsv transmitted $row)" 1 1e-6
        done
    done
}

@test "a billion periods take no longer, and conserve power" {
    wg-mesh "$BOX" "$BOX:eps=4" "$BOX" | wg-modes -n 1 |
        wg-evolve --launch 0 --length 1:2=0.1 --repeat 1:2=1000000000 | wg-table --view device >long.tsv
    expect long.tsv length 1 2e8
    near "$(cell long.tsv reflected) + $(cell long.tsv transmitted)" 1 1e-3
}

@test "light tunnels through a section beyond cut-off, and a long one overflows nothing" {
    wg-mesh "$BOX" "$BOX:eps=0.05" "$BOX" | wg-modes -q -n 1 --radiation 3 --tol 1e-8 |
        wg-evolve --launch 0 --length 1=0.5,1e5 | wg-table --view device >tunnel.tsv
    local n decay growth
    n=$(box_index 2.25) decay=$(calc "sqrt((1.55 / 4) ^ 2 - 0.05)")
    growth=$(calc "exp(2 * pi / 1.55 * $decay * 0.5)")
    expect tunnel.tsv transmitted 1e-6 \
        "1 / (1 + (($n / $decay + $decay / $n) * ($growth - 1 / $growth) / 4) ^ 2)" 0
    near "$(cell tunnel.tsv reflected 1)" 1 1e-6
}

@test "the whole rotator (least squares with two modes, by an independent program)" {
    wg-mesh rotator.wg:A=90 rotator.wg rotator.wg:A=90 | wg-modes -n 2 --tol 1e-5 | wg-lsbr -q |
        wg-evolve --length 1=beat -o rotator.nc
    wg-table --view device rotator.nc >device.tsv
    expect device.tsv p_tm 0.01 0.728
    expect device.tsv p_te 0.005 0.023
    expect device.tsv loss_db 0.03 1.24
    expect device.tsv length 0.5% 327.8
    expect device.tsv conversion 1e-9 "$(cell device.tsv p_tm) / $(cell device.tsv transmitted)"
    wg-table --section 1 rotator.nc >power.tsv
    holds "$(cell power.tsv p_te 0) > 0.8 && $(cell power.tsv p_tm 0) < 0.01"
    holds "$(cell power.tsv p_tm $(($(rows power.tsv) - 1))) > 0.8"
}

@test "the MMI splits TE into the bar port and TM into the cross port (Somasiri's thesis)" {
    sed '/^rect/{p;s/X-W/-X-W/;s/X+W/-X+W/}' mmi.wg >two.wg
    wg-mesh mmi.wg:W=1.3,X=1.2 mmi.wg:W=3.7 two.wg:W=1.3,X=1.2 | wg-modes --tol 1e-5 |
        wg-lsbr -q -o mmi.nc
    local light
    local -A port=([TE]=bar [TM]=cross)
    for light in TE TM; do
        wg-evolve mmi.nc --launch $light --length 1=1600:1680:81 \
            --port bar=0:inf --port cross=-inf:0 | wg-table --view device |
            mlr --tsv sort -nr "${port[$light]}" >$light.tsv
        expect $light.tsv length 5 1641
    done
    # The thesis used first-order elements, over some forty half-beats.
    expect TE.tsv bar_te 0.06 0.79
    expect TM.tsv cross_tm 0.06 0.74
    near "$(cell TE.tsv bar) + $(cell TE.tsv cross)" "$(cell TE.tsv transmitted)" 1e-9
}

@test "a silicon taper converges as its slices double, and has no false loss" {
    # A quarter of the strip, between the walls of its first mode's symmetry.
    { cat strip.wg; printf 'window x=0:inf y=0:inf\nboundary left=electric bottom=magnetic\n'; } >part.wg
    local slices
    for slices in 12 24 48; do
        wg-mesh part.wg --taper W=0.45:2:$slices | wg-modes --tol 1e-3 |
            wg-evolve -q --launch 0 --length taper=5,30 | wg-table --view scattering |
            mlr --tsv filter '$from == "in0" && $to == "out0"' >$slices.tsv
    done
    holds "abs($(cell 48.tsv s) - $(cell 24.tsv s)) < abs($(cell 24.tsv s) - $(cell 12.tsv s))"
    near "$(cell 48.tsv s)" "$(cell 24.tsv s)" 1e-3
    holds "$(cell 48.tsv s 0) ^ 2 < 0.99 && $(cell 48.tsv s 1) ^ 2 > 0.997"
}

@test "a mix of modes turns the Stokes vector at their beat" {
    wg-mesh strip.wg | wg-modes -n 2 -o strip.nc
    wg-evolve strip.nc --launch 1,1 --length 0=0:beat:3 | wg-table --view device >mix.tsv
    expect mix.tsv s1 1e-6 0 0 0
    expect mix.tsv s2 1e-6 1 0 -1
    expect mix.tsv s3 1e-6 0 1 0
    wg-evolve strip.nc --launch 3,4@90 | wg-table >start.tsv
    expect start.tsv p_te 1e-6 0.36
    expect start.tsv p_mode_1 1e-6 0.64
    expect start.tsv s3 1e-6 0.96
}

@test "a Gaussian beam couples to the Gaussian mode of a parabolic fibre" {
    cat >graded.wg <<'END'
wavelength 1.55
material core eps=(2.25-0.0002*(x^2+y^2))
material cladding eps=2.205
background cladding
circle core at=0,0 r=15
END
    wg-mesh graded.wg | wg-modes -n 2 --tol 1e-5 -o fibre.nc
    local waist
    waist=$(calc "sqrt(1.55 / pi / sqrt(0.0002))")
    coupled() { wg-evolve fibre.nc --launch "gauss:$1" | wg-table --view device >beam.tsv; }
    coupled "waist=$waist"
    expect beam.tsv p_te 1e-3 1
    coupled "waist=$waist/2,pol=TM"
    expect beam.tsv p_tm 2e-3 0.64
    coupled "waist=$waist,x=3,y=-2,angle=30"
    expect beam.tsv p_te 2e-3 "0.75 * exp(-13 / $waist ^ 2)"
    coupled "waist=$waist,n=1"
    expect beam.tsv transmitted 2e-3 0.96
}

@test "ports take the power in their box" {
    wg-mesh "$BOX" | wg-modes -n 1 |
        wg-evolve --launch TM --port edge=-inf:0.5 --port corner=0:0.5,0:0.25 | wg-table >ports.tsv
    expect ports.tsv edge 1e-5 "1 / 4 - 1 / (2 * pi)"
    expect ports.tsv corner_tm 1e-5 "1 / 16 - 1 / (8 * pi)"
    expect ports.tsv edge_te 1e-9 0
}

@test "a lossy section damps the light, solved in full or by perturbation" {
    wg-mesh "$BOX:loss=0.001" | wg-modes -n 1 >lossy.nc
    wg-mesh "$BOX" | wg-modes -n 1 | wg-pert -e 'delta fill eps_loss=0.001' >perturbed.nc
    local file
    for file in lossy.nc perturbed.nc; do
        wg-evolve $file --launch 0 --length 0=300 | wg-table --view device >damped.tsv
        expect damped.tsv transmitted 1e-5 "exp(-2 * pi / 1.55 * 0.001 / $(box_index 2.25) * 300)"
    done
}

@test "coupled modes give the detuned beat of Faraday conversion" {
    wg-mesh garnet.wg | wg-modes -n 2 | wg-pert -e 'faraday garnet theta=3000 m=0,0,1' -o pert.nc
    wg-table --view couplings pert.nc | mlr --tsv filter '$from != $to' >coupling.tsv
    wg-evolve pert.nc --length 0=200 | wg-table --view device >faraday.tsv
    local kappa rate
    kappa=$(cell coupling.tsv kappa)
    rate=$(calc "$kappa / sqrt($(cell coupling.tsv transfer))")
    expect faraday.tsv p_tm 1e-4 "($kappa / $rate * sin($rate * 0.02)) ^ 2"
    expect faraday.tsv transmitted 1e-6 1
}

@test "lengths come from the file, and their sweeps make a grid of cases" {
    { cat "$BOX"; echo 'length 7'; } >long.wg
    wg-mesh long.wg long.wg long.wg | wg-modes -n 1 |
        wg-evolve --launch 0 --length 0=1,2 --length 2=10:30:3 | wg-table --view device >grid.tsv
    expect grid.tsv case 0 0 1 2 3 4 5
    expect grid.tsv length 1e-9 18 28 38 19 29 39
    expect grid.tsv length_2 0 10 20 30 10 20 30
}

@test "bad launches, lengths, repeats and ports are refused" {
    wg-mesh "$BOX" | wg-modes -n 1 -o box.nc
    refuses 2 'cannot launch' 'wg-evolve box.nc --launch sideways'
    refuses 2 waist 'wg-evolve box.nc --launch gauss:x=1'
    refuses 2 negative 'wg-evolve box.nc --length 0=-1'
    refuses 2 overlap 'wg-evolve box.nc --repeat 0:2=2 --repeat 2:3=2'
    refuses 2 'already has that name' 'wg-evolve box.nc --port power=0:1'
    refuses 1 'no mode 3' 'wg-evolve box.nc --launch 3'
    refuses 1 'only sections 0 to 0' 'wg-evolve box.nc --launch 0 --length 1=5'
    refuses 1 'no beat length' 'wg-evolve box.nc --launch 0 --length 0=beat'
    refuses 1 'no taper' 'wg-evolve box.nc --launch 0 --length taper=5'
}
