#!/usr/bin/env bats
# wg-table: its views and exports.
# shellcheck disable=SC2016

load helpers
load devices

step() {
    kept step.nc "wg-mesh $BOX $BOX:eps=4 -D wavelength=1.5,1.55,1.6 | wg-modes -n 1 |
        wg-evolve --launch 0 --length 0=1 --length 1=2"
}

@test "columns, header, commas and selections" {
    step
    [ "$(wg-table step.nc -H --csv -c case,section,mode,kind --case 2 --section 1)" = 2,1,0,guided ]
    [ "$(wg-table step.nc -c section,triangles | head -n 1)" = $'section\ttriangles' ]
    wg-table step.nc -c wavelength,neff >modes.tsv
    expect modes.tsv neff 1e-6 "$(box_index 2.25 1.5)" "$(box_index 4 1.5)" "$(box_index 2.25)"
    refuses 1 "did you mean 'neff'" 'wg-table step.nc --view modes -c nef'
    refuses 2 "did you mean 'device'" 'wg-table step.nc --view devise'
    refuses 1 'no record has' 'wg-table step.nc --case 3'
    refuses 1 wg-pert 'wg-table step.nc --view shifts'
}

@test "a parameter with the name of a column does not hide it" {
    { cat "$BOX"; echo 'param neff = 7'; } >clash.wg
    wg-mesh clash.wg | wg-modes -n 1 | wg-table >modes.tsv
    expect modes.tsv param_neff 0 7
    expect modes.tsv neff 1e-6 "$(box_index 2.25)"
}

@test "the field view gives the box's mode in volts, amperes and watts" {
    wg-mesh "$BOX" | wg-modes -n 1 --tol 1e-9 | wg-table -x 0.5,1 -y 0.3 >field.tsv
    local n peak
    n=$(box_index 2.25) peak=$(calc "sqrt(2 * 376.730313668 / $(box_index 2.25))")
    expect field.tsv ey_re 0.01% "$peak / sqrt(2)" "$peak"
    expect field.tsv hx_re 0.01% "-$n * $peak / sqrt(2) / 376.730313668"
    expect field.tsv intensity 1e-4 0.5 1
    expect field.tsv ex_re 1e-3 0 0
}

@test "the light before a step is a standing wave, and is continuous across it" {
    step
    wg-table step.nc --case 1 -x 1 -y 0.5 -z "1-1.55/4/$(box_index 2.25),1,2.5" --view field |
        mlr --tsv put '$size = sqrt($ey_re ** 2 + $ey_im ** 2)' >wave.tsv
    expect wave.tsv section 0 0 1 1
    near "$(cell wave.tsv size 0) / $(cell wave.tsv size 1)" "$(box_index 4) / $(box_index 2.25)" 1e-5
    wg-table step.nc --case 1 -x 1 -y 0.5 -z 1 --section 0 >before.tsv
    expect before.tsv ey_re 1e-2 "$(cell wave.tsv ey_re 1)"
    expect before.tsv hx_im 1e-4 "$(cell wave.tsv hx_im 1)"
    refuses 1 'no field at z = 4' 'wg-table step.nc -z 4'
}

@test "scikit-rf reads the Touchstone file: ports named, frequencies rising, phases delayed" {
    step
    wg-table step.nc --touchstone -o step.s2p
    /usr/bin/python3 - "$(box_index 2.25)" "$(box_index 4)" <<'END'
import sys
import numpy, skrf
left, right = map(float, sys.argv[1:])
network = skrf.Network("step.s2p")
assert network.port_names == ["in0", "out0"], network.port_names
assert numpy.allclose(network.f, 299792458e6 / numpy.array([1.6, 1.55, 1.5]))
delay = numpy.exp(-2j * numpy.pi / 1.55 * numpy.array([left, 2 * right]))
through = 2 * (left * right) ** 0.5
step = numpy.array([[left - right, through], [through, right - left]]) / (left + right)
assert numpy.allclose(network.s[1], step * numpy.outer(delay, delay), atol=1e-4), network.s[1]
END
    refuses 1 'must end in .s2p' 'wg-table step.nc --touchstone -o step.s4p'
    refuses 1 'sweep only the wavelength' 'cat step.nc step.nc | wg-table --touchstone'
}

@test "Touchstone with six ports has the entries of the scattering view" {
    wg-mesh "$BOX" "$BOX:eps=4" | wg-modes -n 3 | wg-evolve --launch 0 --length all=1 -o wide.nc
    wg-table wide.nc --touchstone -o wide.s6p
    wg-table wide.nc --view scattering -H -c from,to,s,s_phase >entries.tsv
    /usr/bin/python3 - <<'END'
import cmath, skrf
network = skrf.Network("wide.s6p")
rows = [line.split() for line in open("entries.tsv")]
assert len(rows) == 36
for source, target, size, phase in rows:
    entry = network.s[0, network.port_names.index(target), network.port_names.index(source)]
    assert abs(entry - cmath.rect(float(size), float(phase))) < 1e-9
END
}

@test "the VTK file covers the box, and its fields carry the power" {
    step
    # Prints the area of the triangles, and the flux through them.
    measure() {
        awk '/^[A-Z]/ { block = $1 == "VECTORS" ? $2 : $1; sub(/_0$/, "", block); n = 0; next }
             block == "CELLS" { for (k = 0; k < 3; k++) corner[n, k] = $(k + 2); cells = ++n; next }
             { x[block, n] = $1; y[block, n++] = $2 }
             function flux(p, part) { return x["E" part, p] * y["H" part, p] - y["E" part, p] * x["H" part, p] }
             END { for (c = 0; c < cells; c++) {
                       for (k = 0; k < 3; k++) { u[k] = x["POINTS", corner[c, k]]; v[k] = y["POINTS", corner[c, k]] }
                       size = sqrt(((u[1] - u[0]) * (v[2] - v[0]) - (u[2] - u[0]) * (v[1] - v[0])) ^ 2) / 2
                       area += size
                       for (k = 0; k < 3; k++) power += size * (flux(corner[c, k], "_re") + flux(corner[c, k], "_im")) / 6 }
                   print "area\tpower"; print area "\t" power }'
    }
    wg-table step.nc --case 1 --section 1 --vtk | measure >mode.tsv
    expect mode.tsv area 1e-5 2
    expect mode.tsv power 0.005 1
    wg-table step.nc --case 1 --vtk -z 2 | measure >light.tsv
    expect light.tsv power 0.005 0.977
    refuses 1 'one case' 'wg-table step.nc --vtk -o all.vtk'
    [ ! -e all.vtk ]
}

@test "--keep-going keeps the rows of a stream that is cut short" {
    step
    head -c -100 step.nc >cut.nc
    run -1 wg-table cut.nc --view device -o lost.tsv
    [ ! -e lost.tsv ]
    run -1 wg-table -k cut.nc --view device -o kept.tsv
    [ "$(rows kept.tsv)" = 2 ]
}
