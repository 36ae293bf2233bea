#!/usr/bin/env bats
# wg-plot on a file that uses z, before anything is solved.
# shellcheck disable=SC2016

load helpers
load devices

@test "an unsolved device is drawn from above and from the side" {
    z_file 'length 4' 'rect silicon x=-1:1 y=0:0.1 z=1:3' 'rect silicon x=0:0.25+z/8 y=0:0.2'
    wg-mesh d.wg | wg-plot -o d.svg
    for text in 'from above' 'from the side' '>o2<'; do grep -q "$text" d.svg; done
    "$ROOT/tests/read-plot" d.svg 0.5,0.15 0.5,-0.15 2,-0.15 >drawn.tsv
    # From above, the slab is half the height of the rib.
    expect drawn.tsv value 0.05 3.5 1.5 2.5 3.5 1.5 1.5
}

@test "the walls that are drawn are the device's, with its steps and without hidden ones" {
    mkdir spy
    printf '#!/bin/sh\ncat >script\necho picture\n' >spy/gnuplot
    chmod +x spy/gnuplot
    z_file 'length 4' 'rect silicon x=-0.25:0.25+z/8 y=0:0.2' 'rect silicon x=-0.1:0.1 y=0:0.2' \
        'layer oxide y=0:0.2 z=1:2'
    wg-mesh d.wg | PATH=$PWD/spy:$PATH wg-plot -o d.png
    awk '/^\$lines1/ { on = !seen++ } /^END/ { on = 0 } on && NF == 2' script | paste - - >lines
    awk 'function abs(v) { return v < 0 ? -v : v }
         $1 == $3 { if (abs($1 - 1) > 1e-4 && abs($1 - 2) > 1e-4) exit 1; steps += $4 - $2; next }
         { z = $1 < 0 ? 0 : $1 > 4 ? 4 : $1; along += $3 - $1
           if ((z > 1 && z < 2) || ($2 != -0.25 && abs($2 - 0.25 - z / 8) > 1e-6)) exit 1 }
         END { printf "steps\talong\n%g\t%g\n", steps, along }' lines >sums.tsv
    expect sums.tsv steps 1e-4 '0.625 + 0.75'
    expect sums.tsv along 1e-3 '2 * (3 + 2 * 0.48)'
}

@test "a picture can show a part, a chain, or the mesh of a port" {
    wg-mesh taper.wg strip.wg:W=2 taper.wg:W0=2,W1=1 -o chain.nc
    wg-plot chain.nc -z 0.5,2 --window -1.5:1.5 -o part.svg
    "$ROOT/tests/read-plot" part.svg 1,0.1 >drawn.tsv
    expect drawn.tsv value 0.05 3.476
    wg-plot chain.nc --section 1 -o port.svg
    grep -q triangles port.svg
    refuses 1 'two ends' 'wg-plot chain.nc -z 1'
    refuses 1 'must rise' 'wg-plot chain.nc -z 2,1'
}

@test "a solved device shows its light from above, or from the side" {
    wg-mesh slab-tip.wg | wg-modes | wg-evolve -o tip.nc
    wg-plot tip.nc -o top.svg
    grep -q 'summed over y' top.svg
    wg-plot tip.nc --view side -o side.svg
    "$ROOT/tests/read-plot" side.svg 0.5,0.02 >drawn.tsv
    wg-table tip.nc --view field -z 0.5 -x 0.05 -y 0.02 >field.tsv
    expect drawn.tsv value 5% "0.1 * (($(cell field.tsv ex_re)) ^ 2 + ($(cell field.tsv ex_im)) ^ 2)"
}
