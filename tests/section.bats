#!/usr/bin/env bats
# The section language: as people type and save it, what is refused, and its limits.

load helpers

# section LINE...: writes s.wg, in which these lines start at line 4.
section() {
    printf '%s\n' 'wavelength 1.55' 'param W = 0.5' 'material si n=3.48' "$@" >s.wg
}

# faulty TEXT LINE...: the last of these lines is refused. wg-slab has the same reader as wg-mesh,
# and starts sooner.
faulty() {
    section "${@:2}"
    refuses 1 "$1" 'wg-slab s.wg'
    grep -q "^wg-slab: s.wg:$(($# + 2)): " refusal.err
}

# same FILE: it gives the table of plain.wg.
same() {
    wg-slab "$1" | cmp - plain.tsv
}

plain() {
    printf '%s\n' '# Café, 220 nm' 'wavelength 1.55' 'param épaisseur = 0.22' \
        'material cœur n=3.48' 'material ox like=SiO2' 'layer ox y=-inf:-0.1' \
        'layer cœur y=-0.1:épaisseur-0.1' >plain.wg
    wg-slab plain.wg >plain.tsv
    [ "$(rows plain.tsv)" = 2 ]
    [ "$(cell plain.tsv épaisseur)" = 0.22 ]
}

@test "any encoding and any line ending give the same result" {
    plain
    for encoding in UTF-16 UTF-16LE UTF-16BE UTF-32 WINDOWS-1252; do
        sed 's/$/\r/' plain.wg | iconv -f UTF-8 -t $encoding >other.wg
        same other.wg
    done
    same <(printf '\xef\xbb\xbf' && cat plain.wg)
    same <(printf '# \x81\x8d \xe9 in a code page\n' && cat plain.wg)
    same <(tr '\n' '\r' <plain.wg)
    same <(sed G plain.wg | head -c -2)
}

@test "tabs, spaces, letter case, units and pasted signs give the same result" {
    plain
    same <(sed 's/ /\t/g; s/^/\t/; s/$/  # note/' plain.wg)
    same <(sed 's/\([=:]\)/ \1 /g' plain.wg)
    same <(sed 's/^[a-z]* /\U&/; s/ [a-z]*=/\U&/; s/inf/Inf/; s/SiO2/sio2/' plain.wg)
    same <(sed 's/ /\xc2\xa0/g; s/-/\xe2\x88\x92/g' plain.wg)
    same <(sed 's/-/\xe2\x80\x93/g' plain.wg)
    same <(sed 's/1.55/= 1550nm/; s/0.22/220 NM/; s/-0.1:/-100 nm:/; s/0.1$/0.1µm/' plain.wg)
}

@test "names beyond ASCII pass through a record" {
    plain
    wg-mesh plain.wg -D épaisseur=0.3 | wg-table >mesh.tsv
    expect mesh.tsv épaisseur 0 0.3
    holds "$(cell mesh.tsv area_cœur) > 0"
}

@test "expressions have the usual precedence, functions and units" {
    section 'param a = -2^2 + 2**3^2' 'param b = log(exp(2)) + log10(1e3) + SQRT(16)' \
        'param c = W < 1 ? max(W, 2, 1) : 7' 'param d = 1cm + 1mm + 1um + 1nm' \
        'param e = erf(1) + floor(2.7) + ceil(2.2)' 'param f = sin(30*deg) + cos(PI) + wavelength' \
        'layer si y=0:W'
    wg-slab s.wg >t.tsv
    for pair in a=508 b=9 c=2 d=11001.001 e=5.84270079295 f=1.05; do
        expect t.tsv "${pair%=*}" 1e-10 "${pair#*=}"
    done
}

@test "-D overrides a parameter, later ones follow, and an operand wins" {
    section 'param H = W / 2' 'layer si y=0:H'
    wg-slab s.wg s.wg:W=0.3 -D W=$'0.6\xe2\x88\x920.2' --polarization TE --order 0 >t.tsv
    expect t.tsv H 1e-12 0.2 0.15
}

@test "a decimal comma is named as the cause" {
    for line in 'param A = 0,5' 'param A = (0,5)*2' 'rect si x=0:0,5 y=0:1' 'material a n=3,48' \
        'polygon si 0,0 1,5,0 0,1' 'length 1,5'; do
        faulty 'write decimals with a point' "$line"
    done
    refuses 1 'decimal points' 'wg-slab slab.wg:d=0,5'
}

