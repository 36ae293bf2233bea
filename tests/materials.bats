#!/usr/bin/env bats
# Built-in materials, and the files of refractiveindex.info.

load helpers

# indices WAVELENGTH SETTINGS...: makes indices.tsv, with a row for each material: n and k along x,
# and n along y.
indices() {
    local settings count=0
    {
        echo "wavelength $1"
        for settings in "${@:2}"; do
            echo "material m$count $settings"
            echo "layer m$count y=$count:$((count + 1))"
            count=$((count + 1))
        done
    } | wg-mesh -o media.nc
    ncdump -p 9,17 -v permittivity media.nc | sed '1,/^ permittivity =/d' | tr -s ', ;}' '\n' |
        awk 'BEGIN { OFS = "\t"; OFMT = "%.15g"; print "n", "k", "ny" }
             NF { v[count++] = $1 }
             END { for (i = 18; i < count; i += 18) {
                       n = sqrt((sqrt(v[i]^2 + v[i + 1]^2) + v[i]) / 2)
                       print n, -v[i + 1] / (2 * n), sqrt(v[i + 8]) } }' >indices.tsv
}

# formula NUMBER COEFFICIENTS: writes NUMBER.yml.
formula() {
    printf 'DATA:\n  - type: formula %s\n    wavelength_range: 0.5 2\n    coefficients: %s\n' "$@" >"$1.yml"
}

# tabulated KIND ROW...: prints one entry of DATA.
tabulated() {
    printf '  - type: tabulated %s\n    data: |\n' "$1"
    printf '        %s\n' "${@:2}"
}

# unusable TEXT: the file m.yml is refused.
unusable() {
    refuses 1 "$1" 'printf "wavelength 1.5\nmaterial a file=m.yml" | wg-slab'
}

@test "built-in materials follow their published formulas" {
    # From the refractiveindex.info entries of the same papers.
    indices 1.55 like={Si,SiO2,Si3N4,InP,GaAs,Al2O3,LiNbO3}
    expect indices.tsv n 1e-8 3.47772376 1.44402362 1.99627973 3.16492876 3.37016877 1.74618163 \
        2.13755965
    near "$(cell indices.tsv ny 6)" 2.21111101 1e-8
    # The usual catalogue values: n_d of fused silica and sapphire, lithium niobate at 633 nm.
    indices 587.56nm like=SiO2 like=Al2O3
    expect indices.tsv n 1e-4 1.4585 1.7682
    indices 632.8nm 'like=LiNbO3 axis=0,1,0'
    expect indices.tsv n 1e-3 2.286
    expect indices.tsv ny 1e-3 2.202
}

@test "AlGaAs has the indices of the example controller" {
    # Those follow Afromowitz too, with h c rounded to 1.23985 eV um.
    indices 1.55 'like=AlGaAs x='{0,0.06,0.188,0.285}
    expect indices.tsv n 3e-6 3.37694563 3.34618124 3.28117240 3.23251960
}

@test "a built-in material is refused outside its range, or without its composition" {
    refuses 1 'Si is known from 1.357 to 11.04 um, not at 1.2 um' \
        'printf "wavelength 1.2\nmaterial a like=Si" | wg-slab'
    refuses 1 'AlGaAs is known from' 'printf "wavelength 0.8\nmaterial a like=AlGaAs x=0" | wg-slab'
    refuses 1 'aluminium fraction' 'printf "wavelength 1\nmaterial a like=AlGaAs" | wg-slab'
}

@test "all nine formulas follow the database's definitions" {
    formula 1 '0.1 1.1 0.2 0.3 9'
    formula 2 '0.1 1.1 0.2 0.3 90'
    formula 3 '2.2 -0.01 2 0.03 -2 0.004 -4'
    formula 4 '2.7 0.4 2 0.3 2 0.05 0 0.2 1 -0.01 2 0.001 4'
    formula 5 '1.5 0.01 -2 0.002 -4'
    formula 6 '1e-5 0.05 238 0.002 57'
    formula 7 '3.4 0.16 -0.12 1e-3 -2e-4 3e-5'
    formula 8 '0.45 0.1 0.07 -0.002'
    formula 9 '2.5 0.02 0.03 0.04 1.4 0.8'
    indices 1.5 file={1..9}.yml
    local w=1.5 w2=2.25 lorentz
    lorentz="(0.45 + 0.1 * $w2 / ($w2 - 0.07) - 0.002 * $w2)"
    expect indices.tsv n 1e-13 \
        "sqrt(1 + 0.1 + 1.1 * $w2 / ($w2 - 0.2^2) + 0.3 * $w2 / ($w2 - 9^2))" \
        "sqrt(1 + 0.1 + 1.1 * $w2 / ($w2 - 0.2) + 0.3 * $w2 / ($w2 - 90))" \
        "sqrt(2.2 - 0.01 * $w2 + 0.03 / $w2 + 0.004 / $w^4)" \
        "sqrt(2.7 + 0.4 * $w2 / ($w2 - 0.3^2) + 0.05 / ($w2 - 0.2) - 0.01 * $w2 + 0.001 * $w^4)" \
        "1.5 + 0.01 / $w2 + 0.002 / $w^4" \
        "1 + 1e-5 + 0.05 / (238 - 1 / $w2) + 0.002 / (57 - 1 / $w2)" \
        "3.4 + 0.16 / ($w2 - 0.028) - 0.12 / ($w2 - 0.028)^2 + 1e-3 * $w2 - 2e-4 * $w^4 + 3e-5 * $w^6" \
        "sqrt((1 + 2 * $lorentz) / (1 - $lorentz))" \
        "sqrt(2.5 + 0.02 / ($w2 - 0.03) + 0.04 * ($w - 1.4) / (($w - 1.4)^2 + 0.8))"
}

