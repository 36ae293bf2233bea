#!/usr/bin/env bats
# wg-lsbr. "Computed" values come from an independent finite-element program with no modal
# truncation, and are given to four decimals.

load helpers
load devices

# full OPERAND OPERAND [FLAG]...: leaves the junction in full.tsv; the flags are wg-modes's.
full() {
    wg-mesh --common "$1" "$2" | wg-modes -q --tol 1e-5 "${@:3}" | wg-lsbr --method full |
        wg-table >full.tsv
}

@test "a step in a metal box reflects as Fresnel says, by every method" {
    wg-mesh --common "$BOX" "$BOX:eps=4" | wg-modes -n 3 -o box.nc
    local left right method
    left=$(box_index 2.25) right=$(box_index 4)
    for method in lsbr smooth full; do
        wg-lsbr --method $method box.nc | wg-table >step.tsv
        near "$(cell step.tsv r) ^ 2" 0.022618 1e-6
        near "$(cell step.tsv t)" "2 * sqrt($left * $right) / ($left + $right)" 1e-5
        near "abs($(cell step.tsv r_phase))" pi 1e-4
        near "$(cell step.tsv t_back)" "$(cell step.tsv t)" 1e-5
    done
}

@test "the full method reports the residual that it measured" {
    full "$BOX" "$BOX:eps=4" -n 1
    holds "$(cell full.tsv residual) < 1e-8"
}

@test "a step into a lossy filling has the complex Fresnel coefficient" {
    wg-mesh --common "$BOX" "$BOX:eps=4,loss=1" | wg-modes -n 1 -o box.nc
    local left size real imaginary method
    left=$(box_index 2.25) size=$(calc "sqrt($(box_index 4) ^ 4 + 1)")
    real=$(calc "sqrt(($size + $(box_index 4) ^ 2) / 2)") imaginary=$(calc "0.5 / $real")
    for method in lsbr full; do
        wg-lsbr -q --method $method box.nc | wg-table >step.tsv
        near "$(cell step.tsv r) ^ 2" \
            "(($left - $real) ^ 2 + $imaginary ^ 2) / (($left + $real) ^ 2 + $imaginary ^ 2)" 1e-5
    done
}

@test "a section passes into itself, and into another mesh of itself" {
    wg-mesh strip.wg | wg-modes -n 2 -o one.nc
    wg-lsbr one.nc one.nc | wg-table >same.tsv
    expect same.tsv t 1e-9 1 0 0 1
    expect same.tsv r 1e-9 0 0 0 0
    { cat strip.wg; echo 'circle oxide at=0.6,0.3 r=0.2 name=spare'; } >other.wg
    wg-mesh other.wg | wg-modes -n 2 | wg-lsbr one.nc - | wg-table >other.tsv
    expect other.tsv t 1e-5 1 0 0 1
}

@test "least squares on the rotator (computed), and what its weight does" {
    wg-mesh rotator.wg:A=90 rotator.wg | wg-modes -n 2 --tol 1e-5 -o pair.nc
    wg-lsbr pair.nc 2>warning | wg-table >matched.tsv
    expect matched.tsv t 0.005 0.7121 0.5964
    grep -q 'residual .* for mode . from the left.*--method full' warning
    wg-lsbr -q --alpha 1 pair.nc | wg-table >unmatched.tsv
    expect unmatched.tsv t 0.005 0.556 0.429
}

@test "least squares on the MMI (computed)" {
    wg-mesh mmi.wg:W=1.3,X=1.2 mmi.wg:W=3.7 | wg-modes --tol 1e-4 -o pair.nc
    wg-lsbr -q pair.nc | wg-table --mode 1 >mmi.tsv
    # shellcheck disable=SC2016
    mlr --tsv filter 'is_numeric($t) && $t > 0.1' mmi.tsv >te.tsv
    expect te.tsv t 0.005 0.3933 0.6070 0.5716 0.3578
}

@test "the full method on the rotator (computed)" {
    full rotator.wg:A=90 rotator.wg -n 2
    expect full.tsv t 0.001 0.7121 0.5964
    expect full.tsv r 0.002 0.030
    expect full.tsv reciprocity 1e-3 0
}

@test "the full method on a silicon step (computed)" {
    full strip.wg strip.wg:W=1
    near "$(amplitude full.tsv t 0 0)" 0.9474 0.001
    near "$(amplitude full.tsv t 0 3)" 0.2842 0.001
    expect full.tsv r 0.002 0.0114
    expect full.tsv radiated 0.002 "1 - 0.9474 ^ 2 - 0.2842 ^ 2 - 0.0114 ^ 2"
}

@test "a facet: the far side has no guided mode (computed)" {
    full strip.wg air.wg -n 1
    expect full.tsv r 0.002 0.5485
    expect full.tsv radiated 0.003 "1 - 0.5485 ^ 2"
    [ "$(cell full.tsv t)" = nan ]
}

