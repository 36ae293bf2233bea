#!/usr/bin/env bats

load helpers

# rings CLADDING INDEX:RADIUS...: a fibre, from the outside in.
rings() {
    printf '%s\n' 'wavelength 1.55' "material cladding n=$1" 'background cladding'
    local ring number=0
    for ring in "${@:2}"; do
        printf '%s\n' "material m$number n=${ring%:*}" "circle m$number at=0,0 r=${ring#*:}"
        number=$((number + 1))
    done
}

# names ARGUMENT...: the modes' names on one line.
names() {
    wg-fibre "$@" -H -c name | xargs
}

# at_frequency V: the example fibre, with the radius that gives this V.
at_frequency() {
    echo "fibre.wg:R=$(calc "($1) * 1.55 / (2 * pi * sqrt(1.444^2 - 1))")"
}

@test "HE11 is the root of the closed-form equation" {
    wg-fibre fibre.wg fibre.wg:R=4.1,n_core=1.4504,n_clad=1.4447 --name HE11 >out
    expect out neff 1e-10 1.23313688613 1.44730804237
    expect out degeneracy 0 2 2
}

@test "modes have their usual names and order" {
    [ "$(names fibre.wg:R=1.4)" = 'HE11 TE01 HE21 TM01 EH11 HE31 HE12 EH21 HE41 TE02 TM02 HE22' ]
    [ "$(names fibre.wg:R=1.4 --lp)" = 'LP01 LP11 LP21 LP02 LP31 LP12' ]
    [ "$(names fibre.wg:R=1.4 -n 3)" = 'HE11 TE01 HE21' ]
    [ "$(names fibre.wg:R=1.4 --polarization EH)" = 'EH11 EH21' ]
    [ "$(names fibre.wg:R=1.4 --order 6)" = HE12 ]
}

@test "cut-offs are zeros of Bessel functions" {
    local j0=2.404825557696 j1=3.831705970208 j2=5.135622301841 j02=5.520078110286 pair
    wg-fibre fibre.wg:R=1.4 --lp >out
    expect out cutoff_v 1e-10 0 $j0 $j1 $j1 $j2 $j02
    near "$(cell out cutoff_wavelength 1)" "2 * pi * 1.4 * sqrt(1.444^2 - 1) / $j0" 1e-10
    for pair in HE11=0 TM01=$j0 EH11=$j1 HE12=$j1 EH21=$j2 TE02=$j02; do
        wg-fibre fibre.wg:R=1.4 --name "${pair%=*}" >out
        expect out cutoff_v 1e-10 "${pair#*=}"
    done
}

@test "modes a hair above cut-off are found, and not below it" {
    [ "$(names "$(at_frequency '3.831705970208 + 1e-9')")" = 'HE11 TE01 HE21 TM01 EH11 HE12' ]
    [ "$(names "$(at_frequency '3.831705970208 - 1e-9')")" = 'HE11 TE01 HE21 TM01' ]
    [ "$(names "$(at_frequency 0.01)")" = HE11 ]
}

@test "a multimode fibre has about V^2 / 2 modes, vector or scalar" {
    local flag total
    for flag in --lp -q; do
        wg-fibre "$(at_frequency 60)" $flag -H -c degeneracy >out
        total=$(awk '{ sum += $1 } END { print sum }' out)
        near "$total" 1800 3%
    done
}

@test "LP modes are the limit of weak guidance" {
    rings 1.444 1.4441:60 1.44395:30 1.4442:15 >weak.wg
    wg-fibre weak.wg --lp --name LP21 >scalar
    local name
    for name in HE31 EH11; do
        wg-fibre weak.wg --name $name >vector
        near "$(cell vector b)" "$(cell scalar b)" 1e-4
    done
}

@test "a face between equal media changes nothing" {
    rings 1 1:30 3:0.7 3:0.3 3:0.001 | wg-fibre >parted
    rings 1 3:0.7 | wg-fibre >whole
    [ "$(cut -f3 parted)" = "$(cut -f3 whole)" ]
    local column
    for column in neff ng cutoff_wavelength; do
        near "$(cell parted $column 9)" "$(cell whole $column 9)" 1e-10
    done
}

