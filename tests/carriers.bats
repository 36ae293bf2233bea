#!/usr/bin/env bats
# wg-bias with doping. "Computed" values are those of an independent finite-element program.

load helpers
load perturb

VT=0.025852
EPS='(11.7 * 8.8541878128e-14)' # F/cm
Q=1.602176634e-19

# write_bar DOPING...: a bar 1 um long and 0.02 um high, in which the light is a plane wave.
write_bar() {
    cat >bar.wg <<'END'
wavelength 1.55
param V = 0
param N = 2e17
param X = 0
material silicon n=3.476 static=11.7 semiconductor=Si
background silicon
window x=-0.5:0.5 y=0:0.02
boundary left=magnetic right=magnetic bottom=electric top=electric
electrode right x=0.5 y=-inf:inf volts=V
electrode left x=-0.5 y=-inf:inf volts=0
END
    printf 'dope silicon %s\n' "$@" >>bar.wg
}

# biased OPERAND [FLAG]...: leaves the records in biased.nc, and their mesh view in mesh.tsv.
biased() {
    wg-mesh "$@" | wg-bias -o biased.nc
    wg-table biased.nc >mesh.tsv
}

# In pF/cm, for a depleted width in cm.
across() { echo "1e12 * $EPS * 0.02e-4 / ($1)"; }

@test "an abrupt junction has the textbook built-in voltage and capacitance" {
    write_bar 'acceptors=N x=-inf:X' 'donors=N x=X:inf'
    biased bar.wg -D V=0,3
    built_in="$VT * log(2e17^2 / 1e20)"
    wg-table biased.nc --case 0 -x -0.4,0.4 -y 0.01 >static.tsv
    near "$(cell static.tsv potential 1) - $(cell static.tsv potential)" "$built_in" 1e-5
    expect static.tsv holes 0.01% 2e17 500
    width() { echo "sqrt(4 * $EPS * ($built_in + $1 - 2 * $VT) / ($Q * 2e17))"; }
    expect mesh.tsv capacitance 0.15% "$(across "$(width 0)")" "$(across "$(width 3)")"
}

@test "a graded junction and a p-i-n diode have their capacitances" {
    write_bar 'donors=max(0,4e18*x) acceptors=max(0,-4e18*x)'
    biased bar.wg:V=8
    gradient=4e22 # per cm^4; the voltage is Chawla and Gummel's
    volts="8 + 2 / 3 * $VT * log($gradient^2 * $EPS * $VT / (8 * $Q * 1e30))"
    expect mesh.tsv capacitance 0.3% "$(across "(12 * $EPS * ($volts) / ($Q * $gradient))^(1/3)")"
    write_bar 'acceptors=1e19 x=-inf:-0.3' 'donors=1e19 x=0.3:inf'
    biased bar.wg:V=5
    # The first integral gives the voltage for each field E in the middle, and the charge is eps E.
    width=$(awk "function volts(e,    tail, ratio) {
            tail = $EPS * e^2 / (2 * $Q * $VT); ratio = tail / (1e19 * exp(-1 - tail / 1e19))
            return e * 0.6e-4 + 2 * $VT * (2 * log(sqrt(ratio) + sqrt(ratio + 1)) - log(4 * tail / 1e10)) }
        BEGIN { e = 1e5; for (i = 0; i < 30; i++) e -= (volts(e) - 5) / 0.6e-4
                printf \"%.9g\", (volts(e + 1) - volts(e - 1)) / 2 }")
    expect mesh.tsv capacitance 0.1% "$(across "$width")"
}

@test "an oxide capacitor has the flat-band capacitance, and inverts" {
    write_bar 'acceptors=1e17'
    printf 'material oxide n=1.444 static=3.9\nrect oxide x=0.48:0.5 y=0:0.02\n' >>bar.wg
    biased bar.wg -D "V=-$VT*log(1e7),4"
    expect mesh.tsv capacitance 0.1% "$(across "3 * 0.02e-4 + sqrt($EPS * $VT / ($Q * 1e17))")"
    near "$(cell mesh.tsv capacitance 1)" "$(across '3 * 0.02e-4')" 3%
}

