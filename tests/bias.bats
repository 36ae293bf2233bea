#!/usr/bin/env bats
# wg-bias. "Computed" values are those of an independent finite-element program.

load helpers
load perturb

EPS0=0.088541878128 # pF/cm

# write_plates MEDIUM: plates 2 um apart and 1 um wide, filled with the medium. The optical walls
# leave one plane wave, with E along y.
write_plates() {
    cat >plates.wg <<END
wavelength 1.55
param V = 0
param G = 2
material crystal $1
background crystal
window x=0:1 y=0:G
boundary left=magnetic right=magnetic bottom=electric top=electric
electrode upper x=-inf:inf y=G volts=V
electrode lower x=-inf:inf y=0 volts=0
END
}

NIOBATE='no=2.2 ne=2.1 static_o=44 static_e=28 r13=8.6 r33=30.8 r22=3.4 r51=28'

# probe OPERAND X Y: the static view at a point, in static.tsv, and the mesh view in mesh.tsv.
probe() {
    wg-mesh "$1" | wg-bias -o biased.nc
    wg-table biased.nc --view static -x "$2" -y "$3" >static.tsv
    wg-table biased.nc >mesh.tsv
}

@test "parallel plates have the closed-form field, capacitance and V_pi L" {
    write_plates "$NIOBATE axis=0,1,0"
    probe plates.wg:V=6 0.3 0.5
    expect static.tsv potential 1e-9 1.5
    expect static.tsv ey 1e-9 -3
    expect static.tsv ex 1e-9 0
    expect mesh.tsv capacitance 1e-9 "28 * $EPS0 / 2"
    solve plates.wg -n 1 --near 2.1
    shifts 'vary V'
    expect shifts.tsv vpi_l 1e-4% '1.55e-4 * 2 / (2.1^3 * 30.8e-6)'
    solve plates.wg:V=6 -n 1 --near 2.1
    wg-table modes.nc >modes.tsv
    expect modes.tsv neff 1e-9 'sqrt(2.1^2 + 2.1^4 * 30.8e-6 * 3)'
    shifts 'vary G'
    expect shifts.tsv dneff 0.01% "-2.1^4 * 30.8e-6 * 6 / 4 / 2 / $(cell modes.tsv neff)"
}

@test "layers between plates are capacitors in series" {
    write_plates "$NIOBATE axis=1,0,0"
    printf 'material oxide n=1.444 static=3.9\nlayer oxide y=0:0.5\n' >>plates.wg
    probe plates.wg:V=1 0.5 0.2,1
    local charge='1 / (0.5 / 3.9 + 1.5 / 44)'
    expect mesh.tsv capacitance 1e-9 "$EPS0 * $charge"
    expect static.tsv ey 1e-9 "-$charge / 3.9" "-$charge / 44"
}

@test "the Pockels tensor of class 3m turns with the crystal" {
    write_plates "$NIOBATE axis=0,1,0"
    probe plates.wg:V=-2 0.5 1
    expect static.tsv deps_yy 1e-6% '-2.1^4 * 30.8e-6'
    expect static.tsv deps_xx 1e-6% '-2.2^4 * 8.6e-6'
    expect static.tsv deps_zz 1e-6% '-2.2^4 * 8.6e-6'
    # Z along x and X along y, so Y is along -z: the field is along X.
    write_plates "$NIOBATE axis=1,0,0"
    probe plates.wg:V=-2 0.5 1
    expect static.tsv deps_xy 1e-6% '-2.2^2 * 2.1^2 * 28e-6'
    near "abs($(cell static.tsv deps_yz))" '2.2^4 * 3.4e-6' 1e-6%
    expect static.tsv deps_xx 1e-12 0
    # Z along z and X along x: the field is along Y.
    write_plates "$NIOBATE axis=0,0,1 xaxis=1,0,0"
    probe plates.wg:V=-2 0.5 1
    expect static.tsv deps_xx 1e-6% '2.2^4 * 3.4e-6'
    expect static.tsv deps_yy 1e-6% '-2.2^4 * 3.4e-6'
    expect static.tsv deps_yz 1e-6% '-2.2^2 * 2.1^2 * 28e-6'
}

