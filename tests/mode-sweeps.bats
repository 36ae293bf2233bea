#!/usr/bin/env bats
# wg-modes along sweeps: group index, dispersion, tracking and parallel runs.

load helpers
load solver

dispersive() {
    sed -e 's/n=3.476/like=Si/' -e 's/n=1.444/like=SiO2/' strip.wg >dispersive.wg
}

@test "with dispersive materials ng and D are the slope and curvature of a wavelength sweep" {
    dispersive
    wg-mesh dispersive.wg -D wavelength=1.545,1.55,1.555 | wg-modes -n 1 --dispersion |
        wg-table >sweep.tsv
    local index
    mapfile -t index < <(column sweep.tsv neff)
    near "$(cell sweep.tsv ng 1)" "${index[1]} - 1.55 * (${index[2]} - ${index[0]}) / 0.01" 1e-4
    holds "$(cell sweep.tsv ng 1) > 4.0535 + 0.1"
    near "$(cell sweep.tsv dispersion 1)" \
        "-1.55 * (${index[2]} - 2 * ${index[1]} + ${index[0]}) / 0.005^2 * 1e12 / 299792458" 0.5%
}

@test "a fibre's ng and D are those of its exact indices" {
    section telecom.wg 'material cladding like=SiO2' 'material core n=1.4500' \
        'background cladding' 'circle core at=0,0 r=4.1'
    modes telecom.wg -n 1 --dispersion
    wg-fibre telecom.wg -n 1 -D wavelength=1.54,1.55,1.56 >exact.tsv
    local index
    mapfile -t index < <(column exact.tsv neff)
    expect modes.tsv ng 1e-5 "$(cell exact.tsv ng 1)"
    expect modes.tsv dispersion 0.5% \
        "-1.55 * (${index[2]} - 2 * ${index[1]} + ${index[0]}) / 0.01^2 * 1e12 / 299792458"
}

@test "--track keeps each mode's polarization and phase through the crossing of a square core" {
    wg-mesh strip.wg -D W=0.15:0.35:21 | wg-modes --track -n 2 --tol 1e-5 -o sweep.nc
    wg-table sweep.nc --mode 0 >first.tsv
    wg-table sweep.nc --mode 1 >second.tsv
    [ "$(column first.tsv te_fraction | awk '$1 < 0.2' | wc -l)" = 21 ]
    [ "$(column second.tsv te_fraction | awk '$1 > 0.8' | wc -l)" = 21 ]
    holds "$(cell first.tsv neff 6) > $(cell second.tsv neff 6)"
    holds "$(cell first.tsv neff 8) < $(cell second.tsv neff 8)"
    wg-table sweep.nc --view field -x 0 -y 0 -H -c mode,ex_re,ey_re >centre.tsv
    [ "$(awk '($1 ? $2 : $3) > 1' centre.tsv | wc -l)" = 42 ]
}

@test "--track gives a new mode a new number, and ends a track at its cut-off" {
    walled slab.wg TE
    wg-mesh walled.wg -D d=0.5,1,0.5,1 | wg-modes --track | wg-table >modes.tsv
    [ "$(column modes.tsv case | xargs)" = '0 1 1 2 3 3' ]
    [ "$(column modes.tsv mode | xargs)" = '0 0 1 0 0 2' ]
}

@test "any number of jobs gives the same bytes" {
    wg-mesh strip.wg -D W=0.4,0.5 -D wavelength=1.5,1.55 -o meshes.nc
    for flags in '-n 2' '-n 2 --track'; do
        for jobs in 1 3; do
            # shellcheck disable=SC2086
            wg-modes meshes.nc --tol 1e-4 $flags -j $jobs >$jobs.nc
        done
        cmp 1.nc 3.nc
    done
    [ "$(wg-table 3.nc -H | wc -l)" = 8 ]
}

@test "--keep-going gives the same bytes and the same failure with any number of jobs" {
    section holed.wg 'param A = 1' 'material core n=2+sqrt(A+x)' 'rect core x=-0.2:0.2 y=0:0.2'
    wg-mesh holed.wg -D A=1,0.1,2 -o meshes.nc
    for jobs in 1 3; do
        run -1 bash -c "wg-modes meshes.nc -k -n 1 --tol 1e-4 -j $jobs >$jobs.nc"
        [[ $output == *A=0.1*'no finite index'* ]]
    done
    cmp 1.nc 3.nc
    [ "$(wg-table 3.nc -H -c A | xargs)" = '1 2' ]
}
