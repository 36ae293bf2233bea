#!/usr/bin/env bats
# The Kerr coefficient. "Computed" values are those of an independent finite-element program.

load helpers

@test "a silicon strip has the computed gamma" {
    modes kerr.wg -n 2
    expect modes.tsv gamma 0.02% 199.06 52.96
}

@test "a plane wave has k0 n2 / area, and gamma gives way to a parameter" {
    cat >plane.wg <<'END'
wavelength 1.55
param gamma = 7
material glass n=1.5 n2=3e-20
background glass
window x=0:2 y=0:3
boundary left=magnetic right=magnetic bottom=electric top=electric
END
    modes plane.wg -n 1 --near 1.5
    expect modes.tsv result_gamma 1e-6% '2 * pi / 1.55e-6 * 3e-20 / 6e-12'
    expect modes.tsv gamma 0 7
}

@test "a weak fibre has k0 n2 / aeff, and a section with no n2 has no gamma" {
    printf 'wavelength 1.55\nmaterial a n=1.444 n2=2.6e-20\nmaterial b n=1.449 n2=2.6e-20\n' >weak.wg
    printf 'background a\nellipse b at=0,0 rx=4.1 ry=4\n' >>weak.wg
    modes weak.wg -n 1
    expect modes.tsv gamma 0.3% "2 * pi / 1.55e-6 * 2.6e-20 / ($(cell modes.tsv aeff) * 1e-12)"
    modes strip.wg -n 1 --tol 1e-2
    run -1 grep gamma modes.tsv
}
