#!/usr/bin/env bats
# GDSII files: what is read from them, the walls that are fitted, and what is refused.
# shellcheck disable=SC2016

load helpers
load devices
load layouts

# listed FILE[:CELL] COLUMN=VALUE...: the first row of the list.
listed() {
    local pair
    wg-mesh --layout "$BATS_FILE_TMPDIR/$1" --list >list.tsv
    for pair in "${@:2}"; do
        near "$(cell list.tsv "${pair%=*}")" "${pair#*=}" "${WITHIN:-1e-6}"
    done
}

# cuts COUNT [NAME=VALUE]: leaves d.wg's shapes in cuts.tsv, and its ranges in ranges.tsv.
cuts() {
    "$BUILT/tests/cuts" "d.wg${2:+:$2}" "$1" >cuts.tsv
    "$BUILT/tests/cuts" "d.wg${2:+:$2}" >ranges.tsv
}

# largest EXPRESSION: of its magnitude over cuts.tsv, by Miller.
largest() {
    mlr --tsv --ofmt %.12f put -q "@most = max(@most, abs($1)); end { print @most }" cuts.tsv
}

# warns TEXT, is_quiet: of meshing d.wg.
warns() {
    wg-mesh d.wg 2>warnings >d.nc
    cat warnings
    grep -qF -- "$1" warnings
}
is_quiet() {
    wg-mesh d.wg 2>warnings >d.nc
    cat warnings
    [ ! -s warnings ]
}

@test "the list has a row for each layer and datatype of each cell, the top one first" {
    listed straight.gds polygons=1 x_max=2 y_min=-0.25 area=1
    [ "$(cut -f 3 list.tsv | xargs)" = "layer 1/0 1/10 3/0" ]
    listed grating.gds polygons=42 x_min=-0.5 x_max=6.9 area=3.7
    [ "$(cut -f 1,2 list.tsv | xargs)" = "cell top top yes period no" ]
    listed box.gds area=1
    [ "$(rows list.tsv)" = 1 ]
    listed huge-array.gds polygons=1.024e9 x_max=6399.9
    refuses 2 'needs --layout' 'wg-mesh --list'
}

@test "paths have their four kinds of end, and mitred joints" {
    listed path-ends.gds:flush x_min=0 x_max=2 area=1
    listed path-ends.gds:extended x_min=-0.25 x_max=2.25 area=1.25
    listed path-ends.gds:custom x_min=-0.1 x_max=2.7 area=1.4
    listed path-ends.gds:elbow x_max=2.25 y_max=3 area=2.5
    WITHIN=2e-4 listed path-ends.gds:round x_min=-0.25 x_max=2.25 'area=1 + pi / 16'
}

@test "references and arrays are reflected, magnified, turned and nested" {
    listed placed.gds:turned x_min=10 x_max=13 y_min=20 y_max=26 area=9
    listed placed.gds:nested x_min=-5.5 x_max=-4 y_min=10 y_max=13 area=2.25
    listed placed.gds:array x_min=-5 x_max=1 y_min=1 y_max=11 area=6
}

@test "overlaps count once and holes not at all, in any unit, packed or not" {
    for name in splitter splitter-fine splitter-coarse; do
        listed $name.gds area=7.95
    done
    WITHIN=2e-3 listed holes.gds 'area=2 - 5 * pi * 0.12 ^ 2'
    gzip -c "$BATS_FILE_TMPDIR/splitter.gds" >"$BATS_FILE_TMPDIR/packed.gds.gz"
    listed packed.gds.gz area=7.95
}

@test "a curve is one wall, within the grid of its formula, however many vertices draw it" {
    for name in coupler coupler-dense; do
        extruded $name.gds
        cuts 260
        [ "$(rows ranges.tsv)" = 3 ]
        inner='0.1 + 0.25 * (1 - cos(M_PI * max(4 - $z, $z - 9, 0) / 4))'
        holds "$(largest "min(abs(\$left), abs(\$right)) - ($inner)") < 7e-4"
        holds "$(largest '$z > 4.1 && $z < 8.9 ? abs($left + $right) - 0.7 : 0') < 1e-12"
    done
    extruded slow-taper.gds
    cuts 100
    [ "$(rows ranges.tsv)" = 1 ]
    holds "$(largest '$right - 0.25 - 0.1 * ($z / 100) ** 2') < 3e-4"
}

@test "cluttered layouts keep to their polygons as gdspy reads them, within 1.5 nm" {
    for name in holes clutter-{0..3}; do
        extruded "$name.gds"
        cuts 101
        holds "$("$ROOT/tests/compare-cuts" "$name.gds" cuts.tsv) < 1.5e-3"
    done
    cuts 101 bias=5nm
    holds "$("$ROOT/tests/compare-cuts" clutter-3.gds cuts.tsv) > 3e-3"
}