@test "lengths in other units than micrometres are noticed" {
    refuses 1 'write 1550nm' 'echo wavelength 1550 | wg-slab'
    refuses 1 'lengths are in micrometres' 'echo wavelength 1.55e-6 | wg-slab'
    refuses 1 'write 1550nm' 'printf "param vacuum=1550\nwavelength vacuum" | wg-slab'
    refuses 1 '1550 from the command line' 'echo wavelength 1.55um | wg-slab -D wavelength=1550'
    section 'layer si y=0:220e-9'
    refuses 1 'lengths are in micrometres' 'wg-slab s.wg'
    section 'rect si x=0:500 y=0:220'
    wg-mesh s.wg -o big.nc 2>warning
    grep -q 'warning: s.wg: .* write 220nm' warning
    printf 'wavelength 300um\nmaterial si n=3.42\nlayer si y=0:40\n' >terahertz.wg
    wg-slab terahertz.wg -D wavelength=400 >t.tsv
    expect t.tsv wavelength 0 400
}

@test "a misspelt word gets the right one" {
    faulty "did you mean 'rect'?" 'retc si x=0:1 y=0:1'
    faulty "did you mean 'rect'?" 'rectangle si x=0:1 y=0:1'
    faulty "did you mean 'si'?" 'layer Si y=0:1'
    faulty "did you mean 'W'?" 'layer si y=0:w'
    faulty "did you mean 'sqrt'?" 'layer si y=0:sqr(2)'
    faulty "did you mean 'radius'?" 'bend raduis=5'
    faulty "did you mean 'electric'?" 'boundary all=eletric'
    faulty "did you mean 'SiO2'?" 'material a like=Si02'
    faulty 'param NAME = VALUE' 'H = 3'
    refuses 1 "no parameter 'w' is declared; did you mean 'W'?" 'wg-mesh strip.wg -D w=1'
    refuses 1 "no parameter 'Q' is declared" 'wg-slab slab.wg:Q=1'
}

@test "slips of syntax are named" {
    faulty 'parted by spaces, not commas' 'rect si x=0:1, y=0:1'
    faulty 'goes in parentheses' 'layer si y=0:W / 2'
    faulty 'parentheses do not match' 'layer si y=0:(W'
    faulty 'runs backwards' 'layer si y=1:0'
    faulty 'rect needs y=' 'rect si x=0:1'
    faulty 'loss is given by k=' 'material a n=3+0.1i'
    faulty "has an '='" 'material a n=(x=3)'
    faulty 'angles are in degrees' 'trapezoid si x=0:1 y=0:1 left=60*deg'
    faulty 'already declared at s.wg:3' 'material si n=2'
    faulty 'is not a name' 'layer si y=0:1 name="=1+1"'
    refuses 1 'no wavelength statement' 'wg-slab /dev/null'
    refuses 1 'not a text file' 'gzip <slab.wg | wg-slab'
}

@test "values that are not finite are refused, unless inf is written" {
    faulty 'not finite' 'param A = 1/0'
    faulty 'not finite' 'layer si y=0:1e999'
    faulty 'not a number' 'param A = sqrt(-1)'
    faulty 'not finite' 'material a n=inf'
    faulty 'permittivity must lie' 'material a n=2 eps_xy=1e300'
    section 'param R = inf' 'param C = 0' 'layer si y=-R:0' 'bend radius=1/C'
    wg-mesh s.wg -o s.nc
    ncdump -v curvature s.nc | grep 'curvature = 0 ;'
}

@test "a polygon may touch itself, but not cross" {
    faulty 'crosses itself, at its sides 1 and 3' 'polygon si 0,0 1,1 1,0 0,1'
    faulty 'crosses itself, at a corner' 'polygon si 0,0 1,1 2,2 2,0 1,1 0,2'
    section 'polygon si (0,0) (3,0) (3,3) (0,3) (0,0) (1,1) (1,2) (2,2) (2,1) (1,1)'
    wg-mesh s.wg | wg-table >mesh.tsv
    expect mesh.tsv area_si 1e-9 8
}

