#!/usr/bin/env bats
# wg-plot. Its pictures are checked through their SVG: its text, and the data read back from it.
# shellcheck disable=SC2016

load helpers
load devices

# shows FILE TEXT...: the SVG is well formed, and has each text.
shows() {
    python3 -c 'import sys, xml.etree.ElementTree as tree
print("".join(tree.parse(sys.argv[1]).getroot().itertext()))' "$1" >text
    local text
    for text in "${@:2}"; do
        grep -qF -- "$text" text || { echo "$1 lacks: $text"; return 1; }
    done
}

# drawn SVG [X,Y]...: leaves what the picture shows in drawn.tsv.
drawn() {
    "$ROOT/tests/read-plot" "$@" >drawn.tsv
}

# values FILE COLUMN: all of a column, on one line.
values() {
    awk -F '\t' -v name="$2" 'NR == 1 { for (i = 1; i <= NF; i++) if ($i == name) column = i }
        NR > 1 { printf "%s%s", (NR > 2 ? " " : ""), $column }' "$1"
}

# follows COLUMN TOLERANCE FILE COLUMN: a column of drawn.tsv is that of the file, row for row.
follows() {
    local -a given
    read -ra given <<<"$(values "$3" "$4")"
    holds "$(rows drawn.tsv) == ${#given[@]} && ${#given[@]} > 1" && expect drawn.tsv "$1" "$2" "${given[@]}"
}

device() {
    kept device.nc 'wg-mesh strip.wg strip.wg:W=0.6 | wg-modes -n 2 --tol 1e-3 |
        wg-evolve -q --length all=2 --port left=-inf:0'
}

@test "each stage has its own picture, with units on the axes" {
    wg-mesh strip.wg | wg-plot -o mesh.svg
    shows mesh.svg 'refractive index' 'x (µm)' 'y (µm)' triangles
    wg-mesh strip.wg strip.wg:W=0.6 | wg-modes -n 2 --tol 1e-3 -o modes.nc
    wg-plot modes.nc -o modes.svg
    shows modes.svg 'Re Ex (V/µm)' 'Re Ey (V/µm)' 'section 1, mode 1'
    wg-pert modes.nc -e 'absorb silicon alpha=10' | wg-plot -o shifts.svg
    shows shifts.svg 'dalpha (1/cm)'
    wg-lsbr -q modes.nc | wg-plot -o junction.svg
    shows junction.svg '|S|' L1 R0
    wg-evolve -q modes.nc --length all=2 | wg-plot -o power.svg
    shows power.svg 'z (µm)' p_te p_tm
    wg-mesh controller.wg | wg-bias | wg-plot --size 600x400 -o static.svg
    shows static.svg potential 'static field' 'index change'
}

@test "a device from above, at any z, and as a matrix" {
    device
    wg-plot device.nc --view top -o top.svg
    shows top.svg 'z (µm)' 'x (µm)' 'summed over y'
    wg-plot device.nc -z 1,3 --field Hy --part abs -o cuts.svg
    shows cuts.svg 'z = 1 µm, section 0' 'z = 3 µm, section 1' '|Hy| (A/µm)'
    wg-plot device.nc --view scattering -o matrix.svg
    shows matrix.svg in1 out0
    refuses 1 'no field at z = 9' 'wg-plot device.nc -z 9'
    refuses 1 "not 'Bx'" 'wg-plot device.nc --field Bx'
}

@test "a sweep is drawn against what was swept, with a curve for each mode and other parameter" {
    wg-mesh "$BOX" -D eps=2,3 -D wavelength=1.3:1.6:4 | wg-modes -n 2 | wg-plot -o sweep.svg
    shows sweep.svg 'wavelength (µm)' neff 'mode 1, eps 3'
    wg-mesh "$BOX" | wg-modes -n 1 | wg-evolve --launch 0 --length 0=1:5:5 | wg-plot -o lengths.svg
    shows lengths.svg 'length_0 (µm)' p_tm
}

@test "the text picture has the mode where it is" {
    wg-mesh "$BOX" | wg-modes -n 1 | wg-plot --field intensity --format txt >picture.txt
    grep -qE '\.+:+-+=+\++\*+%+#+@+#+%+\*+\++=+-+:+\.+' picture.txt
}

