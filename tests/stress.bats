#!/usr/bin/env bats
# wg-stress. "Computed" values are those of an independent finite-element program.

load helpers
load perturb

# stressed OPERAND [FLAG]...: leaves the record in stressed.nc, and its mesh view in mesh.tsv.
stressed() {
    wg-mesh "$1" | wg-stress "${@:2}" -o stressed.nc
    wg-table stressed.nc >mesh.tsv
}

# write_film SETTINGS BOTTOM: a film with no end on a wafer. The light sees only the film.
write_film() {
    cat >film.wg <<END
wavelength 1.55
param dT = 0
param S = 0
material wafer n=3.5 young=130 poisson=0.28 expansion=2.6e-6
material film n=1.5 young=70 poisson=0.2 expansion=0.6e-6 stress=S $1
layer wafer y=$2:0
layer film y=0:1
window x=0:1 y=0.2:0.8
boundary left=magnetic right=magnetic bottom=electric top=electric
cool by=dT
END
}

@test "the silica guide's stresses and birefringence are the computed ones" {
    echo 'window x=-20:20 y=-16:20' >>stressed.wg
    stressed stressed.wg
    expect mesh.tsv sxx_core 0.02 -72.71
    expect mesh.tsv syy_core 0.02 0.05
    expect mesh.tsv szz_core 0.02 -72.43
    holds "$(cell mesh.tsv stress_err) < 0.1"
    wg-plot --format svg stressed.nc | grep -c 'stress sxy'
    wg-modes -q --in core -n 2 stressed.nc | wg-table >modes.tsv
    expect modes.tsv neff 1e-6 1.4514622 1.4512039
    expect modes.tsv te_fraction 0.01 0 1
}

@test "a bimetal strip has Timoshenko's curvature, whole or halved by a wall" {
    cat >bimetal.wg <<'END'
wavelength 1.55
param L = -4
material lower n=1.5 young=200 poisson=0.3 expansion=12e-6
material upper n=1.5 young=100 poisson=0.3 expansion=19e-6
rect lower x=L:4 y=-2:0
rect upper x=L:4 y=0:1
cool by=100
END
    curvature='-6 * 7e-4 * 1.5^2 / (3e-6 * (3 * 1.5^2 + 1.25 * (0.25 + 4)))'
    stressed bimetal.wg
    expect mesh.tsv bow 1e-3% "$curvature"
    whole=$(cell mesh.tsv sxx_upper)
    printf 'window x=0:inf\nboundary left=electric\n' >>bimetal.wg
    stressed bimetal.wg:L=0
    expect mesh.tsv bow 1e-3% "$curvature"
    expect mesh.tsv sxx_upper 0.05% "$whole"
}

@test "a PANDA fibre has the closed-form stress, which turns with its rods" {
    cat >panda.wg <<'END'
wavelength 1.55
param A = 0
material silica n=1.444 young=72 poisson=0.17 expansion=0.5e-6 c1=0.65 c2=4.2
material boron n=1.44 young=72 poisson=0.17 expansion=2e-6
circle silica at=0,0 r=62.5
circle silica at=0,0 r=4 name=core
circle boron at=28*cos(A*deg),28*sin(A*deg) r=17
circle boron at=-28*cos(A*deg),-28*sin(A*deg) r=17
cool by=900
END
    difference='2 * 72e3 * 1.5e-6 * 900 / (1 - 0.17) * (17 / 28)^2 * (1 - 3 * (28 / 62.5)^4)'
    stressed panda.wg
    wg-table stressed.nc -x 0 -y 0 >stress.tsv
    near "$(cell stress.tsv sxx) - $(cell stress.tsv syy)" "$difference" 0.05%
    stressed panda.wg:A=30
    wg-table stressed.nc -x 0 -y 0 >stress.tsv
    expect stress.tsv sxy 0.05% "$difference * sin(pi / 3) / 2"
    expect stress.tsv deps_xy 0.1% "2 * 1.444 * 3.55e-6 * $difference * sin(pi / 3) / 2"
}