@test "gratings of one and two steps of the grid are not smoothed away" {
    extruded weak-gratings.gds
    cuts 400
    holds "$(largest '$left + 0.25 + 0.001 * (floor($z / 0.16) % 2)') < 1e-9"
    wave=$(mlr --tsv put -q '@sum += ($right - 0.25) * sin(2 * M_PI * $z / 0.32) / 200;
        end { print @sum }' cuts.tsv)
    near "$wave" 0.002 10%
}

@test "a layout that mirrors itself to within its grid does so exactly, unless an arm is wider" {
    extruded nearly-symmetric.gds
    cuts 100
    holds "$(largest '$left + $right - 14') < 1e-9"
    extruded unequal-arms.gds
    cuts 1
    expect cuts.tsv left 1e-9 -1 0.499
}

@test "equal periods are declared as repeats" {
    extruded grating.gds
    cuts 1
    [ "$(rows ranges.tsv)" = 3 ]
    [ "$(mlr --tsv filter '$count == 20 && abs($every - 0.32) < 1e-9' ranges.tsv | wc -l)" = 3 ]
}

@test "grow moves walls and faces, but not the ends" {
    extruded splitter.gds
    cuts 460 bias=20nm
    near "$(pick cuts.tsv right '$z > 0')" 0.27 1e-9
    near "$(pick cuts.tsv z '$right > 1')" 0.485 1e-9
    near "$(pick cuts.tsv right '$right > 1')" 1.02 1e-9
    near "$(pick cuts.tsv left '$z > 4.59')" -0.79 1e-9
    extruded oblique.gds
    cuts 3 bias=-50nm
    holds "$(largest '$right - $left - 0.5 + 0.1 * sqrt(17) / 4') < 5e-4"
    extruded straight.gds
    wg-mesh d.wg -z 1 --random bias=0,5nm --samples 3 | wg-table >areas.tsv
    for row in 0 1 2; do
        near "$(cell areas.tsv area_silicon $row)" "0.22 * (0.5 + 2 * $(cell areas.tsv bias $row))" 1e-6
    done
    refuses 1 'nothing is left of layer 1/0' 'wg-mesh d.wg:bias=-0.3'
}

@test "a curve that the grid has made into stairs grows as the curve does" {
    extruded stairs.gds
    cuts 41 bias=30nm
    [ "$(rows ranges.tsv)" = 1 ]
    near "$(pick cuts.tsv right '$z > 1.99')" '1.25 + 0.03 * sqrt(1 + (pi / 4) ^ 2)' 5e-4
}

@test "sloped walls make trapezoids, triangles where they meet, and a warning at faces" {
    extruded straight.gds angle=60
    is_quiet
    cuts 1
    expect cuts.tsv right 1e-8 0.25
    expect cuts.tsv top_right 1e-8 '0.25 - 0.22 / sqrt(3)'
    cuts 1 bias=-0.15
    expect cuts.tsv top_right 1e-8 0
    expect cuts.tsv top 1e-8 '0.1 * sqrt(3)'
    extruded oblique.gds angle=60
    cuts 1
    near "$(largest '$right - $top_right')" '0.22 / sqrt(3) * sqrt(17) / 4' 1e-4
    extruded splitter.gds angle=60
    warns 'd.wg:7: faces across the guide'
}

@test "layers lie at their heights, a later one etches, and turn and z place the device" {
    extruded straight.gds name=core
    printf '%s\n' 'extrude silicon layer=3 y=0:0.1 name=slab' 'extrude oxide layer=1/10 y=0.15:1 sides=closed' >>d.wg
    wg-mesh d.wg -z 0.2,0.7 | wg-table >areas.tsv
    expect areas.tsv area_slab 1e-7 0.4 0.4
    expect areas.tsv area_core 1e-7 0.06 '0.06 - 0.25 * 0.07'
    extruded 'upright.gds turn=-90 z=0.5:2'
    cuts 1
    expect ranges.tsv to 1e-9 1.5
    expect cuts.tsv left 1e-9 -1.15 -0.25
}

@test "a lone arm runs on sideways, teeth do not, and sides= decides" {
    extruded crossing.gds
    is_quiet
    cuts 3 bias=10nm
    expect cuts.tsv left 1e-9 -0.26 -1e9 -0.26
    expect cuts.tsv right 1e-9 0.26 1e9 0.26
    extruded crossing.gds sides=closed
    cuts 1
    expect cuts.tsv right 1e-9 3
    extruded wide-teeth.gds
    is_quiet
    cuts 50
    near "$(largest '$right')" 4 1e-9
    extruded stub.gds
    warns 'arm of layer 1/0 at (0, 1.25) is taken to end there'
    extruded stub.gds sides=open
    is_quiet
    cuts 1
    expect cuts.tsv right 1e-9 1e9
}

@test "guides that stop short, arrive askew or run along y are flagged" {
    extruded short-arm.gds
    warns 'stops at (4.9, 1), 0.1 um short'
    extruded 'short-arm.gds z=0:4.8'
    is_quiet
    extruded oblique.gds
    warns 'at 14 degrees'
    extruded upright-body.gds
    warns 'turn=90'
}

@test "a record needs its layout no longer, and --layout replaces the file's" {
    extruded missing.gds
    cp "$BATS_FILE_TMPDIR/two-tops.gds" 'a:b.gds'
    wg-mesh --layout a:b.gds:bb d.wg -z 1 -o d.nc
    rm a:b.gds d.wg
    wg-modes -n 1 --tol 1e-4 d.nc | wg-pert -e 'vary bias' | wg-table >layout.tsv
    wg-mesh strip.wg | wg-modes -n 1 --tol 1e-4 | wg-pert -e 'vary W' | wg-table >strip.tsv
    expect layout.tsv neff 2e-4 "$(cell strip.tsv neff)"
    expect layout.tsv dneff 0.5% "2 * $(cell strip.tsv dneff)"
}

@test "each process file gives the cross-section that it describes" {
    area() {
        wg-mesh --layout "$BATS_FILE_TMPDIR/straight.gds" "$PROCESSES/$1.wg" -z 1 | wg-table >areas.tsv
        expect areas.tsv "area_$2" 1e-6 "$3"
    }
    area silicon-strip silicon 0.11
    area silicon-rib core 0.11
    area silicon-rib slab '3.5 * 0.09'
    area nitride nitride 0.2
    area niobate rib '0.3 * (0.5 + 0.3 / sqrt(3))'
}

# bad LAYOUT TEXT [SETTING]...
bad() {
    extruded "$1" "${@:3}"
    refuses 1 "$2" 'wg-mesh d.wg'
}

@test "bad cells, layers and sizes are refused, with the cause and the place" {
    bad two-tops.gds 'd.wg:6: two-tops.gds: there are 2 top cells (aa, bb)'
    bad 'grating.gds cell=perod' "no cell 'perod'; did you mean 'period'"
    bad loop.gds 'the cell aa contains itself'
    bad lacking.gds 'the cell aa uses the cell bb, which the file lacks'
    bad doubled.gds 'two cells are named bb'
    bad huge-array.gds 'an array of 32000 by 32000 copies of dot'
    bad chip.gds 'if this is a whole chip'
    bad 'straight.gds z=5:6' 'the layout runs from 0 to 2'
    extruded straight.gds
    sed -i s,1/0,2/0, d.wg
    refuses 1 'd.wg:7: straight.gds: layer 2/0 of the cell top is empty; its layers are 1/0, 1/10, 3/0' \
        'wg-mesh d.wg'
}

@test "a guide that turns away is refused, with the way to write a bend" {
    bad bend.gds "at (5.25, 5); light must enter and leave along x. Write a bend as a cross-section with 'bend radius=R'"
    bad elbow.gds 'turns away'
    bad upright.gds 'turn=DEG'
    bad 'path-ends.gds cell=round' 'ends askew'
}

@test "files that are cut, damaged or no GDSII are refused" {
    whole=$BATS_FILE_TMPDIR/grating.gds
    for size in 5 100 333 $(($(wc -c <"$whole") - 1)); do
        head -c "$size" "$whole" >cut.gds
        bad cut.gds 'the file is cut short'
    done
    { head -c 6 "$whole" && printf '\0\3' && tail -c +9 "$whole"; } >damaged.gds
    bad damaged.gds 'at byte 6: the file is damaged'
    gzip -c "$whole" | head -c 100 >cut.gds.gz
    bad cut.gds.gz 'the gzip file is cut short'
    printf '%%SEMI-OASIS\r\n' >a.oas
    bad a.oas strm2gds
    bad strip.wg 'not a GDSII file'
    bad missing.gds 'missing.gds: No such file'
}

@test "slips in the statements are refused" {
    bad straight.gds 'in degrees' angle=1.2
    bad straight.gds 'open or closed' sides=both
    extruded oblique.gds
    sed -i 's/=bias/=z*0.01/' d.wg
    refuses 1 'cannot depend on z' 'wg-mesh -q d.wg'
    extruded straight.gds
    refuses 1 'the layout is 2 long' '(cat d.wg; echo length 3) | wg-mesh'
    refuses 1 'only one layout' '(cat d.wg; echo layout straight.gds) | wg-mesh'
    refuses 1 'as in 1/0' 'sed s,1/0,1/x, d.wg | wg-mesh'
    refuses 1 'no layer of the layout is used' 'sed /extrude/d d.wg | wg-mesh'
    refuses 1 'give wg-mesh --layout' 'sed /^layout/d d.wg | wg-mesh'
    refuses 1 'no section file has an extrude' 'wg-mesh --layout straight.gds strip.wg'
}
