#!/usr/bin/env bats
# wg-pert. "Computed" values are those of an independent finite-element program.

load helpers
load perturb

# A weak square guide, whose two modes are degenerate.
write_square() {
    cat >square.wg <<'END'
wavelength 1.3
material core n=2.205
material cladding n=2.2
background cladding
rect core x=-3:3 y=-3:3
END
}

@test "absorption and the nonreciprocal phase shift of a garnet strip (computed)" {
    solve garnet.wg -n 2
    shifts 'absorb garnet alpha=10'
    expect shifts.tsv dalpha 0.01% 8.8379 9.5242
    expect shifts.tsv dneff 0 0 0
    expect shifts.tsv nrps 0 0 0
    shifts 'absorb garnet alpha=-10'
    expect shifts.tsv dalpha 0.01% -8.8379 -9.5242
    shifts 'faraday garnet theta=3000 m=1,0,0'
    expect shifts.tsv nrps 0.1% 8.3947 -0.7028
    [ ! -s warnings ]
}

@test "a strip's derivatives by width, height and wavelength (computed), singly and all at once" {
    solve strip.wg -n 2
    shifts 'vary W'
    expect shifts.tsv dneff 0.01% 1.58267 0.68799
    shifts 'vary H by=0.001' 'vary wavelength by=0.002'
    expect shifts.tsv dneff 0.01% '3.71277e-3 - 2.07502e-3' '6.96749e-3 - 2.42174e-3'
    shifts 'vary all'
    [ "$(wg-table shifts.nc --mode 0 -H -c parameter | xargs)" = 'W H wavelength' ]
    expect shifts.tsv dneff 0.01% 1.58267 3.71277 -1.03751 0.68799 6.96749 -1.21087
}

@test "vary follows a slanted wall's angle" {
    slope_is_difference rotator.wg A 48 0.5 neff -n 2
}

@test "vary follows a fibre's radius, as the exact solution does" {
    solve fibre.wg -n 2
    shifts 'vary R'
    wg-fibre fibre.wg -D R=0.5999,0.6001 >exact.tsv
    local slope
    slope="($(cell exact.tsv neff 3) - $(cell exact.tsv neff 0)) / 0.0002"
    expect shifts.tsv dneff 0.01% "$slope" "$slope"
}

@test "vary follows a leaky mode's loss as its oxide thickens" {
    sed 's/-1\b/-T/; 2a param T = 1' leaky-wire.wg >wire.wg
    slope_is_difference wire.wg T 0.5 0.002 keff -n 1 --near 2.41 --tol 1e-8
}

@test "vary holds where the solver lays its own cells: in a wafer, and round a hollow core" {
    printf '%s\n' >chip.wg 'wavelength 1.55' 'param T = 0.3' 'material si n=3.476' 'material oxide n=1.444' \
        'rect oxide x=-300:300 y=-T:2' 'rect si x=-300:300 y=-500:-T' 'rect si x=-0.25:0.25 y=0:0.22 name=core'
    slope_is_difference chip.wg T 0.3 0.002 neff -n 1 --in core --tol 1e-7
    sed 's/r=15/r=R/; 2a param R = 15' capillary.wg >hole.wg
    slope_is_difference hole.wg R 15 0.05 keff -n 1 --near 0.9997 --tol 1e-8
}

@test "vary follows a bend's radius" {
    slope_is_difference bend.wg R 15 0.05 neff -n 1
    near "$(cell shifts.tsv dkeff)" "($(cell ends.tsv keff 1) - $(cell ends.tsv keff 0)) / 0.1" 0.1%
}

