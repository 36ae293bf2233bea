#!/usr/bin/env bats
# One small, rough run through every tool. It matters most under the sanitizers.

load helpers

@test "a device passes through every filter to tables and pictures" {
    cp "$ROOT/tests/data/small.wg" .
    wg-mesh small.wg small.wg:W=0.6 --common | wg-bias | wg-modes -q -n 2 --order 3 |
        wg-pert -q -e 'absorb all alpha=100' -e 'move x=W by=1nm' -o modes.nc
    for method in lsbr full; do
        wg-lsbr -q --method $method modes.nc | wg-evolve -q --length all=5 -o device.nc
        wg-table --view device device.nc >device.tsv
        holds "$(cell device.tsv p_te) > 0.5 && $(cell device.tsv p_te) < 1"
    done
    for view in mesh static modes field shifts junctions power scattering; do
        wg-table --view $view device.nc >view.tsv
        holds "$(rows view.tsv) > 0"
    done
    for view in structure field power; do
        wg-plot --view $view --format svg device.nc | grep -c '</svg>'
    done
}

@test "an open, lossy, curved guide agrees roughly with the exact fibre" {
    printf 'wavelength 1.55\nmaterial core n=1.5 k=1e-4\ncircle core at=0,0 r=0.5\n' >rod.wg
    wg-fibre rod.wg >exact.tsv
    modes rod.wg -n 1 --tol 1e-3
    expect modes.tsv neff 1e-3 "$(cell exact.tsv neff)"
    expect modes.tsv keff 2% "$(cell exact.tsv keff)"
}

@test "the slab lies above the effective index method" {
    wg-slab strip.wg --at 0 >slab.tsv
    wg-eim strip.wg >eim.tsv
    holds "$(cell slab.tsv neff) > $(cell eim.tsv neff) && $(cell eim.tsv neff) > 2.4"
}
