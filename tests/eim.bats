#!/usr/bin/env bats

load helpers

# film WAVELENGTH INSIDE OUTSIDE THICKNESS POLARIZATION: the index of a symmetric slab, from two
# permittivities.
film() {
    printf '%s\n' "wavelength $1" "material inside eps=$2" "material outside eps=$3" \
        'background outside' "layer inside y=0:$4" | wg-slab --polarization "$5" -n 1 -H -c neff
}

@test "the effective index method is two slabs in turn" {
    local pair inside outside
    for pair in TE:TM TM:TE; do
        inside=$(wg-slab rib.wg --at 0 --polarization "${pair%:*}" -H -c neff)
        outside=$(wg-slab rib.wg:D=0.7 --at 2 --polarization "${pair%:*}" -H -c neff)
        wg-eim rib.wg:D=0.7 --polarization "${pair%:*}" >out
        expect out neff 1e-10 "$(film 1.15 "$inside^2" "$outside^2" 3 "${pair#*:}")"
        expect out doubtful 0 0
    done
}

@test "Marcatili's method is two slabs through the core" {
    local pair
    for pair in TE:TM TM:TE; do
        wg-eim strip.wg --method marcatili --polarization "${pair%:*}" >out
        expect out neff 1e-10 "sqrt($(film 1.55 3.476^2 1.444^2 0.22 "${pair%:*}")^2 + \
            $(film 1.55 3.476^2 1.444^2 0.5 "${pair#*:}")^2 - 3.476^2)"
    done
}

@test "the variational method weights the permittivity by the reference mode's power" {
    wg-slab strip.wg --at 0 --polarization TE >slab
    local inside
    inside=$(calc "$(cell slab neff)^2")
    wg-eim strip.wg --method veim >out
    expect out neff 1e-9 \
        "$(film 1.55 "$inside" "$inside-(3.476^2-1.444^2)*$(cell slab power_silicon)" 0.5 TM)"
}

# The values in the next test are from an independent finite-element program.
@test "the variational method is close where the slices beside the guide hold no mode" {
    wg-eim mmi.wg --method veim 2>warnings >out
    [ ! -s warnings ]
    expect out neff 5e-5 3.3195403 3.3120309 3.2994782
    wg-eim mmi.wg --method veim --polarization TM >out
    expect out beta 2e-4 13.43989
    wg-eim garnet.wg --method veim >out
    expect out neff 6e-3 2.0478283 2.0478502
}

@test "a slab between side walls is solved exactly" {
    printf '%s\n' 'window x=0:2' 'boundary left=magnetic right=magnetic' >>slab.wg
    local method
    for method in eim veim; do
        wg-eim slab.wg:d=0.5,k_film=0.1 --method $method --polarization TM >out
        expect out neff 1e-10 1.63968942590
        expect out keff 1e-10 0.074278153247
        wg-eim slab.wg --method $method >out
        expect out neff 1e-10 'sqrt(1.94436078504^2 - (1.55 / 4)^2)'
    done
}

@test "a wall on the plane of symmetry keeps the even modes" {
    wg-eim mmi.wg --method veim --polarization TE >whole
    printf '%s\n' 'window x=0:9' 'boundary left=electric' >>mmi.wg
    wg-eim mmi.wg --method veim --polarization TE >half
    expect half neff 1e-11 "$(cell whole neff 0)" "$(cell whole neff 2)"
}

@test "a slice that guides nothing makes the plain method doubtful" {
    wg-eim rib.wg -D D=0.2,0.7 --order 0 --polarization TE >out 2>warnings
    expect out doubtful 0 1 0
    [ "$(wc -l <warnings)" = 1 ]
    grep -q 'case 0: D=0.2.*does not apply' warnings
}

@test "the variational method warns of a slice too unlike the reference" {
    wg-eim silver-strip.wg --method veim 2>warnings
    grep -q 'too unlike' warnings
}

@test "a mode under the index of the slab beside it is leaky" {
    wg-eim rib.wg:D=0.9 --order 0 >out
    [ "$(cell out kind 0) $(cell out kind 1)" = 'guided leaky' ]
}

@test "ng includes the dispersion of the materials, and lengths scale with the wavelength" {
    sed 's/n=1.444/like=SiO2/' strip.wg >glass.wg
    local method
    for method in eim veim marcatili; do
        wg-eim glass.wg --method $method --polarization TM --order 0 -D wavelength=1.5499:1.5501:3 >out
        near "$(cell out ng 1)" \
            "$(cell out neff 1) - 1.55 * ($(cell out neff 2) - $(cell out neff 0)) / 0.0002" 1e-6
        wg-eim strip.wg strip.wg:W=1.5,H=0.66,wavelength=4.65 --method $method --order 0 \
            --polarization TE >out
        near "$(cell out neff 0)" "$(cell out neff 1)" 1e-11
    done
}

@test "variational fields carry unit power, shared as the table says" {
    local polarization
    for polarization in TE TM; do
        wg-eim strip.wg --method veim --polarization $polarization --order 0 >out
        wg-eim strip.wg --method veim --polarization $polarization --order 0 --view field \
            --x 0.0025:0.9975:200 --y 0.0025:0.9975:200 -H -c x,y,intensity |
            awk '{ all += $3; if ($1 < 0.25 && $2 < 0.11) core += $3 }
                END { print all * 1e-4, core * 1e-4 }' >sums
        read -r all core <sums
        near "$all" 1 1e-3
        near "$core" "$(cell out power_silicon)" 1e-3
    done
}

@test "in the reference slice the variational field obeys Ampere's and Faraday's laws" {
    local polarization rate='1.55 / (2 * pi) / 0.0002' impedance=376.730313668
    for polarization in TE TM; do
        wg-eim strip.wg --method veim --polarization $polarization --order 0 --view field \
            --x 0.0999:0.1001:3 --y 0.0499:0.0501:3 >out
        near "3.476^2 * $(cell out ez_im 4) / $impedance" "($(cell out hx_re 7) - ($(cell out hx_re 1)) \
            - ($(cell out hy_re 5)) + $(cell out hy_re 3)) * $rate" 1e-3%
        near "$impedance * $(cell out hz_im 4)" "($(cell out ey_re 5) - ($(cell out ey_re 3)) \
            - ($(cell out ex_re 7)) + $(cell out ex_re 1)) * $rate" 1e-3%
    done
}

@test "each method says when it does not apply" {
    refuses 1 "silica.wg: a shape of 'core' is not made of rectangles" 'wg-eim silica.wg'
    refuses 1 "rib.wg: Marcatili's method needs one rectangle" 'wg-eim rib.wg --method marcatili'
    refuses 1 'use wg-slab' 'wg-eim slab.wg'
    refuses 1 bend 'wg-eim bend.wg'
    refuses 2 'go with --method veim' 'wg-eim rib.wg --view field'
    refuses 2 'cannot be' 'wg-eim rib.wg --method exact'
}

@test "a strip in nanometres is flagged, and refused before its modes fill the memory" {
    for method in eim veim marcatili; do
        run -1 bash -c "ulimit -t 20 -v 400000; wg-eim strip.wg:W=500,H=220 --method $method"
        [[ ${lines[0]} == *'warning: strip.wg: no shape is thinner than 220'* ]]
        [[ ${lines[1]} == *'more than the limit of 20000 modes'* ]]
    done
}
