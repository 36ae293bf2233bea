#!/usr/bin/env bats
# Devices drawn as layouts against the same devices written as section files.

load ../helpers
load ../layouts

# solved FILE: leaves its record in FILE.nc, and its ports view in FILE.tsv.
solved() {
    wg-mesh "$1" | wg-modes -n 1 | wg-evolve -o "$1.nc"
    wg-table "$1.nc" --view ports >"$1.tsv"
}

# agrees NAME: every amplitude of NAME.gds is that of NAME.wg, and scikit-rf finds no fault.
agrees() {
    extruded "$1.gds"
    solved d.wg
    solved "$1.wg"
    [ "$(rows d.wg.tsv)" = "$(rows "$1.wg.tsv")" ]
    mapfile -t written < <(mlr --tsv --headerless-csv-output cut -f s "$1.wg.tsv")
    expect d.wg.tsv s 0.002 "${written[@]}"
    touchstone=d.s$(calc "sqrt(${#written[@]})")p
    wg-table d.wg.nc --touchstone -o "$touchstone"
    /usr/bin/python3 - "$touchstone" <<'END'
import sys, skrf
network = skrf.Network(sys.argv[1])
sys.exit(not (network.is_passive(1e-3) and network.is_reciprocal(1e-3)))
END
}

@test "a splitter drawn with paths" {
    agrees splitter
}

@test "a coupler drawn with polygons and a reflection" {
    agrees coupler
}

@test "a grating drawn as an array" {
    agrees grating
}