@test "vary follows a face that cuts an ellipse, a gap over a metal, and a crystal's axis" {
    cat >polished.wg <<'END'
wavelength 1.55
param C = 0.3
material glass n=2
material substrate n=1.45
ellipse glass at=0,0 rx=0.7 ry=0.5
layer substrate y=-inf:-C
END
    slope_is_difference polished.wg C 0.3 0.004 neff -n 2
    cat >gap.wg <<'END'
wavelength 1.55
param G = 0.03
material silver eps=-129 eps_loss=3.3
material silicon n=3.48
material oxide n=1.45
background oxide
layer silver y=-inf:0
circle silicon at=0,G+0.1 r=0.1
END
    slope_is_difference gap.wg G 0.03 0.0005 keff -n 1
    slope_is_difference niobate.wg A 30 0.5 neff -n 2
}

@test "the derivatives obey scaling, and that by the wavelength has the materials' dispersion" {
    solve strip.wg -n 1
    shifts 'vary W by=W*1e-3' 'vary H by=H*1e-3' 'vary wavelength by=wavelength*1e-3'
    expect shifts.tsv dneff 1e-8 0
    sed 's/n=3.476/like=Si/; s/n=1.444/like=SiO2/' strip.wg >dispersive.wg
    slope_is_difference dispersive.wg wavelength 1.55 0.005 neff -n 1
}

@test "raising a rib's top is lowering all its other horizontal boundaries" {
    solve rib.wg -n 2
    shifts 'move y=1'
    mv shifts.tsv top.tsv
    holds "$(cell top.tsv dneff) > 0.01"
    shifts 'move y=0 by=-1' 'move y=0.5 by=-1'
    expect shifts.tsv dneff 0.1% "$(cell top.tsv dneff 0)" "$(cell top.tsv dneff 1)"
}

@test "the moves of a wall, whole, in pieces or slanted, add up to the parameter that moves it" {
    solve strip.wg -n 2
    shifts 'move x=W/2'
    expect shifts.tsv dneff 0.01% 1.58267 0.68799
    shifts 'move y=H/2 x=-inf:0.07' 'move y=H/2 x=0.07:inf'
    expect shifts.tsv dneff 0.1% 3.71277 6.96749
    solve rotator.wg -n 1
    shifts 'vary W'
    mv shifts.tsv width.tsv
    shifts 'move from=W,0.1 to=W-1.2/tan(A*deg),1.3 by=sin(A*deg)'
    expect shifts.tsv dneff 0.1% "$(cell width.tsv dneff)"
}

@test "a change of index or of any entry of the tensor is that of the guide solved again" {
    local change
    solve rotator.wg -n 2
    wg-table modes.nc >before.tsv
    for change in eps_xx eps_xy eps_zz; do
        shifts "delta gaas $change=1e-4"
        sed "s/n=3.37/eps=3.37^2 $change=$([ $change = eps_xy ] || echo 3.37^2+)S/; 3a param S = 0" \
            rotator.wg >changed.wg
        wg-mesh changed.wg -D S=-1e-4,1e-4 | wg-modes -n 2 | wg-table >ends.tsv
        expect shifts.tsv dneff 0.1% "($(cell ends.tsv neff 2) - $(cell ends.tsv neff 0)) / 2" \
            "($(cell ends.tsv neff 3) - $(cell ends.tsv neff 1)) / 2"
    done
    shifts 'vary n_substrate by=1e-4'
    mv shifts.tsv varied.tsv
    shifts 'delta substrate n=1e-4 k=2e-4'
    expect shifts.tsv dneff 0.001% "$(cell varied.tsv dneff)"
    expect shifts.tsv dkeff 0.001% "2 * $(cell varied.tsv dneff)"
}

@test "rectangles that cut through elements add up to the whole, and changes may be graded" {
    solve garnet.wg -n 2
    shifts 'absorb garnet alpha=10 x=-inf:0.123' 'absorb garnet alpha=10 x=0.123:inf y=0:0.2' \
        'absorb alpha=10 x=0.123:0.4 y=0.2:0.6076'
    expect shifts.tsv dalpha 0.01% 8.8379 9.5242
    shifts 'absorb garnet alpha=10+20*x'
    expect shifts.tsv dalpha 0.01% 8.8379 9.5242
}