@test "the residual falls as radiation modes are added" {
    local count first last=1
    for count in 0 8 30; do
        wg-mesh strip.wg strip.wg:W=0.7 | wg-modes -n 2 --tol 1e-3 --radiation $count | wg-lsbr -q |
            wg-table >step.tsv
        holds "$(cell step.tsv residual) < $last"
        last=$(cell step.tsv residual) first=${first:-$last}
    done
    # Thirty modes resolve nothing under 0.4 um, so the jump of Ex across the 0.1 um that each wall
    # moves is left. They remove a third of the residual, and sixty only a half.
    holds "$last < 2 / 3 * $first"
}

@test "a shift is the same as moving the shapes, and a mirror as drawing them mirrored" {
    { cat strip.wg; echo 'shift x=0.1 y=0.05'; } >shifted.wg
    sed 's|^rect.*|rect silicon x=-0.15:0.35 y=-0.06:0.16|' strip.wg >moved.wg
    { cat moved.wg; echo mirror; } >mirrored.wg
    wg-mesh strip.wg | wg-modes -n 2 --tol 1e-5 -o feed.nc
    local name
    for name in shifted moved mirrored; do
        wg-mesh $name.wg | wg-modes -n 2 --tol 1e-5 | wg-lsbr -q feed.nc - | wg-table >$name.tsv
        expect $name.tsv t 1e-4 "$(cell shifted.tsv t 0)" "$(cell shifted.tsv t 1)"
    done
    holds "$(cell shifted.tsv t) < 0.95"
}

@test "a straight guide loses to a bend as the square of the curvature" {
    printf 'window x=-2.5:2.5 y=-2:2\nboundary all=electric\n' >>bend.wg
    wg-mesh bend.wg:R=inf bend.wg -D R=100,200 | wg-modes -n 1 | wg-lsbr | wg-table >bend.tsv
    near "(1 - $(cell bend.tsv t 0) ^ 2) / (1 - $(cell bend.tsv t 1) ^ 2)" 4 3%
}

@test "a turned crystal axis divides the light as cosine and sine" {
    cat >crystal.wg <<'END'
wavelength 1.55
param A = 0
material core no=1.462 ne=1.4625 axis=cos(A*deg),sin(A*deg),0
material cladding n=1.455
background cladding
circle core at=0,0 r=3.5
END
    wg-mesh --common crystal.wg crystal.wg:A=30 | wg-modes -n 2 -o pair.nc
    local method
    for method in lsbr smooth; do
        wg-lsbr --method $method pair.nc | wg-table >turn.tsv
        expect turn.tsv t 1e-3 "cos(pi / 6)" 0.5 0.5 "cos(pi / 6)"
    done
}

@test "operands are joined case by case, and equal junctions are solved once" {
    wg-mesh "$BOX" | wg-modes -n 1 -o feed.nc
    wg-mesh "$BOX" -D eps=3,4 | wg-modes -n 1 -o swept.nc
    wg-lsbr -v feed.nc swept.nc feed.nc swept.nc 2>trace | wg-table -c case,junction,eps,r >all.tsv
    [ "$(grep -c 'solving a junction' trace)" = 2 ]
    expect all.tsv junction 0 0 1 2 0 1 2
    expect all.tsv eps 0 3 3 3 4 4 4
    near "$(cell all.tsv r 4) ^ 2" 0.022618 1e-6
}

@test "what cannot be joined is refused" {
    wg-mesh "$BOX" | wg-modes -n 1 -o one.nc
    wg-mesh "$BOX" -D wavelength=1.3 | wg-modes -n 1 -o short.nc
    wg-mesh strip.wg | wg-modes -n 1 --tol 1e-3 -o strip.nc
    refuses 1 'two sections' 'wg-lsbr one.nc'
    refuses 1 wavelength 'wg-lsbr one.nc short.nc'
    refuses 1 wavelength "wg-mesh -q $BOX $BOX:wavelength=1.3 | wg-modes -n 1 | wg-evolve"
    refuses 1 wg-modes "wg-mesh $BOX $BOX | wg-lsbr"
    refuses 1 'wg-mesh --common' 'wg-lsbr --method full one.nc strip.nc'
    refuses 2 --alpha 'wg-lsbr --method full --alpha 1 one.nc one.nc'
}

@test "--keep-going does the other cases, and still fails" {
    wg-mesh "$BOX" | wg-modes -n 1 -o one.nc
    wg-mesh "$BOX" -D wavelength=1.55,1.3,1.55 | wg-modes -n 1 -o swept.nc
    local tool
    for tool in wg-lsbr wg-evolve; do
        run -1 $tool -k one.nc swept.nc -o some.nc
        [[ $output == *"swept.nc: record 1"*wavelength* ]]
        wg-table --view junctions some.nc >some.tsv
        [ "$(rows some.tsv)" = 2 ]
        expect some.tsv case 0 0 2
    done
}
