#!/usr/bin/env bats
# Files that use z: their cross-sections and their ports.

load helpers
load devices

CORE='rect silicon x=-0.25:0.25 y=0:0.2'

# areas Z,Z... AREA...: of silicon in the cross-sections of d.wg.
areas() {
    wg-mesh d.wg -z "$1" | wg-table >areas.tsv
    [ "$(rows areas.tsv)" = $(($# - 1)) ]
    expect areas.tsv area_silicon 1e-9 "${@:2}"
}

# ports OPERAND: the names, one line for all.
ports() {
    wg-mesh "$1" -o 'port-%d.nc'
    for file in port-*.nc; do ncdump -h "$file"; done | sed -n 's/.*:port = "\(.*\)".*/\1/p' | xargs
    rm port-*.nc
}

bad() {
    z_file "${@:2}"
    refuses 1 "$1" 'wg-mesh d.wg'
}

@test "z moves walls through parameters, and keeps its end values in the leads" {
    z_file 'length 2' 'param w = 0.5 + z^2' 'rect silicon x=0:w y=0:0.2+0.1*z'
    areas -1,0,1,2,7 0.1 0.1 0.45 1.8 1.8
    expect areas.tsv w 0 0.5 0.5 1.5 4.5 4.5
    expect areas.tsv z 0 -1 0 1 2 7
}

@test "an index that varies with z gives each cross-section its own modes" {
    { sed 's/eps=eps/eps=2+z/' "$ROOT/tests/data/box.wg"; echo 'length 2'; } >graded.wg
    wg-mesh graded.wg -z 0:2:3 | wg-modes -n 1 | wg-table >modes.tsv
    expect modes.tsv neff 1e-6 'sqrt(2 - (1.55 / 4) ^ 2)' 'sqrt(3 - (1.55 / 4) ^ 2)' 'sqrt(4 - (1.55 / 4) ^ 2)'
}

@test "a cross-section of an Euler bend is the bend of that radius" {
    local walls=('window x=-1:1 y=-1:1' 'boundary all=electric' "$CORE")
    z_file 'length 2' 'bend radius=4/z' "${walls[@]}"
    wg-mesh d.wg -z 0,2 | wg-modes -n 1 --tol 1e-5 | wg-table >euler.tsv
    z_file 'param R = 1' 'bend radius=R' "${walls[@]}"
    wg-mesh d.wg:R=inf d.wg:R=2 | wg-modes -n 1 --tol 1e-5 | wg-table >plain.tsv
    expect euler.tsv neff 1e-4 "$(cell plain.tsv neff 0)" "$(cell plain.tsv neff 1)"
    holds "$(cell euler.tsv neff 1) > $(cell euler.tsv neff 0) + 1e-3"
}

@test "a range holds from its start up to its end, and repeats" {
    z_file 'length 2' "$CORE z=0.5:0.75 every=0.5 count=2" 'rect silicon x=1:2 y=0:0.2 z=2:inf' \
        "$CORE z=0:2 every=1 count=0"
    areas -1,0.49,0.5,0.74,0.75,1.1,1.3,1.6,2,9 0 0 0.1 0.1 0 0.1 0 0 0.2 0.2
}

@test "where a shape is absent its walls may cross" {
    z_file 'length 2' 'rect silicon x=0:1-z y=0:0.2 z=-inf:0.9'
    areas 0.5,1.5 0.1 0
}

@test "a concave outline is cut into its arms, runs on into the leads, and repeats" {
    z_file 'length 4' 'outline silicon y=0:0.2 0,-0.25 4,-1 4,-0.5 2,0 4,0.5 4,1 0,0.25'
    areas -1,2,3,5 0.1 0.25 0.225 0.2
    [ "$(ports d.wg)" = 'o1 o2 o3' ]
    z_file 'length 4' 'outline silicon y=0:0.2 1,0 2,0 2,1 every=1.5 count=2'
    areas 0.5,1.5,2.25,3.25,3.75 0 0.1 0 0.15 0
}

@test "each guide is a port with its own mode, and the rails of a slot are one" {
    [ "$(ports coupler.wg)" = 'o1 o2 o3 o4' ]
    wg-mesh coupler.wg | wg-modes -n 1 --tol 1e-3 | wg-table >ports.tsv
    expect ports.tsv neff 1e-3 2.4454 2.4454 2.4454 2.4454
    z_file 'length 1' "$CORE z=-inf:inf" 'rect oxide x=-0.05:0.05 y=0:0.2'
    [ "$(ports d.wg)" = 'o1 o2' ]
}

@test "declared ports replace those of their own end" {
    echo 'port both x=-inf:inf end=out' >>coupler.wg
    [ "$(ports coupler.wg)" = 'o1 o2 both' ]
}

@test "a parameter named z leaves a file a plain cross-section" {
    z_file 'param z = 2' 'rect silicon x=0:z y=0:0.2'
    wg-mesh d.wg | wg-table >plain.tsv
    [ "$(rows plain.tsv)" = 1 ]
    expect plain.tsv area_silicon 1e-9 0.4
}

@test "bad ranges, outlines and ports are refused, with their line" {
    bad 'd.wg:6: z=1:0 runs backwards' 'length 1' "$CORE z=1:0"
    bad 'd.wg:6: every= and count= go together' 'length 1' "$CORE z=0:0.1 every=0.2"
    bad 'd.wg:6: every= and count= repeat a range' 'length 1' "$CORE every=1 count=2"
    bad 'd.wg:6: count= must be a whole number' 'length 1' "$CORE z=0:0.1 every=0.2 count=2.5"
    bad 'from 0 to 1000000' 'length 1' "$CORE z=0:0.1 every=0.2 count=1e7"
    bad 'd.wg:6: every= must be positive' 'length 1' "$CORE z=0:0.1 every=-1 count=2"
    bad 'repeats finite' 'length 1' "$CORE z=0:inf every=1 count=2"
    bad 'd.wg:6: outline needs y=' 'length 2' 'outline silicon 0,0 1,0 1,1'
    bad 'd.wg:6: the polygon crosses itself' 'length 2' 'outline silicon y=0:1 0,0 1,1 1,0 0,1'
    bad 'd.wg:6: end= is in or out' "$CORE z=0:inf" 'port a x=-1:1 end=up'
    bad "d.wg:7: the port overlaps 'a'" "$CORE z=0:inf" 'port a x=-1:1 end=in' 'port b x=0:2 end=in'
    bad "d.wg:7: the port 'a' is declared twice" "$CORE z=0:inf" 'port a x=-1:1 end=in' 'port a x=0:2 end=out'
}

@test "a device that makes no sense somewhere is refused, with the place" {
    bad 'runs backwards, from 0 to -1 (at z = 2)' 'length 2' 'rect silicon x=0:1-z y=0:0.2'
    bad '(at z = 0.' 'length 2' 'rect silicon x=0:(z-1)^2-0.1 y=0:0.2'
    bad 'needs a length statement' 'rect silicon x=0:1+z y=0:1'
    bad 'the length cannot depend on z' 'length 1+z' "$CORE"
    bad 'cannot have a parameter named z' 'param z = 1' "$CORE z=0:1"
    refuses 1 "no parameter 'z'" 'wg-mesh strip.wg -z 1'
    refuses 1 'cannot step' 'wg-mesh taper.wg --taper W0=0.5:0.6:3'
    z_file 'length 1' "$CORE z=0:2"
    wg-mesh d.wg 2>&1 >/dev/null | grep -q 'ends at z = 2, outside the device'
}

@test "the wavelength and the ranges cannot depend on z" {
    bad 'cannot depend on z' 'length 2' "$CORE z=0:z"
    bad 'cannot depend on z' 'length 2' 'outline silicon y=0:1 0,0 1+z/4,0 1,1'
    sed -i 's/^wavelength.*/wavelength 1.55 + z/' taper.wg
    refuses 1 'the wavelength cannot depend on z' 'wg-mesh taper.wg'
}

@test "a declared port makes a file a device" {
    z_file "$CORE" 'port feed x=-1:1 end=in'
    [ "$(ports d.wg)" = 'feed o2' ]
}