@test "in a lossy slab the shift is complex, and is that of the exact modes" {
    printf 'include slab.wg\nwindow x=0:0.1 y=-4:4\nboundary left=electric right=electric\n' >walled.wg
    solve walled.wg:d=0.5,k_film=0.1 -n 1
    shifts 'vary d'
    wg-slab slab.wg:k_film=0.1 -D d=0.4999,0.5001 --polarization TE --order 0 >exact.tsv
    expect shifts.tsv dneff 0.01% "($(cell exact.tsv neff 1) - $(cell exact.tsv neff 0)) / 0.0002"
    expect shifts.tsv dkeff 0.01% "($(cell exact.tsv keff 1) - $(cell exact.tsv keff 0)) / 0.0002"
}

@test "nrps flips with the magnetization, and a symmetric guide needs two polar domains for any" {
    solve garnet.wg -n 2
    shifts 'faraday garnet theta=3000 m=-equatorial'
    expect shifts.tsv nrps 0.1% -8.3947 0.7028
    shifts 'faraday garnet theta=3000 m=polar'
    expect shifts.tsv nrps 0.005 0 0
    shifts 'faraday garnet theta=3000 m=polar x=0:inf' 'faraday garnet theta=3000 m=-polar x=-inf:0'
    cat >domains.wg <<'END'
wavelength 1.3
material up n=2.302 faraday=3000 m=0,1,0
material down n=2.302 faraday=3000 m=0,-1,0
material substrate n=1.95
layer substrate y=-inf:0
rect down x=-0.4:0 y=0:0.6076
rect up x=0:0.4 y=0:0.6076
END
    # Solved outright: the sum over both modes, since the shift changes their order.
    modes domains.wg -n 2
    mv modes.tsv forward.tsv
    modes domains.wg -n 2 --backward
    near "$(cell shifts.tsv nrps 0) + $(cell shifts.tsv nrps 1)" \
        "1e4 * ($(cell forward.tsv beta 0) + $(cell forward.tsv beta 1) - $(cell modes.tsv beta 0) - $(cell modes.tsv beta 1))" 0.1%
}

@test "a weak square guide turns the polarization at the bulk rate times its confinement" {
    write_square
    solve square.wg -n 2
    wg-table modes.nc >modes.tsv
    shifts 'faraday core theta=100 m=longitudinal'
    local rate
    rate=$(calc "100 * pi / 180 * $(cell modes.tsv power_core)")
    wg-table shifts.nc --view couplings >couplings.tsv
    expect couplings.tsv kappa 0.2% "$rate" "$rate"
    expect couplings.tsv transfer 1e-3 1 1
    wg-evolve shifts.nc --length "0=$(calc "1e4 * pi / 6 / $rate")" | wg-table --view device >device.tsv
    expect device.tsv conversion 0.002 0.25
}

@test "wg-evolve shows the damping, and the beat that detuning spoils" {
    solve garnet.wg -n 2
    shifts 'absorb garnet alpha=10'
    wg-evolve shifts.nc --length 0=1000 | wg-table --view device >device.tsv
    expect device.tsv p_te 0.05% 'exp(-0.95242)'
    sed 's/0.6076/0.62/' garnet.wg >detuned.wg
    solve detuned.wg -n 2
    shifts 'faraday garnet theta=3000 m=longitudinal'
    wg-table shifts.nc --view couplings >couplings.tsv
    local length
    holds "$(cell couplings.tsv transfer) > 0.1 && $(cell couplings.tsv transfer) < 0.7"
    length=$(calc "1e4 * pi / sqrt(4 * $(cell couplings.tsv kappa)^2 + ($(cell couplings.tsv detuning))^2)")
    wg-evolve shifts.nc --length "0=$length,2*$length" | wg-table --view device >device.tsv
    expect device.tsv conversion 0.002 "$(cell couplings.tsv transfer)" 0
    wg-evolve shifts.nc --length "0=$length" | wg-plot -o beat.svg
    grep -q p_tm beat.svg
}