@test "the Pockels tensor of zincblende follows both components of the field" {
    probe controller.wg:V=10,D=10 1 2
    local r='3.37694563^4 * 1.4e-6'
    holds "abs($(cell static.tsv ex)) > 0.1 && $(cell static.tsv ey) < -0.1"
    expect static.tsv deps_xx 1e-6% "$r * ($(cell static.tsv ey))"
    expect static.tsv deps_zz 1e-6% "-$r * ($(cell static.tsv ey))"
    expect static.tsv deps_xy 1e-6% "$r * ($(cell static.tsv ex))"
    expect static.tsv deps_yy 0 0
}

@test "coplanar strips on a crystal in open space have the capacitance of the conformal map" {
    cat >strips.wg <<END
wavelength 1.55
material crystal $NIOBATE axis=1,0,0
layer crystal y=-inf:0
electrode left x=-6:-2 y=0 volts=1
electrode right x=2:6 y=0 volts=0
END
    probe strips.wg 0 0
    # K(k') / K(k), by the arithmetic-geometric mean, for k = 2 / 6.
    local ratio exact
    ratio=$(awk 'function mean(a, b,  c, i) { for (; i < 9; i++) { c = (a + b) / 2; b = sqrt(a * b); a = c } return a }
                 BEGIN { printf "%.12f", mean(1, sqrt(8 / 9)) / mean(1, 1 / 3) }')
    exact="$EPS0 * (1 + sqrt(44 * 28)) / 2 * $ratio"
    expect mesh.tsv capacitance 0.02% "$exact"
    expect mesh.tsv capacitance "3 * $(cell mesh.tsv capacitance_err)" "$exact"
    expect static.tsv potential 1e-4 0.5
}

@test "the controller's indices at three biases (computed), and its conversion when matched" {
    wg-mesh controller.wg -D V=0,10 | wg-bias | wg-modes -n 2 | wg-table >modes.tsv
    expect modes.tsv neff 1e-6 3.3677583 3.3676672 3.3677269 3.3676673
    solve controller.wg:V=28.974,D=10 -n 2
    wg-table modes.nc >modes.tsv
    expect modes.tsv neff 1e-6 3.3676793 3.3676555
    expect modes.tsv l_pi 1% 32610
    expect modes.tsv te_fraction 0.02 0.5 0.5
    wg-evolve modes.nc --length 0=32610 | wg-table --view device >device.tsv
    holds "$(cell device.tsv conversion) > 0.99"
}

@test "first order from the unbiased controller gives the same conversion" {
    solve controller.wg -n 2
    shifts 'vary V by=28.974' 'vary D by=10'
    # Matched modes share the two indices equally, so either may come first.
    { echo neff && wg-table shifts.nc -H -c neff_coupled | sort -r; } >coupled.tsv
    expect coupled.tsv neff 1e-6 3.3676793 3.3676555
    wg-evolve shifts.nc --length 0=32610 | wg-table --view device >device.tsv
    holds "$(cell device.tsv conversion) > 0.99"
}

@test "a sweep of the voltage solves the static field once, and gives what single runs give" {
    wg-mesh controller.wg -D V=1,2,7 -o meshes.nc
    wg-bias -v meshes.nc 2>steps | wg-table --view static --case 2 -x 1 -y 2 -c potential,ex,ey >swept.tsv
    [ "$(grep -c 'solving for the static field' steps)" = 1 ]
    probe controller.wg:V=7 1 2
    wg-table biased.nc --view static -x 1 -y 2 -c potential,ex,ey | cmp - swept.tsv
    wg-plot biased.nc -o static.svg
    grep -q potential static.svg
}

@test "a voltage that wg-bias has not seen is flagged" {
    write_plates "$NIOBATE axis=0,1,0"
    wg-mesh plates.wg | wg-modes -n 1 -o modes.nc
    shifts 'vary V'
    grep -q 'run wg-bias before' warnings
}

@test "a section that has no static problem is refused, with the cause" {
    refuses 1 'at least two electrodes' 'wg-mesh strip.wg | wg-bias'
    write_plates n=2
    refuses 1 "plates.wg:4: the material 'crystal' needs static=" 'wg-mesh plates.wg | wg-bias'
    write_plates 'n=2 static=4'
    echo 'electrode short x=0.4:0.6 y=0:1 volts=1' >>plates.wg
    refuses 1 "plates.wg:10: the electrode touches 'lower'" 'wg-mesh plates.wg | wg-bias'
}