@test "includes are found beside the file that names them, and loops are refused" {
    mkdir parts
    echo 'include "a layer.wg"' >parts/outer.wg
    echo 'rect si x=0:1 y=0:W' >'parts/a layer.wg'
    section 'include parts/outer.wg'
    wg-mesh s.wg -o s.nc
    rm -r parts
    wg-modes -q -n 1 --order 2 s.nc | wg-table >t.tsv
    holds "$(cell t.tsv neff) > 3"
    faulty 'include loop' 'include s.wg'
    section 'include ./s.wg'
    refuses 1 'include loop' 'wg-slab s.wg'
    faulty 'gone.wg: No such file' 'include gone.wg'
}

@test "sections of different wavelengths make no device" {
    cp "$ROOT/tests/data/small.wg" .
    wg-mesh small.wg small.wg:wavelength=1.3 | wg-modes -q -n 1 --order 2 -o two.nc
    refuses 1 'section 1 has the wavelength 1.3, but section 0 has 1.55' 'wg-lsbr two.nc'
}

@test "what is beyond a limit is refused" {
    section "$(seq -f 'layer si y=0:%g' 2001)"
    refuses 1 's.wg:2004: more than the limit of 2000 shapes' 'wg-slab s.wg'
    section "$(seq -f 'param p%g = 1' 1000)"
    refuses 1 'limit of 1000 parameters' 'wg-slab s.wg'
    faulty '3 to 2000 corners' "polygon si $(seq -s ' ' -f '%g,0' 2001)"
    faulty 'limit of 1500 bytes' "param A = $(seq -s + 1000)"
    faulty 'beyond the limit of 1e+06 um' 'layer si y=0:2e6'
    faulty 'limit of 8 MB' 'include /dev/zero'
    head -c 1000000 /dev/zero | tr '\0' '\n' >blank.wg
    section "$(seq -f 'include blank.wg # %g' 100)"
    refuses 1 'limit of 8 MB' 'wg-slab s.wg'
    section 'rect si x=0:2e5 y=0:1'
    refuses 1 'wavelengths across, over the limit' 'wg-mesh s.wg'
    refuses 2 'more than the limit of 10000000' 'wg-slab slab.wg -D d=1:2:10000 -D wavelength=1:2:10000'
}

@test "a name or title stays text in records, pictures and exports" {
    # shellcheck disable=SC2016 # nothing must expand these
    local name='=`touch ran`"'\''$(touch ran)<b>&.wg'
    cp "$ROOT/tests/data/small.wg" "./$name"
    wg-mesh "$name" "$name" | wg-modes -q -n 1 --order 2 | wg-lsbr -q |
        wg-evolve -q --launch 0 --length all=1 -o device.nc
    ncdump -h device.nc | grep 'source_0_path = "=.touch ran'
    wg-plot --view structure device.nc -o structure.svg
    grep '=.touch ran.*&lt;b>&amp;' structure.svg
    wg-plot device.nc --title "$name"$'\nsystem("touch ran")' -o power.svg
    grep 'system("touch ran")' power.svg
    { wg-table --csv device.nc && wg-table --touchstone device.nc; } >exports
    run -1 grep 'touch ran' exports
    refuses 2 'should be NAME=' 'wg-evolve --port @a=0:1 device.nc'
    [ ! -e ran ]
}

@test "a section with no shapes is its background" {
    wg-mesh air.wg | wg-table >mesh.tsv
    holds "$(cell mesh.tsv area_air) > 0"
}

@test "a mesh file is never run as a script" {
    echo 'Printf("ran") > "ran.txt";' >script.msh
    section 'mesh script.msh'
    refuses 1 'not a Gmsh mesh' 'wg-mesh s.wg'
    [ ! -e ran.txt ]
}

@test "a perturbation file may be saved in the same ways" {
    wg-mesh "$ROOT/tests/data/small.wg" | wg-modes -q -n 1 --order 2 -o modes.nc
    printf 'absorb core alpha=1.5 x=-1:0.3\nvary W by=-0.001\n' >plain.txt
    printf '# é\r\nABSORB\tcore  Alpha = 1.5 x=−1:300nm\r\n\r\nVary W by=−1 nm' | iconv -f UTF-8 -t UTF-16 >other.txt
    wg-pert -f plain.txt modes.nc | wg-table >plain.tsv
    holds "$(cell plain.tsv dalpha) > 0 && $(cell plain.tsv dneff) < 0"
    wg-pert -f other.txt modes.nc | wg-table | cmp - plain.tsv
}
