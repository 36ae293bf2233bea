#!/usr/bin/env bats
# wg-modes against reference values, with its default accuracy. Origins:
#   exact     roots of the closed-form equation
#   computed  an independent finite-element program at two resolutions, good to about 3 in the last
#             digit shown
#   our own   this solver, refined until it has settled, beside a published figure
#   a name    that publication's figure, as public benchmark suites quote it

load helpers
load solver

@test "silicon strip (computed)" {
    modes strip.wg
    matches 3e-8 2.44537908
    matches 3e-7 - 1.7702595
    expect modes.tsv te_fraction 3e-4 0.9834 0.0444
    expect modes.tsv ng 1.5e-4 4.0535 3.6471
    expect modes.tsv keff 0 0 0
}

@test "dielectric corner (Hadley, J. Lightwave Technol. 20, 1219, 2002)" {
    modes corner.wg
    matches 1e-8 2.65679692
}

@test "GaAs rib (our own at --tol 1e-9; Hadley has 3.413132)" {
    modes rib.wg
    matches 5e-8 3.4131321 3.4116082
}

@test "nanofibre (exact)" {
    modes fibre.wg
    matches 1e-11 1.23313688613 1.23313688613
}

@test "telecom fibre (exact)" {
    modes fibre.wg:R=4.1,n_core=1.4504,n_clad=1.4447
    matches 1e-11 1.44730804237 1.44730804237
    [ "$(rows modes.tsv)" = 2 ]
}

@test "garnet strip (computed)" {
    modes garnet.wg
    matches 3e-7 2.0478502 2.0478283
    holds "$(cell modes.tsv te_fraction 0) < 0.1 && $(cell modes.tsv te_fraction 1) > 0.9"
}

@test "niobate rib (computed)" {
    modes niobate.wg
    matches 3e-7 1.8982597
}

@test "niobate rib with a turned axis (computed)" {
    modes niobate.wg:A=30
    matches 3e-7 1.9256255
    expect modes.tsv te_fraction 3e-4 0.8867
}

@test "leaky wire (Bienstman et al., Opt. Quantum Electron. 38, 731, 2006)" {
    modes leaky-wire.wg --near 2.41
    matches 5e-7 2.412372
    expect modes.tsv keff 0.5% 2.9135e-8
    [ "$(cell modes.tsv kind)" = leaky ]
}

@test "six holes (computed by multipoles)" {
    modes six-holes.wg --near 1.4454
    matches 3e-10 1.4453952321 1.4453952321
    expect modes.tsv keff 0.5% 3.19453e-8 3.19453e-8
}

@test "bent nitride strip (computed)" {
    modes bend.wg
    matches 3e-7 1.6416954 1.5747197
    expect modes.tsv keff 0.5% 3.5328e-5 1.1121e-3
}

# The references have four decimals, as the fields at a metal's corners converge slowly.
@test "silver strip (computed)" {
    modes silver-strip.wg -n 2 --near 2.38
    expect modes.tsv neff 2e-4 2.3804 2.3801
    expect modes.tsv keff 0.5% 0.02783 0.02796
    honest 2e-4 2.3804 2.3801
}

@test "multimode ridge: seven TE modes (computed)" {
    modes mmi.wg -n 14
    polarization TM
    expect modes.tsv beta 3e-5 13.43989
    cp all.tsv modes.tsv
    polarization TE
    expect modes.tsv beta 3e-5 13.45631
    matches 3e-7 3.3195403 3.3120309 3.2994782 3.2818258 3.2589935
    matches 3e-6 - - - - - 3.230877 3.197348
    near "$(half_beat)" 103.20 0.5%
}

@test "multimode ridge, 3.7 um wide (computed)" {
    modes mmi.wg:W=3.7
    polarization TE
    near "$(half_beat)" 39.254 0.5%
    cp all.tsv modes.tsv
    polarization TM
    near "$(half_beat)" 42.226 0.5%
}

@test "cascaded rotator (computed)" {
    modes cascade.wg
    matches 3e-7 3.2507372
    matches 3e-6 - 3.242235
    expect modes.tsv l_pi 0.5% 88.2
    expect modes.tsv hybridity 0.01 0.18
    modes cascade.wg:W=2
    expect modes.tsv l_pi 0.5% 87.4
}

@test "GaAs rotator (computed)" {
    modes rotator.wg
    matches 3e-6 3.312735
    matches 3e-7 - 3.3103705
    expect modes.tsv l_pi 0.5% 327.8
    modes rotator.wg:W=2.4,A=54,n_substrate=3.324
    expect modes.tsv l_pi 0.5% 774.0
}

@test "InP rotator (computed)" {
    modes rotator-inp.wg
    matches 3e-7 3.2225956 3.2204532
    expect modes.tsv l_pi 0.5% 361.7
}

@test "rotator with two slants (computed)" {
    modes rotator-shallow.wg
    matches 3e-7 3.3299623 3.3279879
    expect modes.tsv l_pi 0.5% 392.5
    modes rotator-shallow.wg:d_right=1.57
    matches 3e-7 3.3302858 3.3282245
    expect modes.tsv l_pi 0.5% 376.0
}

@test "leaning silica guide: half-beat lengths of 12 and 60 cm (computed)" {
    modes silica.wg
    matches 3e-8 1.49365209 1.49364571
    expect modes.tsv l_pi 0.5% 121340
    modes silica.wg:S=1
    expect modes.tsv l_pi 0.5% 608200
}

@test "polarization controller without bias (computed)" {
    modes controller.wg -n 2
    matches 3e-7 3.3677583 3.3676672
}
