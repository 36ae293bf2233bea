#!/usr/bin/env bats
# The full method's light in tables, VTK files and pictures, and its ports in Touchstone.
# shellcheck disable=SC2016

load helpers
load devices

tip() {
    kept tip.nc 'wg-mesh slab-tip.wg | wg-modes | wg-evolve'
}

# same_field FILE FILE SHARE: every component agrees, to that share of the largest of E, or of H.
same_field() {
    [ "$(rows "$1")" = "$(rows "$2")" ]
    paste "$1" "$2" | awk -F '\t' -v share="$3" '
        function abs(v) { return v < 0 ? -v : v }
        NR == 1 { for (i = 1; i <= NF / 2; i++) if ($i ~ /_(re|im)$/) kind[i] = substr($i, 1, 1); next }
        { for (i in kind) {
              if ($i $(i + NF / 2) ~ /nan/) off[kind[i]] = 1e9
              if (abs($i) > most[kind[i]]) most[kind[i]] = abs($i)
              if (abs($i - $(i + NF / 2)) > off[kind[i]]) off[kind[i]] = abs($i - $(i + NF / 2)) } }
        END { print off["e"] / most["e"], off["h"] / most["h"]
              exit !(off["e"] < share * most["e"] && off["h"] < share * most["h"]) }'
}

@test "in a straight strip the light is its modes: all six components, in every quarter" {
    local points=(--view field -z '0,0.37,2' -x '-0.4,-0.1,0.15' -y '-0.2,-0.05,0.08')
    wg-mesh strip.wg | wg-modes -n 2 --tol 1e-5 -o strip.nc
    wg-evolve strip.nc --length 0=2 --launch 1,0.7i | wg-table "${points[@]}" >modal.tsv
    wg-evolve strip.nc --length 0=2 --launch 1,0.7i --method full | wg-table "${points[@]}" >full.tsv
    same_field modal.tsv full.tsv 0.015
}

@test "in a bend, and in any period of a repeat, it is the modal light where that is exact" {
    local points=(--view field -z '0.1,0.9,1.33,2.3' -x '0.3,1.4' -y 0.4)
    { cat "$BOX"; echo 'bend radius=6'; } >arc.wg
    wg-mesh --common "$BOX" "$BOX:eps=4" "$BOX" | wg-modes -n 1 -o layers.nc
    wg-mesh --common arc.wg arc.wg arc.wg | wg-modes -n 1 -o arc.nc
    for device in layers arc; do
        for method in modal full; do
            wg-evolve $device.nc --method $method --launch 0 --length all=0.23 --repeat 1:2=5 |
                wg-table "${points[@]}" >$method.tsv
        done
        same_field modal.tsv full.tsv 0.01
        diff <(cut -f 1-3 modal.tsv) <(cut -f 1-3 full.tsv)
    done
}

@test "between moving walls the flux is what the feed carries, radiation included" {
    tip
    local z net
    wg-table tip.nc --view device >device.tsv
    net="1 - $(cell device.tsv reflected)"
    for z in -0.3 0.4 0.9; do
        wg-table tip.nc --view field -z $z -x 0.05 -y -2:2:4001 |
            mlr --tsv stats1 -a sum -f intensity >flux.tsv
        near "$(cell flux.tsv intensity_sum) * 0.001 * 0.1" "$net" 0.015
    done
    holds "$(cell device.tsv transmitted) < 0.71"
}

@test "beyond what is known the light is nan, or refused" {
    tip
    wg-table tip.nc --view field -z 0.5 -x 0.05 -y 50 >far.tsv
    [ "$(cell far.tsv intensity)" = nan ]
    refuses 1 'no field at z = 50' 'wg-table tip.nc --view field -z 50'
}

@test "a VTK file has the walls and the light of its z" {
    tip
    wg-table tip.nc --vtk -z 0.5 >cut.vtk
    wg-table tip.nc --view field -z 0.5 -x 0.05 -y 0 >centre.tsv
    awk '/^[A-Z]/ { part = $1 $2; count = 0; next }
         part ~ /^POINTS/ { y[count++] = $2; wall += ($2 - 0.06) ^ 2 < 1e-12 }
         part == "VECTORSE_re" && y[count++] == 0 { centre = $1 }
         END { printf "wall\tcentre\n%d\t%s\n", wall, centre }' cut.vtk >found.tsv
    holds "$(cell found.tsv wall) > 0"
    expect found.tsv centre 0.1% "$(cell centre.tsv ex_re)"
}

@test "light that was not kept is refused for a file that uses z, and warned of in a chain" {
    wg-mesh slab-tip.wg | wg-modes | wg-evolve --no-fields -o dark.nc
    refuses 1 'wg-evolve --fields' 'wg-table dark.nc --view field -z 0.5'
    refuses 1 'wg-evolve --fields' 'wg-plot dark.nc --view top'
    wg-mesh "$BOX" | wg-modes -n 1 | wg-evolve --method full --launch 0 --length 0=1,2 -o runs.nc
    wg-table runs.nc --view field --case 0 -z 0.5 2>&1 >/dev/null | grep -q 'without its radiation'
    wg-table runs.nc --view field --case 1 -z 0.5 2>said >/dev/null
    [ ! -s said ]
}

@test "the picture from above shows the field's own sum over y" {
    tip
    wg-plot tip.nc --view top -o top.svg
    "$ROOT/tests/read-plot" top.svg 0.6,0.05 >drawn.tsv
    wg-table tip.nc --view field -z 0.6 -x 0.05 -y -2:2:2001 |
        mlr --tsv put '$e = $ex_re ** 2 + $ex_im ** 2' 'then' stats1 -a sum -f e >sum.tsv
    expect drawn.tsv value 5% "$(cell sum.tsv e_sum) * 0.002"
}

@test "Touchstone names each port and mode, and has the amplitudes of the ports view" {
    wg-mesh slab-tip.wg -D wavelength=1.5,1.6 | wg-modes | wg-evolve -o tip.nc
    wg-table tip.nc --touchstone -o tip.s2p
    grep -qx '! Port\[1\] = o1:TE0' tip.s2p
    grep -qx '! Port\[2\] = o2:TE0' tip.s2p
    wg-table tip.nc --view ports --case 1 >ports.tsv
    awk 'BEGIN { print "s" } /^[0-9]/ { for (i = 2; i < NF; i += 2) print sqrt($i ^ 2 + $(i + 1) ^ 2); exit }' \
        tip.s2p >read.tsv
    expect ports.tsv s 1e-5 "$(cell read.tsv s 0)" "$(cell read.tsv s 1)" "$(cell read.tsv s 2)" "$(cell read.tsv s 3)"
}
