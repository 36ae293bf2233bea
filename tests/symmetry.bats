#!/usr/bin/env bats
# What symmetry spares the solvers must not change their answers.

load helpers
load solver

# traced FILE [FLAG]...: solves into modes.tsv, and leaves the solver's account in the file trace.
traced() {
    wg-mesh "$1" | wg-modes -v "${@:2}" 2>trace | wg-table >modes.tsv
}

@test "products and inverses by halves are the whole ones, on the processor's own kernels" {
    "$BUILT/tests/symmetric_algebra" >errors.tsv
    expect errors.tsv product 1e-13 0
    expect errors.tsv inverse 1e-7 0
    ! grep -qw avx2 /proc/cpuinfo || [ "$(cell errors.tsv kernels)" != Prescott ]
}

@test "a fibre's degenerate modes are refined in quarters, and are the exact ones" {
    traced fibre.wg:R=0.8
    grep -q 'in quarters' trace
    wg-fibre fibre.wg:R=0.8 >exact.tsv
    local row exact=()
    for row in 0 0 1 2 3 3; do
        exact+=("$(cell exact.tsv neff $row)")
    done
    holds "$(rows modes.tsv) == 6"
    matches 1e-11 "${exact[@]}"
}

@test "round holes in halves and quarters give the modes that they give when turned" {
    local x place
    for place in '0.3 quarters' '0.45 halves'; do
        x=${place% *}
        section holes.wg 'param A = 0' 'material m n=2.5' 'material oxide n=1.444' 'background oxide' \
            'circle m at=0,0 r=0.6' 'circle oxide at=-0.3*cos(A),-0.3*sin(A) r=0.2' \
            "circle oxide at=$x*cos(A),$x*sin(A) r=0.2"
        traced holes.wg:A=0.4 -n 4
        run -1 grep -E 'in (halves|quarters)' trace
        mv modes.tsv turned.tsv
        traced holes.wg -n 4
        grep -q "in ${place#* }" trace
        agrees turned.tsv 1e-6
    done
}

@test "a circle that is partly hidden on one side only is not mirrored" {
    section cut.wg 'material m n=2.5' 'material oxide n=1.444' 'background oxide' 'window x=-2:2 y=-2:2' \
        'circle m at=0,0 r=0.6' 'circle oxide at=0.6*cos(1),0.6*sin(1) r=0.02'
    wg-mesh cut.wg | wg-table >mesh.tsv
    expect mesh.tsv area_m 1e-8 'pi * 0.36 - 0.00062387396'
}

@test "a named core's first modes are counted without its far parts, and its weak ones with them" {
    amended far.wg strip.wg 'material gold n=0.52 k=10.7' 'rect gold x=-20:20 y=12:13'
    traced far.wg --in silicon -n 2
    run -1 grep scanned trace
    matches 3e-7 2.44537908 1.7702595
    modes strip.wg -n 3
    mv modes.tsv alone.tsv
    traced far.wg --in silicon -n 3
    grep -q scanned trace
    near "$(cell modes.tsv neff 2)" "$(cell alone.tsv neff 2)" 2e-6
}