@test "the format follows the name" {
    printf 'a b\n1 2\n2 3\n' >table
    wg-plot table -o out.png --size 640x480
    [ "$(od -An -tx1 -j 16 -N 8 out.png)" = ' 00 00 02 80 00 00 01 e0' ]
    wg-plot table -o out.PDF
    [ "$(head -c 4 out.PDF)" = %PDF ]
    wg-plot table | head -c 4 | grep -q PNG || [ "${PIPESTATUS[2]}" = 0 ]
    refuses 2 'must end in' 'wg-plot table -o out.jpg'
}

@test "titles, labels, names and cells stay text" {
    local text
    # shellcheck disable=SC1003 # one text ends in a backslash
    for text in '`touch ran`' "it's \"so\"; system('touch ran')" '<b>&amp; @x {/Bold a_b^c} 100%s \' \
        "=1+2 '' 3% Ge, 10%"' a\nb \101 \U+0041 $x #1 ]]>'; do
        printf 'x\t%s\tname\n1\t2\t%s\n2\t3\tother\n' "${text//\"/}" "${text//\"/}" >table.tsv
        wg-plot table.tsv --title "$text" --xlabel "$text" -o text.svg
        shows text.svg "$text"
        wg-plot table.tsv -x name -y x --ylabel "$text" -o bars.svg
        shows bars.svg "$text" other
        drawn bars.svg
        [ "$(cut -f 3 drawn.tsv | sed -n 2p)" = "${text//\"/}" ]
        wg-plot table.tsv --title "$text" --format txt >text.txt
    done
    cp strip.wg '`touch ran`.wg'
    wg-mesh '`touch ran`.wg' | wg-plot -o named.svg
    shows named.svg '`touch ran`.wg'
    [ ! -e ran ]
}

@test "nothing to draw is an error, and leaves no file" {
    printf 'a\tb\n1\tnan\n2\tnan\n' >empty.tsv
    refuses 1 'nothing to draw' 'wg-plot empty.tsv -x a -y b -o out.png'
    refuses 1 "no column 'c'" 'wg-plot empty.tsv -x a -y c -o out.png'
    refuses 1 'no mode to draw' 'wg-mesh air.wg | wg-modes -q | wg-plot -o out.png'
    refuses 1 'cannot run gnuplot' 'wg-mesh air.wg | PATH=$BUILT/bin wg-plot -o out.png'
    [ ! -e out.png ]
}

@test "--keep-going draws what a cut stream holds" {
    wg-mesh "$BOX" -D eps=2:3:4 | wg-modes -n 1 >whole.nc
    head -c -100 whole.nc >cut.nc
    run -1 wg-plot cut.nc -o cut.svg
    [ ! -e cut.svg ]
    run -1 wg-plot -k cut.nc -o cut.svg
    shows cut.svg eps neff
}

@test "curves pass through the table's points, each under its own name" {
    printf 'a b c\n1 2 5\n2 3.5 nan\n3 -1 4\n5 1 3\n' >table
    wg-plot table -x a -y b,c -o curves.svg
    drawn curves.svg
    [ "$(values drawn.tsv curve)" = 'b b b b c c c' ]
    expect drawn.tsv x 2e-3 1 2 3 5 1 3 5
    expect drawn.tsv y 2e-3 2 3.5 -1 1 5 4 3
    printf 'n error\n1 0.5\n30 2e-3\n0 1\n1000 7e-7\n' >table
    wg-plot table --logx --logy --points -o log.svg
    drawn log.svg
    expect drawn.tsv x 0.5% 1 30 1000
    expect drawn.tsv y 0.5% 0.5 2e-3 7e-7
}

@test "the curves of a sweep are its table, mode by mode and panel by panel" {
    wg-mesh "$BOX" -D eps=2:3:4 | wg-modes -n 2 -o sweep.nc
    wg-table sweep.nc -c mode,eps,neff,beta | sort -s -k 1,1n >table.tsv
    wg-plot sweep.nc -o sweep.svg
    drawn sweep.svg
    [ "$(cell drawn.tsv curve 3), $(cell drawn.tsv curve 4)" = 'mode 0, mode 1' ]
    follows x 1e-3 table.tsv eps
    follows y 1e-3 table.tsv neff
    wg-plot sweep.nc -x eps -y neff,beta -o two.svg
    drawn two.svg
    sed -i '/^0/d' drawn.tsv
    follows y 4e-3 table.tsv beta
}

