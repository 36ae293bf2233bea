#!/usr/bin/env bats
# Microwave lines. "Computed" values are those of an independent finite-element program.

load helpers

write_coax() {
    cat >coax.wg <<'END'
frequency 1GHz
param A = 5
param B = 15
material copper conductivity=5.8e7
material ptfe eps=2.1 loss_tangent=2e-4
background copper
circle ptfe at=0,0 r=B
circle copper at=0,0 r=A name=signal
END
}

# Plates 100 um wide between magnetic walls, over an electric one, with two layers between them.
write_plates() {
    cat >plates.wg <<'END'
frequency 100MHz
param S = 0
material gold conductivity=4e7
material lower eps=12 conductivity=S
material upper eps=2
layer lower y=0:200
layer upper y=200:300
layer gold y=300:301 name=signal
window x=0:100 y=0:301
boundary all=magnetic bottom=electric
END
}

@test "a coaxial line has its Bessel-function values, from far below the skin effect to far above" {
    # Z = k / (2 pi sigma) (I0(ka) / (a I1(ka)) + K0(kb) / (b K1(kb))) + i omega mu0 ln(b/a) / (2 pi)
    write_coax
    wg-mesh coax.wg -D frequency=100kHz,10MHz,1,0.3THz | wg-modes | wg-table >modes.tsv
    expect modes.tsv frequency 1e-12 1e-4 0.01 1 300
    expect modes.tsv resistance 0.05% 2.1961747 2.2452738 4.0002127 61.140823
    expect modes.tsv inductance 0.05% 7.5501216 3.9136986 2.7283075 2.2293965
    capacitance='2 * pi * 2.1 * 0.088541878128 / log(3)'
    expect modes.tsv capacitance 0.01% "$capacitance" "$capacitance" "$capacitance" "$capacitance"
    near "$(cell modes.tsv conductance 2)" "2e-4 * 2e-3 * pi * $capacitance" 0.01%
    modes coax.wg:A=255,B=840,frequency=10
    expect modes.tsv resistance 0.05% 0.21245787
    expect modes.tsv inductance 0.01% 2.387655
}

@test "the coplanar line has the computed index, loss and impedance" {
    wg-mesh coplanar.wg -D frequency=0.1,1,10,40 | wg-modes 2>warnings | wg-table >modes.tsv
    [ ! -s warnings ]
    expect modes.tsv neff 0.05% 5.814 3.012 2.652 2.601
    expect modes.tsv loss_db_cm 0.1% 0.877 1.957 3.352 5.164
    expect modes.tsv z0_re 0.1% 108.5 56.2 49.5 48.6
    expect modes.tsv z0_im 0.4% -90.0 -20.1 -3.44 -1.32
}

@test "a lossy layer is a capacitor in series, and ng is the slope of beta" {
    write_plates
    wg-mesh plates.wg:S=0.1 -D frequency=0.0999,0.1,0.1001 | wg-modes | wg-table >modes.tsv
    loss='(0.1 / (2e8 * pi * 8.8541878128e-12))' # the imaginary part of the lower permittivity
    real="(50 + 200 * 12 / (144 + $loss^2))" imaginary="(200 * $loss / (144 + $loss^2))"
    near "$(cell modes.tsv capacitance 1)" "0.088541878128 * 100 * $real / ($real^2 + $imaginary^2)" 1e-4%
    near "$(cell modes.tsv resistance 1)" '0.01 / (4e7 * 100e-12)' 0.01%
    near "$(cell modes.tsv ng 1)" "(1.001 * $(cell modes.tsv neff 2) - 0.999 * $(cell modes.tsv neff 0)) / 0.002" 0.01%
}

