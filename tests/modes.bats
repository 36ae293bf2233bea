#!/usr/bin/env bats
# wg-modes on lossless isotropic guides: closed forms, convergence and invariants.

load helpers
load solver

metal_box() {
    section box.wg 'material filling n=1.5' 'background filling' 'window x=0:2 y=0:1.1' \
        'boundary all=electric'
}

# box_index M N: with so many half waves along x and y.
box_index() {
    calc "sqrt(2.25 - ($1 * 1.55 / 4)^2 - ($2 * 1.55 / 2.2)^2)"
}

@test "a metal box has exactly its closed-form modes" {
    metal_box
    modes box.wg
    # TE modes need one of the numbers to be positive, and TM modes both.
    for m in 0 1 2 3; do
        for n in 0 1 2; do
            if [ "$(calc "($m * 1.55 / 4)^2 + ($n * 1.55 / 2.2)^2 < 2.25")" = 1 ]; then
                [ $((m + n)) = 0 ] || box_index $m $n
                [ $((m * n)) = 0 ] || box_index $m $n
            fi
        done
    done | sort -gr | awk 'BEGIN { print "neff\tkeff" } { print $1 "\t0" }' >exact.tsv
    agrees exact.tsv 1e-11
    expect modes.tsv ng 1e-5 "2.25 / $(box_index 1 0)"
    expect modes.tsv te_fraction 1e-6 0
    # The effective area of a half sine is two thirds of the box.
    expect modes.tsv aeff 0.01% '2.2 * 2 / 3'
}

@test "a metal box's first mode has its six closed-form components, at 1 W" {
    metal_box
    wg-mesh box.wg | wg-modes -n 1 --tol 1e-11 | wg-table --view field -x 0.5 -y 0.3 >field.tsv
    local index peak impedance=376.730313668
    index=$(box_index 1 0)
    peak=$(calc "sqrt(4 * $impedance / ($index * 2.2))")
    expect field.tsv ey_re 0.001% "$peak * sin(pi / 4)"
    expect field.tsv hx_re 0.001% "-$index * $peak * sin(pi / 4) / $impedance"
    expect field.tsv hz_im 0.01% "1.55 / 4 * $peak * cos(pi / 4) / $impedance"
    for component in ex_re ex_im ey_im ez_re ez_im; do
        expect field.tsv $component "1e-5 * $peak" 0
    done
    for component in hx_im hy_re hy_im hz_re; do
        expect field.tsv $component "1e-5 * $peak / $impedance" 0
    done
}

# The grids are so fine that the solver takes them as they are. Order 4 would be at rounding level.
@test "the error of elements of order p falls as the mesh size to the power 2p" {
    section box.wg 'material filling n=0.5' 'mesh grid.msh' 'boundary all=electric'
    local cells order error=()
    for cells in 6 12; do
        printf '%s\n' 'SetFactory("OpenCASCADE");' 'Rectangle(1) = {0, 0, 0, 2, 1.1};' \
            "Transfinite Curve{1:4} = $cells + 1;" 'Transfinite Surface{1};' \
            'Physical Surface("filling") = {1};' >grid.geo
        gmsh -v 1 -2 grid.geo -o grid.msh
        for order in 1 2 3; do
            modes box.wg -q -n 1 --order $order
            error[order]+=" $(calc "abs($(cell modes.tsv neff) - sqrt(0.25 - (1.55 / 4)^2))")"
        done
    done
    for order in 1 2 3; do
        read -r coarse fine <<<"${error[order]}"
        near "log($coarse / $fine) / log(2)" $((2 * order)) 0.5
    done
}

@test "on curved elements each order up to 7 is better, and knows its error" {
    local order error last=1
    for order in 2 3 4 5 6 7; do
        modes fibre.wg -q -n 1 --order $order
        honest 1e-11 1.23313688613
        error=$(calc "abs($(cell modes.tsv neff) - 1.23313688613)")
        holds "$error < $last / 3"
        last=$error
    done
    holds "$error < 1e-9"
}

@test "--tol is met and honest from 1e-3 to 1e-8, at a singular corner" {
    for tolerance in 1e-3 1e-5 1e-8; do
        modes corner.wg -n 1 --tol $tolerance
        holds "$(cell modes.tsv neff_err) <= $tolerance"
        honest 1e-8 2.65679692
    done
}

@test "a tolerance that is not met gives a warning" {
    modes strip.wg -n 1 --order 2 2>warnings
    grep -q 'tolerance of 1e-06 is not met' warnings
    honest 0 2.44537908
}