@test "the power along a device is its table" {
    device
    wg-plot device.nc -x z -y p_te -o power.svg
    wg-table device.nc --view power >table.tsv
    drawn power.svg
    # Gnuplot leaves out a point that falls on the one before it.
    local row
    for row in 0 -1; do
        near "$(cell drawn.tsv y $((row < 0 ? $(rows drawn.tsv) - 1 : 0)))" \
            "$(cell table.tsv p_te $((row < 0 ? $(rows table.tsv) - 1 : 0)))" 1e-4
    done
    near "$(cell drawn.tsv x $(($(rows drawn.tsv) - 1)))" 4 2e-3
}

@test "bars have the table's heights over their own names, and none is left out" {
    printf 'glass,n\n3%% Ge,1.5\n10%%,-0.5\n100%%s,2\n' >table
    wg-plot table -x glass -y n -o bars.svg
    drawn bars.svg
    [ "$(values drawn.tsv x)" = '3% Ge 10% 100%s' ]
    expect drawn.tsv y 1e-3 1.5 -0.5 2
    seq 401 | awk 'BEGIN { print "name n" } { print "a" $1, $1 }' >table
    refuses 1 'limit of 400 bars' 'wg-plot table -x name -y n -o bars.svg'
}

@test "a map has each value at its place: of a table, a structure and a field" {
    printf 'x y v\n0 0 1\n1 0 2\n2 0 0.5\n0 1 3\n1 1 5\n2 1 4\n' | wg-plot -o grid.svg
    drawn grid.svg 0,0 1,0 2,0 0,1 1,1 2,1
    expect drawn.tsv value 0.05 1 2 0.5 3 5 4
    echo 'rect air x=0:0.25 y=0:0.11' >>strip.wg
    wg-mesh strip.wg | wg-plot -o index.svg
    drawn index.svg -0.1,0.05 0.1,0.05 0.1,-0.05 0.28,0
    expect drawn.tsv value 0.03 3.476 1 3.476 1.444
    wg-mesh strip.wg | wg-modes -n 1 --tol 1e-3 -o mode.nc
    wg-plot mode.nc --field Hy --part real -o field.svg
    wg-table mode.nc -x -0.15,0.05,0.3 -y -0.05,0.15 >table.tsv
    drawn field.svg {-0.15,0.05,0.3},-0.05 {-0.15,0.05,0.3},0.15
    follows value "0.03 * abs($(cell table.tsv hy_re))" table.tsv hy_re
}

@test "a long or a badly encoded text still gives a well-formed picture" {
    printf 'a b\n1 2\n2 3\n' >table
    wg-plot table --title "x$(printf 'é%.0s' {1..200})" --xlabel $'caf\xe9\x01\xef\xbf\xbf!' -o text.svg
    shows text.svg "x$(printf 'é%.0s' {1..149})" 'café  !'
}

@test "the user's choice of a terminal for gnuplot changes nothing" {
    wg-mesh strip.wg -o mesh.nc
    wg-plot mesh.nc -o plain.png
    for terminal in qt dumb 'no such'; do
        GNUTERM=$terminal wg-plot mesh.nc | cmp - plain.png
    done
}

@test "a column with a comma in its name can be chosen, quoted or not" {
    printf '"W, um","n, TE",n,"loss, dB"\n1,2,3,7\n2,4,5,8\n' >table.csv
    for names in 'n, TE,n' '"n, TE",n' 'N, te,N'; do
        wg-plot table.csv -x '"W, um"' -y "$names" -o chosen.svg
        drawn chosen.svg
        expect drawn.tsv y 2e-3 2 4 3 5
    done
    wg-plot table.csv -x 'W, um' -y n --by 'loss, dB' -o by.svg
    shows by.svg 'loss, dB 8'
}

@test "the triangles of a VTK file all face one way" {
    wg-mesh fibre.wg | wg-modes -n 1 --tol 1e-3 | wg-table --vtk |
        awk '/^[A-Z]/ { part = $1; count = 0; next }
             part == "POINTS" { x[count] = $1; y[count++] = $2 }
             part == "CELLS" { up[(x[$3] - x[$2]) * (y[$4] - y[$2]) > (x[$4] - x[$2]) * (y[$3] - y[$2])]++ }
             END { exit !(up[1] > 100 && !up[0]) }'
}
