#!/usr/bin/env bats
# wg-modes with loss, gain, metals, tensors and graded indices, against closed forms.

load helpers
load solver

@test "a slab with loss or gain has its exact modes" {
    as_slab slab.wg:d=0.5,k_film=0.1
    expect modes.tsv keff 1e-6 0.074278153247
    # Power falls as exp(-2 k0 keff z).
    expect modes.tsv loss_db_cm 0.001% '20 / log(10) * 2 * pi / 1.55e-4 * 0.074278153247'
    as_slab slab.wg:d=0.5,k_film=-0.1
    expect modes.tsv keff 1e-6 -0.074278153247
}

@test "lossy modes are orthogonal in the unconjugated product only" {
    amended lossy.wg strip.wg 'material absorber n=3 k=0.3' 'rect absorber x=0.1:W/2 y=0:H/2'
    wg-mesh lossy.wg | wg-modes -n 2 -o modes.nc
    "$BUILT/tests/orthogonality" modes.nc >products.tsv
    expect products.tsv unconjugated 1e-6 0
    expect products.tsv power 1e-9 0
    holds "$(cell products.tsv conjugated) > 1e-3"
}

@test "a metal's surface plasmon has the index sqrt(eps / (eps + 1))" {
    section surface.wg 'material metal eps=-19 eps_loss=0.53' 'layer metal y=-inf:0'
    walled surface.wg TM
    modes walled.wg
    # The square of the index is a - i b.
    local a='(19 * 18 + 0.53^2) / (18^2 + 0.53^2)' b='0.53 / (18^2 + 0.53^2)' index
    index=$(calc "sqrt((sqrt(($a)^2 + ($b)^2) + $a) / 2)")
    matches 1e-11 "$index"
    expect modes.tsv keff 0.5% "$b / (2 * $index)"
}

@test "a thin metal film and a narrow gap have their exact plasmons" {
    for layers in 'glass gold' 'gold glass'; do
        section plasmon.wg 'material gold eps=-115 eps_loss=11.3' 'material glass n=1.444' \
            "background ${layers% *}" "layer ${layers#* } y=0:0.02"
        walled plasmon.wg TM
        modes walled.wg
        wg-slab plasmon.wg --polarization TM >exact.tsv
        agrees exact.tsv 1e-11
    done
}

@test "a slab of diagonal permittivity has its exact modes" {
    section crystal.wg 'material film nx=2.2 ny=2.1 nz=1.9' 'material oxide n=1.444' \
        'layer oxide y=-inf:0' 'layer film y=0:0.8'
    as_slab crystal.wg
}

# With the axis in the yz plane, Hx is exp(i s y) times a solution of the isotropic kind, with
# kappa^2 = det (eps_yy - n^2) / eps_yy^2 and the weight eps_yy / det on its slope, where det is
# (no ne)^2. So the first TM mode has tan(k0 kappa d / 2) = (decay / eps) det / (eps_yy kappa).
@test "a uniaxial slab with its axis tilted towards z matches its closed form, both ways" {
    section tilted.wg 'material film no=2.3 ne=1.9 axis=0,cos(35*deg),sin(35*deg)' \
        'material cladding n=1.5' 'background cladding' 'layer film y=0:0.4'
    local exact
    exact=$(awk 'BEGIN {
        pi = atan2(0, -1); det = (2.3 * 1.9)^2
        yy = 2.3^2 + (1.9^2 - 2.3^2) * cos(35 * pi / 180)^2
        low = 1.5; high = sqrt(yy)
        while (high - low > 1e-14) {
            n = (low + high) / 2; kappa = sqrt(det * (yy - n^2)) / yy
            if (pi / 1.55 * kappa * 0.4 > atan2(sqrt(n^2 - 2.25) / 2.25 * det, yy * kappa)) low = n
            else high = n
        }
        printf "%.13f", n }')
    walled tilted.wg TM
    modes walled.wg
    matches 1e-11 "$exact"
    modes walled.wg --backward
    matches 1e-11 "$exact"
}

@test "turning a crystal's axis in the plane leaves a round core's indices alone" {
    section round.wg 'param A = 0' 'material core no=2.2 ne=2 axis=cos(A*deg),sin(A*deg),0' \
        'circle core at=0,0 r=0.3'
    modes round.wg -n 2
    mv modes.tsv level.tsv
    modes round.wg:A=45 -n 2
    agrees level.tsv 1e-6
    expect modes.tsv te_fraction 1e-3 0.5 0.5
}

@test "a garnet strip's nonreciprocal phase shift, solved directly, is 8.395 rad/cm" {
    sed 's/n=2.302/& faraday=3000 m=1,0,0/' garnet.wg >magnetic.wg
    modes magnetic.wg -n 2 --backward
    mv modes.tsv backward.tsv
    modes magnetic.wg -n 2
    # The shift exceeds the birefringence, so TM comes first one way and second the other.
    holds "$(cell modes.tsv te_fraction 0) < 0.1 && $(cell backward.tsv te_fraction 1) < 0.1"
    near "1e4 * ($(cell modes.tsv beta 0) - $(cell backward.tsv beta 1))" 8.395 0.002
    near "1e4 * ($(cell modes.tsv beta 1) - $(cell backward.tsv beta 0))" -0.7028 0.002
    expect modes.tsv keff 0 0 0
}

# The core is so wide that it rotates light nearly as the bulk does.
@test "magnetization along z splits a fibre's pair by twice the Faraday rotation" {
    section faraday.wg 'material core n=2.2 faraday=1000 m=0,0,1' 'material cladding n=2.19' \
        'background cladding' 'circle core at=0,0 r=8'
    modes faraday.wg -n 2
    near "1e4 * ($(cell modes.tsv beta 0) - $(cell modes.tsv beta 1)) / 2 * 180 / pi" \
        "1000 * $(cell modes.tsv power_core)" 0.2%
    expect modes.tsv te_fraction 1e-3 0.5 0.5
}

# For eps = eps_0 + s (s + 1) sech^2(y / w) / (k0 w)^2, TE mode m has n^2 = eps_0 + ((s - m) / (k0 w))^2.
@test "a graded slab of sech-squared profile has its closed-form modes, with no window in y" {
    section graded.wg 'material glass eps=2.25+2.5*3.5*(wavelength/(2*pi*cosh(y)))^2' \
        'background glass'
    walled graded.wg TE
    modes walled.wg
    local unit='(1.55 / (2 * pi))^2'
    matches 1e-9 "sqrt(2.25 + 6.25 * $unit)" "sqrt(2.25 + 2.25 * $unit)" "sqrt(2.25 + 0.25 * $unit)"
    [ "$(rows modes.tsv)" = 3 ]
}

# In an endless parabola group g has n^2 = n0^2 - 2 g NA / (k0 a). That is the scalar value, but
# it is exact for TE01, which lies in the second group.
@test "a parabolic fibre has the mode groups of the harmonic oscillator" {
    section parabolic.wg 'material core eps=1.48^2-0.04*(x^2+y^2)/625' \
        'material cladding eps=1.48^2-0.04' 'background cladding' 'circle core at=0,0 r=25'
    modes parabolic.wg -n 6
    local step='2 * 0.2 * 1.55 / (2 * pi * 25)' first second
    first=$(calc "sqrt(1.48^2 - $step)")
    second=$(calc "sqrt(1.48^2 - 2 * $step)")
    expect modes.tsv neff 3e-6 "$first" "$first" "$second" "$second" "$second" "$second"
    matches 1e-9 - - "$second"
}