@test "carriers change the light by the fits, by Drude's law, or by the user's own" {
    write_bar 'donors=1e18'
    for case in 1.55:5.4e-22:1.011:8.88e-21:1.167:1 1.31:2.98e-22:1.016:3.48e-22:1.229:1 \
        '2:5.4e-22:1.011:8.88e-21:1.167:(2/1.55)^2'; do
        IFS=: read -r wavelength a p b q scale <<<"$case"
        wg-mesh "bar.wg:wavelength=$wavelength" | wg-bias | wg-modes -n 1 | wg-table >modes.tsv
        expect modes.tsv neff 1e-8 "3.476 - $scale * $a * 1e18^$p"
        expect modes.tsv loss_db_cm 1e-3% "10 / log(10) * $scale * $b * 1e18^$q"
    done
    sed -i 's/semiconductor=Si/& dn_electrons=8.8e-22 dalpha_electrons=1e-19,1.1/' bar.wg
    wg-mesh bar.wg | wg-bias | wg-modes -n 1 | wg-table >modes.tsv
    expect modes.tsv neff 1e-8 '3.476 - 8.8e-4'
    expect modes.tsv loss_db_cm 1e-3% '10 / log(10) * 1e-19 * 1e18^1.1'
    wg-mesh bar.wg | wg-modes -n 1 2>&1 >modes.nc | grep -c 'the doping is left out'
}

@test "the diode has the computed loss, V_pi L and capacitance" {
    biased diode.wg -D V=0,1,4
    expect mesh.tsv capacitance 0.25% 5.73 4.18 2.856
    wg-modes -n 1 --tol 1e-5 biased.nc | wg-pert -e 'vary V' -o shifts.nc
    wg-table shifts.nc --view modes >modes.tsv
    expect modes.tsv loss_db_cm 0.1% 27.26 25.42 21.85
    wg-table shifts.nc >shifts.tsv
    expect shifts.tsv vpi_l 0.25% 0.798 1.153 1.868
    wg-plot biased.nc --case 2 --format svg | grep -c 'density of holes'
}

@test "vary follows the doping and the junction's place" {
    write_bar 'acceptors=N x=-inf:X' 'donors=N x=X:inf'
    slope_is_difference bar.wg N 2e17 4e15 neff -n 1 --tol 1e-9
    solve bar.wg:X=0.1 -n 1
    shifts 'vary X' # a slice of holes takes the place of one of electrons
    expect shifts.tsv dneff 0.5% '5.4e-22 * 2e17^1.011 - 1.53e-18 * 2e17^0.838'
}

@test "a current, or a part with no contact, is refused or flagged" {
    faulty() { # VOLTS MESSAGE DOPING...
        write_bar "${@:3}"
        refuses 1 "$2" "wg-mesh bar.wg:V=$1 -o bad.nc && wg-bias bad.nc"
    }
    faulty -0.7 "bar.wg:10: a forward current would flow" 'acceptors=N x=-inf:0' 'donors=N x=0:inf'
    faulty 1 "no junction lies between them" 'donors=N x=-inf:-0.2' 'donors=N x=0.2:inf'
    faulty 1 "bar.wg:12: the p-type part at" 'donors=N' 'acceptors=2*N x=-0.2:0.2'
    faulty 0 'bar.wg:11: a doping must lie between 0 and 1e+22' 'donors=1e24'
    faulty 0 'bar.wg:11: dope needs donors= or acceptors=' 'x=0:1'
    write_bar 'acceptors=N x=-inf:-0.3' 'donors=N x=-0.3:inf' 'acceptors=2*N x=0:0.3'
    wg-mesh bar.wg:V=1 | wg-bias 2>&1 >biased.nc | grep -c 'has no contact'
    sed -i 's/ semiconductor=Si//' bar.wg
    refuses 1 "bar.wg:11: the material 'silicon' is doped, so it needs semiconductor=Si" 'wg-mesh bar.wg'
}