@test "degenerate modes that a change mixes get the indices of the guide solved again" {
    write_square
    solve square.wg -n 2
    shifts 'delta core eps_xy=1e-4'
    sed 's/n=2.205/n=2.205 eps_xy=1e-4/' square.wg >strained.wg
    modes strained.wg -n 2
    expect shifts.tsv dneff 1e-7 0 0
    near "$(wg-table shifts.nc -H -c neff_coupled | sort -r | xargs | tr ' ' -)" \
        "$(cell modes.tsv neff 0) - $(cell modes.tsv neff 1)" 0.5%
}

@test "tolerances add in quadrature, for neff and for l_pi" {
    solve strip.wg -n 2
    shifts 'tolerance W sigma=0.004' 'tolerance H sigma=0.002'
    wg-table shifts.nc --view shifts >shifts.tsv
    expect shifts.tsv neff_sigma 0.01% 'sqrt((0.004 * 1.58267)^2 + (0.002 * 3.71277)^2)'
    expect shifts.tsv l_pi_sigma 0.01% \
        '1.55 / 2 / (2.44537908 - 1.7702595)^2 * sqrt((0.004 * 0.89468)^2 + (0.002 * 3.25472)^2)'
}

@test "a change too large for first order is flagged, and a derivative is not" {
    solve strip.wg -n 2
    shifts 'vary W' 'delta silicon n=0.001'
    [ ! -s warnings ]
    shifts 'vary W by=0.1'
    grep -q 'too large for first order' warnings
    shifts 'delta oxide n=0.5 x=0.3:0.31 y=0:0.01'
    grep -q 'too large for first order' warnings
    shifts 'absorb silicon alpha=1 x=1:2'
    grep -q 'covers no part' warnings
}

@test "a parameter with no derivative is refused, or is nan in the table of all" {
    printf 'param T = 0\nmaterial coat n=2\nrect coat x=-W/2:W/2 y=H/2:H/2+T\n' >>strip.wg
    solve strip.wg -n 1
    refuses 1 'T opens a layer' 'wg-pert -e "vary T" modes.nc'
    shifts 'vary all'
    [ "$(cell shifts.tsv dneff 2)" = nan ]
    expect shifts.tsv dneff 0.01% 1.58267 3.71277
}

@test "--section perturbs one section of a device" {
    wg-mesh garnet.wg garnet.wg | wg-modes -n 2 | wg-pert --section 1 -e 'absorb garnet alpha=10' |
        wg-lsbr | wg-evolve --length all=1000 | wg-table --view device >device.tsv
    expect device.tsv p_te 0.05% 'exp(-0.95242)'
}

@test "faulty statements are refused by name and line" {
    solve strip.wg -n 1
    printf '# first\nvary W\nabsorb silicon\n' >faulty
    echo '# nothing' >empty
    refuses 1 'faulty:3:' 'wg-pert -f faulty modes.nc'
    refuses 1 'empty: there is no statement' 'wg-pert -f empty modes.nc'
    refuses 1 "no region 'silcon'" 'wg-pert -e "absorb silcon alpha=1" modes.nc'
    refuses 1 "no parameter 'w'" 'wg-pert -e "vary w" modes.nc'
    refuses 1 "unknown statement 'absorbs'" 'wg-pert -e "absorbs alpha=1" modes.nc'
    refuses 1 'no interface' 'wg-pert -e "move y=0.05" modes.nc'
    refuses 1 'm=sideways' 'wg-pert -e "faraday silicon theta=1 m=sideways" modes.nc'
    refuses 1 'delta needs a change' 'wg-pert -e "delta silicon" modes.nc'
    refuses 1 'no section 3' 'wg-pert --section 3 -e "vary W" modes.nc'
    wg-mesh strip.wg -o mesh.nc
    refuses 1 'wg-modes' 'wg-pert -e "vary W" mesh.nc'
    run -2 wg-pert modes.nc
}