@test "a ring core of high contrast agrees with finite elements" {
    rings 1.444 2.4:0.7 1:0.35 >ring.wg
    wg-fibre ring.wg -H -c neff,degeneracy | awk '{ while ($2--) print $1 }' >exact
    modes ring.wg -n 8
    mapfile -t -n 8 values <exact
    [ ${#values[@]} = 8 ]
    expect modes.tsv neff 2e-6 "${values[@]}"
}

@test "a W fibre's fundamental mode has a cut-off" {
    rings 1.444 1.43:6 1.45:3.5 >w.wg
    wg-fibre w.wg >out
    local cutoff
    cutoff=$(cell out cutoff_wavelength)
    [ "$(names w.wg -D "wavelength=$cutoff*0.999999")" = HE11 ]
    [ "$(names w.wg -q -D "wavelength=$cutoff*1.000001")" = '' ]
}

@test "modes do not change when all lengths scale with the wavelength" {
    wg-fibre fibre.wg:R=1.4 --name EH21 fibre.wg:R=14,wavelength=15.5 >out
    near "$(cell out neff 0)" "$(cell out neff 1)" 1e-11
    near "$(cell out power_core 0)" "$(cell out power_core 1)" 1e-10
}

@test "ng includes the dispersion of the materials" {
    sed -i 's/n=n_core/like=SiO2/' fibre.wg
    local name
    for name in HE11 TE01 TM01 EH11 'LP02 --lp'; do
        # shellcheck disable=SC2086
        wg-fibre fibre.wg:R=1.2 --name $name -D wavelength=1.5499:1.5501:3 >out
        near "$(cell out ng 1)" \
            "$(cell out neff 1) - 1.55 * ($(cell out neff 2) - $(cell out neff 0)) / 0.0002" 1e-6
    done
}

@test "weak loss is the derivative of neff by the index" {
    wg-fibre fibre.wg --order 0 -D n_core=1.4439,1.4441 >out
    sed 's/n=n_core/& k=1e-6/' fibre.wg | wg-fibre >lossy
    near "$(cell lossy keff)" "1e-6 * ($(cell out neff 1) - $(cell out neff 0)) / 0.0002" 1e-4%
    sed 's/n=n_core/& k=1e-3/' fibre.wg | wg-fibre 2>&1 >/dev/null | grep -q 'first order'
}

@test "fields meet the conditions at the core's face" {
    wg-fibre fibre.wg:R=1.4 --name EH21 --view field --r 1.4-1e-10,1.4+1e-10 >out
    local column
    for column in ephi ez hr hphi hz; do
        near "$(cell out $column 0)" "$(cell out $column 1)" 1e-5%
    done
    near "1.444^2 * $(cell out er 0)" "$(cell out er 1)" 1e-5%
}

@test "fields are orthogonal and carry unit power" {
    wg-fibre fibre.wg:R=1.4 --view field --r 0.0005:4.9995:5000 -n 7 -H \
        -c name,r,er,ephi,hr,hphi,intensity >out
    awk '{ power[$1] += 2 * 3.14159265359 * $2 * $7 * 0.001 }
        $1 == "HE11" { er[$2] = $3; ephi[$2] = $4 }
        $1 == "HE12" || $1 == "EH11" { cross[$1] += $2 * (er[$2] * $6 - ephi[$2] * $5) * 0.001 }
        END { for (name in power) print power[name] - 1; for (name in cross) print cross[name] }' \
        out >errors
    [ "$(wc -l <errors)" = 9 ]
    while read -r error; do
        near "$error" 0 1e-5
    done <errors
}

@test "what is no fibre is refused" {
    refuses 1 "strip.wg: a shape of 'silicon' is not a circle" 'wg-fibre strip.wg'
    refuses 1 concentric '(cat fibre.wg; echo circle air at=0.1,0 r=0.2) | wg-fibre'
    refuses 1 walls '(cat fibre.wg; echo window x=0:3; echo boundary left=electric) | wg-fibre'
    refuses 1 metals 'sed s/n=n_clad/eps=-20/ fibre.wg | wg-fibre'
    refuses 1 isotropic 'sed "s/n=n_core/nx=2 ny=2 nz=3/" fibre.wg | wg-fibre'
    refuses 1 'too strong' 'sed "s/n=n_core/& k=0.1/" fibre.wg | wg-fibre'
    refuses 1 'over the limit' 'wg-fibre -q fibre.wg:R=1000'
    run -1 wg-fibre fibre.wg:R=1000
    [[ $output == *'write 2000nm if you mean that'* ]]
    refuses 2 'negative radius' 'wg-fibre fibre.wg --view field --r -1:1:3'
}
