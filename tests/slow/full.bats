#!/usr/bin/env bats
# Silicon devices by the full method, against amplitudes that were computed independently.

load ../helpers
load ../devices

@test "a short taper and a longer one" {
    ports taper.wg 3
    sends 0.002 o1:TE0=0.008 o2:TE0=0.834 o2:TE2=0.522
    ports taper.wg:L=5 3
    sends 0.002 o1:TE0=0.002 o2:TE0=0.9925 o2:TE2=0.119
}

@test "a splitter" {
    ports splitter.wg 1
    sends 0.002 o1:TE0=0.063 o2:TE0=0.672 o3:TE0=0.672
    local alone
    alone=$(entry s o2:TE0)
    ports splitter.wg 3
    sends 5e-4 "o2:TE0=$alone"
}

@test "a coupler" {
    ports coupler.wg 1
    sends 0.002 o4:TE0=0.957 o3:TE0=0.288
}

@test "a grating beside its stop band, and where it radiates" {
    sed -i 's/^wavelength .*/wavelength 1.58/' grating.wg
    ports grating.wg 1
    sends 0.002 o1:TE0=0.020 o2:TE0=0.991
    sed -i 's/^wavelength .*/wavelength 1.2/' grating.wg
    ports grating.wg 1
    sends 0.002 o1:TE0=0.027 o2:TE0=0.881
}

@test "a crossing whose arms flare in steep and gentle walls meets the tolerance, and warns of its stairs" {
    local wall='y=0:0.22'
    z_file 'length 1.2' "rect silicon x=-0.25:0.25 $wall" "rect silicon x=-inf:inf $wall z=0.35:0.85" \
        "rect silicon x=-0.25-6*z:0.25+6*z $wall z=0:0.1" "rect silicon x=-0.7-1.5*z:0.7+1.5*z $wall z=0.1:0.35" \
        "rect silicon x=-2.5+1.5*z:2.5-1.5*z $wall z=0.85:1.1" "rect silicon x=-7.45+6*z:7.45-6*z $wall z=1.1:1.2"
    wg-mesh d.wg | wg-modes -n 1 | wg-evolve --no-fields 2>said | wg-table --view ports >ports.tsv
    grep -q 'cut into stairs' said
    holds "$(entry s_err o2:TE0) < 1e-3"
    near "$(entry s o1:TE0)" "$(entry s o2:TE0 o2:TE0)" "$(entry s_err o2:TE0)"
}