@test "the full solver takes over where the line disperses, and the error holds on both sides" {
    write_plates
    sed -i 's/conductivity=4e7/conductivity=4e13/' plates.wg
    exact() { # GHZ: the root of (k1 / 12) tan(200 k1) = (k2 / 2) tanh(100 k2)
        awk -v f="$1" 'BEGIN { k = 8 * atan2(1, 1) * f / 299792.458; low = 2; high = 12
            for (i = 0; i < 60; i++) { e = (low + high) / 2; a = k * sqrt(12 - e); b = k * sqrt(e - 2)
                g = exp(200 * b); if (a / 12 * sin(200 * a) / cos(200 * a) > b / 2 * (g - 1) / (g + 1)) low = e; else high = e }
            printf "%.12g", sqrt(e) }'
    }
    wg-mesh plates.wg -D frequency=5,60 | wg-modes -v 2>log | wg-table >modes.tsv
    [ "$(grep -c surveying log)" = 1 ]
    run -1 grep warning log
    near "$(cell modes.tsv neff)" "$(exact 5)" "$(cell modes.tsv neff_err)"
    holds "$(exact 5) - $(cell modes.tsv neff) > 0.3 * $(cell modes.tsv neff_err)"
    near "$(cell modes.tsv neff 1)" "$(exact 60)" 0.01%
    holds "$(exact 60) > 1.02 * $(exact 5)"
}

@test "a file for light gives its line at a frequency, with static values and no window" {
    cat >both.wg <<'END'
wavelength 1.55
param A = 5 * wavelength / 1.55
material copper n=0.7 k=10 conductivity=5.8e7
material glass like=SiO2 static=2.1
background copper
circle glass at=0,0 r=15
circle copper at=0,0 r=A name=signal
window x=6:9 y=-2:2
END
    modes both.wg:frequency=1
    expect modes.tsv resistance 0.05% 4.0002127
    expect modes.tsv capacitance 0.01% '2 * pi * 2.1 * 0.088541878128 / log(3)'
    sed -i 's/ static=2.1//' both.wg
    refuses 1 "both.wg:4: at a frequency, the material 'glass' needs static=" 'wg-mesh both.wg -D frequency=1'
}

@test "a line with no named signal takes its smallest conductor, and says so" {
    write_coax
    sed -i 's/ name=signal//' coax.wg
    modes coax.wg 2>warning
    grep -q 'the smallest conductor, at .* is taken' warning
    expect modes.tsv resistance 0.05% 4.0002127
}

@test "a slot between endless sheets is one between wide sheets, unless a surface wave comes first" {
    printf '%s\n' >slot.wg 'frequency 10GHz' 'material copper conductivity=5.8e7' 'material alumina eps=9.8' 'layer alumina y=-635:0' \
        'rect copper x=-inf:-50 y=0:2' 'rect copper x=50:inf y=0:2'
    modes slot.wg --tol 1e-4
    mv modes.tsv endless.tsv
    sed 's/x=50:inf/& name=signal/; s/inf/25000/' slot.wg >wide.wg
    modes wide.wg --near 2.04 --tol 1e-4
    expect endless.tsv neff 2e-4 "$(cell modes.tsv neff)"
    expect endless.tsv z0_re 0.5% "$(cell modes.tsv z0_re)"
    sed -i s/10GHz/60GHz/ slot.wg
    modes slot.wg --tol 1e-4 2>warnings
    grep -q 'surface wave' warnings
}

@test "a parameter named frequency is still only that" {
    echo 'param frequency = 3' >>strip.wg
    wg-mesh strip.wg -D frequency=5 | wg-table >mesh.tsv
    expect mesh.tsv wavelength 0 1.55
    expect mesh.tsv frequency 0 5
}

@test "bad input is refused with its cause" {
    faulty() { # SED-SCRIPT MESSAGE
        sed "$1" coplanar.wg >bad.wg
        refuses 1 "$2" 'wg-mesh bad.wg -o bad.nc && wg-modes bad.nc'
    }
    faulty 's/10GHz/1e10/' 'bad.wg:2: a frequency of 1e+10 GHz is out of range'
    faulty 's/10GHz/3cm/' 'bad.wg:2: that is no frequency'
    faulty 's/frequency/wavelength/' 'bad.wg:2: that is no wavelength'
    faulty 's/^frequency.*/&\nwavelength 1.55/' 'bad.wg:3: give a wavelength or a frequency'
    faulty 's/6e7/-1/' 'bad.wg:4: conductivity= cannot be negative'
    faulty 's/x=-5:5/x=-5:12/' 'the signal is shorted'
    faulty 's/silver x=-5:5/gaas x=-5:5/' "'signal' must have an area, and a metal's conductivity="
}
