#!/usr/bin/env bats
# wg-plot. Its pictures are checked through the text of their SVG.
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
        '=1+2'; do
        printf 'x\t%s\tname\n1\t2\t%s\n2\t3\tother\n' "${text//\"/}" "${text//\"/}" >table.tsv
        wg-plot table.tsv --title "$text" --xlabel "$text" -o text.svg
        shows text.svg "${text//\'/’}"
        wg-plot table.tsv -x name -y x --ylabel "$text" -o bars.svg
        shows bars.svg "${text//\'/’}" other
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
