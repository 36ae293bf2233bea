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
