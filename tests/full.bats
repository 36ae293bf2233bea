#!/usr/bin/env bats
# The full method on files that use z, against published amplitudes, computed ones and invariants.

load helpers
load devices

@test "two slits through a slab have the published reflection (Hugonin and Lalanne)" {
    ports slits.wg 1 --tol 1e-5
    sends 2e-5 o1:TE0=0.628658 o2:TE0=0.19011
    holds "abs($(entry s o1:TE0) - sqrt(0.3952113)) <= $(entry s_err o1:TE0)"
}

@test "a segmented slab and a slab's tip (computed)" {
    ports segmented.wg 1
    sends 0.002 o1:TE0=0.354 o2:TE0=0.908
    ports slab-tip.wg 1
    sends 0.002 o1:TE0=0.060 o2:TE0=0.838
}

@test "a gap in a wire (computed), with its power accounted for" {
    ports gap.wg 1
    sends 0.002 o1:TE0=0.349 o2:TE0=0.695
    wg-table device.nc --view device >device.tsv
    expect device.tsv radiated 0.004 "$(calc '1 - 0.349^2 - 0.695^2')"
    expect device.tsv absorbed 0 0
    expect device.tsv reciprocity 1e-3 0
}

# slab FILE LENGTH THICKNESS CORE: a TE slab of that material's statement.
slab() {
    printf '%s\n' 'wavelength 1.55' "material core $4" 'material oxide n=1.444' 'background oxide' \
        "length $2" "param T = $3" 'layer core y=-T/2:T/2' 'window x=0:0.1' \
        'boundary left=electric right=electric' >"$1"
}

@test "a wall moves though only a shape that neither lead has uses z" {
    local common=('length 2' 'window x=0:0.1' 'boundary left=electric right=electric')
    z_file "${common[@]}" 'layer silicon y=0:0.1+0.1*z'
    ports d.wg 1
    local size phase
    size=$(entry s o1:TE0) phase=$(entry s_phase o2:TE0)
    z_file "${common[@]}" 'layer silicon y=0:0.1' 'layer silicon y=0:0.1+0.1*z z=0:2' 'layer silicon y=0:0.3 z=2:inf'
    ports d.wg 1
    near "$(entry s o1:TE0)" "$size" 1e-3
    near "$(entry s_phase o2:TE0)" "$phase" 1e-2
}

@test "a slow taper, most of whose elements are blends, loses what the one turned round does" {
    slab on.wg 40 '0.1 + 0.25 * (z / 40)^2' n=3.476
    slab back.wg 40 '0.1 + 0.25 * (1 - z / 40)^2' n=3.476
    ports on.wg 1
    local size phase
    size=$(entry s o2:TE0) phase=$(entry s_phase o2:TE0)
    ports back.wg 1
    near "$(entry s o2:TE0)" "$size" 1e-4
    near "$(entry s_phase o2:TE0)" "$phase" "2 * $(entry phase_err o2:TE0)"
}

@test "its phase is the integral of the slab's exact index" {
    slab d.wg 40 '0.1 + 0.25 * (z / 40)^2' n=3.476
    ports d.wg 1
    near "$(entry s o2:TE0)" 1 2e-4
    local phase
    phase=$(awk 'BEGIN {
        pi = atan2(0, -1); k = 2 * pi / 1.55
        for (i = 0; i < 2000; i++) {
            thickness = 0.1 + 0.25 * ((i + 0.5) / 2000)^2; low = 1.444; high = 3.476
            for (step = 0; step < 50; step++) {
                n = (low + high) / 2; inner = sqrt(3.476^2 - n^2)
                if (k * inner * thickness / 2 > atan2(sqrt(n^2 - 1.444^2), inner)) low = n; else high = n
            }
            sum += k * n * 40 / 2000
        }
        print atan2(-sin(sum), cos(sum)) }')
    near "$(entry s_phase o2:TE0)" "$phase" 0.003
}

@test "a loss that rises along z absorbs what the light loses" {
    slab d.wg 20 0.22 'n=3.476 k=0.01*z/20*(1-z/20)'
    ports d.wg 1
    wg-table device.nc --view device >device.tsv
    holds "$(cell device.tsv absorbed) > 0.2"
    expect device.tsv radiated 1e-3 0
}