@test "a few-mode fibre has all its exact modes and no other" {
    local fibre=fibre.wg:R=0.9
    modes $fibre
    # Hybrid modes come in pairs.
    wg-fibre $fibre -c neff,keff,name | awk '{ print } $3 ~ /^(HE|EH)/ { print }' >exact.tsv
    agrees exact.tsv 1e-11
    holds "$(rows modes.tsv) == 6"
}

@test "where nothing is guided it says so" {
    section weak.wg 'material film n=1.6' 'material substrate n=1.5' 'layer substrate y=-inf:0' \
        'rect film x=-0.2:0.2 y=0:0.2'
    for file in air.wg weak.wg; do
        modes $file 2>warnings
        grep -q 'there is no guided' warnings
        [ "$(rows modes.tsv)" = 0 ]
    done
}

@test "a mode near cut-off, which spreads over tens of micrometres, is right" {
    modes fibre.wg:R=0.18
    wg-fibre fibre.wg:R=0.18 >exact.tsv
    holds "1.55 / (2 * pi * sqrt($(cell exact.tsv neff)^2 - 1)) > 20"
    matches 1e-11 "$(cell exact.tsv neff)" "$(cell exact.tsv neff)"
    [ "$(rows modes.tsv)" = 2 ]
}

@test "beside a slab only the modes above the slab's own are given" {
    section ridge.wg 'material silicon n=3.476' 'material oxide n=1.444' 'background oxide' \
        'layer silicon y=0:0.15' 'rect silicon x=-0.35:0.35 y=0:0.22'
    modes ridge.wg
    wg-slab ridge.wg --at 1 >slab.tsv
    [ "$(column modes.tsv kind | xargs)" = 'guided guided' ]
    holds "$(cell modes.tsv neff 1) > $(cell slab.tsv neff)"
    # The second lies just above the slab's mode, and a narrower ridge has lost it.
    holds "$(cell modes.tsv neff 1) < $(cell slab.tsv neff) + 0.01"
    sed -i 's/0\.35/0.25/g' ridge.wg
    modes ridge.wg
    [ "$(rows modes.tsv)" = 1 ]
}

@test "degenerate modes lie along x and y, and all modes are orthogonal with unit power" {
    for operand in fibre.wg:R=0.8 strip.wg:W=0.35,H=0.35; do
        wg-mesh $operand | wg-modes -o modes.nc
        wg-table modes.nc --view field -x 0 -y 0 >centre.tsv
        holds "abs($(cell centre.tsv ey_re 0)) < 1e-3 * $(cell centre.tsv ex_re 0)"
        holds "abs($(cell centre.tsv ex_re 1)) < 1e-3 * $(cell centre.tsv ey_re 1)"
        "$BUILT/tests/orthogonality" modes.nc >products.tsv
        holds "$(cell products.tsv modes) > 2"
        expect products.tsv conjugated 1e-6 0
        expect products.tsv power 1e-9 0
    done
}

@test "the spectra of the halves, cut on any side, make up the whole's" {
    modes strip.wg:W=0.7
    mv modes.tsv whole.tsv
    holds "$(rows whole.tsv) > 3"
    for cut in left:x=0:inf right:x=-inf:0 bottom:y=0:inf top:y=-inf:0; do
        for wall in electric magnetic; do
            amended $wall.wg strip.wg "window ${cut#*:}" "boundary ${cut%%:*}=$wall"
        done
        wg-mesh electric.wg magnetic.wg -D W=0.7 | wg-modes | wg-table -H -c neff,neff_err,keff |
            sort -gr | cat <(printf 'neff\tneff_err\tkeff\n') - >modes.tsv
        agrees whole.tsv 1e-6
    done
}

@test "moving, mirroring or turning a guide, or scaling it with the light, keeps its modes" {
    amended moved.wg strip.wg 'shift x=300 y=-70' mirror
    section turned.wg 'material silicon n=3.476' 'material oxide n=1.444' 'background oxide' \
        'polygon silicon 0,0 0.4,0.3 0.268,0.476 -0.132,0.176'
    for operand in moved.wg turned.wg strip.wg:W=50,H=22,wavelength=155; do
        modes $operand -n 2
        matches 3e-7 2.44537908 1.7702595
    done
}

@test "two corners too close to part do not keep the others from their rings" {
    "$BUILT/tests/random_section" 236 >cusps.wg
    modes cusps.wg -n 2 2>warnings
    [ ! -s warnings ]
    expect modes.tsv neff_err 1e-6 0 0
}

@test "hybridity holds still at a tolerance that needs the smallest rings" {
    modes strip.wg:W=0.515 -n 2 --tol 1e-9
    expect modes.tsv hybridity 1% 0.1808 0.1230
}