@test "tables of n, of k and of both are read, in any order of rows" {
    { echo DATA: && tabulated n '2 2.4' '1 2'; } >n.yml
    { echo DATA: && tabulated nk '1 2 0.1' '1.2 2.2 0.2' '1.2 9 9' '1.6 2.6 0.4' '2 3 0.6'; } >nk.yml
    { echo DATA: && tabulated k '1 0' '2 0.02' && tabulated n '1.5 1.7'; } >apart.yml
    formula 5 1.8
    tabulated k '1 0.01' '3 0.05' >>5.yml
    indices 1.5 file={n,nk,apart,5}.yml 'file=nk.yml k=0'
    expect indices.tsv n 1e-13 2.2 2.5 1.7 1.8 2.5
    expect indices.tsv k 1e-13 0 0.35 0.01 0.02 0
}

@test "interpolation invents neither absorption nor gain beside an absorption edge" {
    { echo DATA: && tabulated nk '1 3.6 5e-4' '1.1 3.55 3e-5' '1.2 3.52 2e-7' '1.3 3.5 5e-10' \
        '1.4 3.49 2e-12' '1.45 3.485 1.38e-13' '1.5 3.48 0' '1.6 3.47 0'; } >m.yml
    indices 1.45 file=m.yml
    expect indices.tsv k 1e-9% 1.38e-13
    indices 1.43 file=m.yml
    holds "$(cell indices.tsv k) > 1.38e-13 && $(cell indices.tsv k) < 2e-12"
    indices 1.55 file=m.yml
    expect indices.tsv k 0 0
}

@test "a table's slope gives the group index, also at its end" {
    { echo DATA: && tabulated n '1 3.6' '1.25 3.55' '1.5 3.5'; } >m.yml
    printf 'wavelength 1.5\nmaterial a %s\nlayer a y=0:0.3\n' file=m.yml >table.wg
    printf 'wavelength 1.5\nmaterial a %s\nlayer a y=0:0.3\n' n=3.8-0.2*wavelength >line.wg
    wg-slab table.wg line.wg --polarization TE --order 0 >t.tsv
    near "$(cell t.tsv ng 0)" "$(cell t.tsv ng 1)" 1e-8
}

@test "a material file may be saved in any way" {
    { echo '# 20 °C' && echo DATA: && tabulated nk '1 2 1e-1' '2 3 0.2'; } >plain.yml
    sed 's/$/\r/' plain.yml | iconv -f UTF-8 -t UTF-16 >wide.yml
    iconv -f UTF-8 -t WINDOWS-1252 plain.yml | tr '\n' '\r' >page.yml
    sed 's/    /\t/g' plain.yml >tabs4.yml
    sed 's/  /\t/g' plain.yml | head -c -1 >tabs2.yml
    sed 's/DATA/Data/; s/type: t/Type: T/; s/e-1/e\xe2\x88\x921/; s/2 3/2\xc2\xa03/; G' plain.yml >typed.yml
    indices 1.5 file={plain,wide,page,tabs4,tabs2,typed}.yml
    expect indices.tsv n 1e-13 2.5 2.5 2.5 2.5 2.5 2.5
    expect indices.tsv k 1e-13 0.15 0.15 0.15 0.15 0.15 0.15
}

@test "a faulty material file is refused with its line" {
    { echo DATA: && tabulated n '1 2' '1.4 2'; } >m.yml
    unusable 'm.yml:3: the index is known from 1 to 1.4 um, not at 1.5 um'
    { echo DATA: && tabulated n '1 2' '2 2,5'; } >m.yml
    unusable "m.yml:5: '2,5' is not a number; write decimals with a point"
    { echo DATA: && tabulated nk '1 2 0' '2 2'; } >m.yml
    unusable 'm.yml:5: 2 numbers in a table of 3 columns'
    { echo DATA: && tabulated k '1 0' '2 0'; } >m.yml
    unusable 'gives no positive n'
    formula 10 1 && mv 10.yml m.yml
    unusable "the type 'formula 10' is not"
    formula 3 -1 && mv 3.yml m.yml
    unusable 'the formula gives no index'
    printf 'wl,n\n1,2\n' >m.yml
    unusable 'not a YAML file of refractiveindex.info'
    printf 'DATA: [' >m.yml
    unusable 'not YAML'
}

@test "k= replaces a file's k, even where the file has none" {
    formula 5 1.7 && mv 5.yml m.yml
    tabulated k '0.4 0.1' '0.9 0.01' >>m.yml
    unusable 'give k= to replace it'
    indices 1.5 'file=m.yml k=0' 'file=m.yml k=0.003'
    expect indices.tsv n 1e-12 1.7 1.7
    expect indices.tsv k 1e-12 0 0.003
}

@test "relative=air corrects the index and the wavelength" {
    local air=1.0002733 # standard air at 1.5 um, by Edlen's formula of 1966
    formula 5 '1.5 0.1 1'
    indices 1.5 file=5.yml 'file=5.yml relative=air'
    expect indices.tsv n 1e-7 1.65 "$air * (1.5 + 0.1 * 1.5 / $air)"
    refuses 1 'goes with file=' 'printf "wavelength 1.5\nmaterial a n=2 relative=air" | wg-slab'
    refuses 1 'takes only air' 'printf "wavelength 1.5\nmaterial a file=5.yml relative=oil" | wg-slab'
}