@test "a film on a thick wafer has its own stress and that of cooling, and bows a thin one" {
    write_film 'c1=0.65 c2=4.2' -inf
    stressed film.wg:S=300,dT=500
    expect mesh.tsv sxx_film 0.1 '300 - 70e3 / 0.8 * 2e-6 * 500'
    expect mesh.tsv szz_film 0.1 '300 - 70e3 / 0.8 * 2e-6 * 500'
    expect mesh.tsv syy_film 1e-3 0
    write_film '' -500
    stressed film.wg:S=300
    expect mesh.tsv bow 1% '-6 * 300 * 1e-6 / (130e3 / 0.72 * 500e-6^2)' # Stoney
}

@test "c1 and c2, or p11 and p12, change the indices, and vary follows a film's stress" {
    write_film 'c1=0.65 c2=4.2' -inf
    wg-mesh film.wg | wg-stress | wg-modes -n 1 --near 1.5 -o modes.nc
    shifts 'vary S'
    expect shifts.tsv dneff 0.1% '-2 * 4.2e-6'
    write_film 'p11=0.121 p12=0.27' -inf
    stressed film.wg:S=100
    wg-table stressed.nc -x 0.5 -y 0.5 >stress.tsv
    strain='100 * 0.8 / 70e3' # in the plane; across it, -1/2 of that
    expect stress.tsv dn_x 0.1% "-1.5^3 / 2 * $strain * (0.121 + 0.27 / 2)"
    expect stress.tsv dn_y 0.1% "-1.5^3 / 2 * $strain * (2 * 0.27 - 0.121 / 2)"
}

@test "one material, and bodies that do not touch, are free of stress" {
    cat >apart.wg <<'END'
wavelength 1.55
material glass n=1.5 young=70 poisson=0.2 expansion=1e-6
material metal n=1.5 young=100 poisson=0.45 expansion=2e-5
circle glass at=0,0 r=2
rect metal x=3:5 y=0:1
rect glass x=5:6 y=1:2
cool by=500
END
    stressed apart.wg 2>warnings
    [ ! -s warnings ]
    for column in sxx_glass szz_glass syy_metal szz_metal; do
        expect mesh.tsv $column 1e-3 0
    done
}

@test "a heated plate has the parabolic stress, and the wrong order is flagged" {
    cat >plate.wg <<'END'
wavelength 1.55
param P = 0
material glass n=1.5 young=70 poisson=0.2 expansion=5e-6 c1=0.65 c2=4.2 thermal_conductivity=1 density=2000 heat_capacity=750
layer glass y=-1:1
window x=0:1 y=-1:1
boundary left=magnetic right=magnetic bottom=electric top=electric
heat glass power=P
sink y=-1
sink y=1
END
    wg-mesh plate.wg:P=40 | wg-heat | wg-stress | wg-table -x 0.5 -y 0,1 >stress.tsv
    expect stress.tsv sxx 0.01% '-70e3 * 5e-6 / 0.8 * 10 / 3' '70e3 * 5e-6 / 0.8 * 20 / 3'
    expect stress.tsv szz 0.01% '-70e3 * 5e-6 / 0.8 * 10 / 3'
    echo 'cool by=1' >>plate.wg
    wg-mesh plate.wg | wg-stress | wg-heat 2>&1 >heated.nc | grep -c 'run wg-stress after wg-heat'
}

@test "bad input is refused with its file, line and cause" {
    faulty() { # SED-SCRIPT MESSAGE
        sed "$1" stressed.wg >bad.wg
        refuses 1 "$2" 'wg-mesh bad.wg -o bad.nc && wg-stress bad.nc'
    }
    faulty 's/young=110//' "bad.wg:4: the material 'silicon' needs young="
    faulty 's/expansion=2.5e-6//' "bad.wg:4: the material 'silicon' needs expansion="
    faulty 's/poisson=0.19/poisson=0.5/' 'bad.wg:4: poisson= must lie between -1 and 0.5'
    faulty 's/young=110/young=110e9/' 'bad.wg:4: young= must lie between 0 and 10000 GPa'
    faulty 's/c2=4.2//' 'bad.wg:5: c1= and c2= go together'
    faulty '/^cool/d' 'nothing strains the chip'
    faulty 's/^cool.*/&\ncool by=1/' 'bad.wg:11: the chip is already cooled'
    faulty 's/^rect silicon.*/layer silicon y=-inf:-17\nbackground silica/' 'both infinitely thick'
}