@test "each case of a spectrum is within its error of that wavelength alone" {
    wg-mesh segmented.wg -D wavelength=1.5:1.6:9 | wg-modes -n 1 | wg-evolve |
        wg-table --view ports >sweep.tsv
    sed -i 's/^wavelength .*/wavelength 1.5125/' segmented.wg
    ports segmented.wg 1 --tol 5e-5
    near "$(cell sweep.tsv s 4)" "$(entry s o1:TE0)" "2 * $(cell sweep.tsv s_err 4)"
    near "$(cell sweep.tsv s 5)" "$(entry s o2:TE0)" "2 * $(cell sweep.tsv s_err 5)"
}

@test "the result does not depend on the number of cores" {
    ports slab-tip.wg 1 -j 1
    mv ports.tsv one.tsv
    ports slab-tip.wg 1 -j 2
    cmp one.tsv ports.tsv
}

@test "a port that the device lacks is refused, with those that it has" {
    wg-mesh slab-tip.wg | wg-modes -n 1 -o tip.nc
    refuses 1 'o1:TE0 o2:TE0' 'wg-evolve tip.nc --launch o3'
    refuses 1 'needs --method full' 'wg-evolve tip.nc --method modal'
    refuses 1 'cannot change it' 'wg-evolve tip.nc --length 0=2'
}

@test "a taper in a tilted crystal is reciprocal, in size and in phase" {
    printf '%s\n' 'wavelength 1.55' 'material crystal no=2.2 ne=2.0 axis=1,0.2,0.5' \
        'material oxide n=1.444' 'background oxide' 'length 2' 'param w = 0.7 + 0.1 * z' \
        'rect crystal x=-w/2:w/2 y=0:0.6' 'window x=-1:1 y=-0.7:1.3' 'boundary all=electric' >d.wg
    ports d.wg 2 --tol 3e-3
    near "$(entry s o2:TM0)" "$(entry s o1:TE0 o2:TM0)" 1e-3
    near "$(entry s o1:TM0 o2:TE0)" "$(entry s o2:TE0 o1:TM0)" 1e-3
    near "$(entry s_phase o2:TE0)" "$(entry s_phase o1:TE0 o2:TE0)" 1e-3
}

@test "a gyrotropic taper shifts the two directions apart, and swaps them with its magnet (Onsager)" {
    printf '%s\n' 'wavelength 1.3' 'param g = 0.2' 'param h = g * sin(pi * z / 12)^2' \
        'material garnet eps_xx=5.3 eps_yy=5.3 eps_zz=5.3 eps_yz_im=h eps_zy_im=-h' \
        'material substrate n=1.95' 'length 12' 'layer substrate y=-inf:0' \
        'layer garnet y=0:0.5+z/120' 'window x=0:0.1' 'boundary left=magnetic right=magnetic' >d.wg
    ports d.wg 1
    local on back
    on=$(entry s_phase o2:TM0 o1:TM0) back=$(entry s_phase o1:TM0 o2:TM0)
    holds "abs($on - $back) > 0.1"
    ports d.wg:g=-0.2 1
    near "$(entry s_phase o2:TM0 o1:TM0)" "$back" 1e-4
    near "$(entry s_phase o1:TM0 o2:TM0)" "$on" 1e-4
}

@test "two equal guides that are far apart keep their light to themselves" {
    printf '%s\n' 'wavelength 1.55' 'material silicon n=3.476' 'material oxide n=1.444' \
        'background oxide' 'length 0.3' 'rect silicon x=-2.5:-2 y=0:0.22' 'rect silicon x=2:2.5 y=0:0.22' \
        'rect oxide x=2:2.5 y=0:0.22 z=0.1:0.12' >d.wg
    ports d.wg 1 --tol 5e-3
    sends 2e-3 o4:TE0=1 o3:TE0=0 o2:TE0=0
    holds "$(entry s o3:TE0 o2:TE0) < 0.995"
}
