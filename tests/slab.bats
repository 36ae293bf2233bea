#!/usr/bin/env bats

load helpers

# random_stack SEED LAYERS LOSS: lossy films on 0 < y < 3; the parameter s scales all lengths.
random_stack() {
    awk -v state="$1" -v layers="$2" -v loss="$3" '
        function uniform() { state = state * 16807 % 2147483647; return state / 2147483647 }
        BEGIN {
            print "param s = 1\nwavelength 1.55*s"
            for (i = 0; i < 5; i++) uniform()
            for (i = 0; i < layers; i++) {
                printf "material m%d n=%.3f k=%.4f\n", i, 1.2 + 1.5 * uniform(), loss * (uniform() - 0.3)
                printf "layer m%d y=%.3f*s:3*s\n", i, i ? 3 * (i + 0.8 * uniform() - 0.4) / layers : 0
            }
        }'
}

# twins GAP K: two silicon films in oxide.
twins() {
    printf '%s\n' 'wavelength 1.55' "material silicon n=3.476 k=$2" 'material oxide n=1.444' \
        'background oxide' 'layer silicon y=-0.22:0 name=lower' "layer silicon y=$1:$1+0.22 name=upper"
}

# same FILE FILE TOLERANCE: two tables of numbers agree, and are not empty.
same() {
    [ -s "$1" ] && [ "$(wc -l <"$1")" = "$(wc -l <"$2")" ] || return
    paste "$1" "$2" | awk -v tolerance="$3" '
        /nan/ { exit 1 }
        { for (i = 1; i <= NF / 2; i++) if (($i - $(i + NF / 2))^2 > tolerance^2) { print; exit 1 } }'
}

# overlaps E H STEP <FIELDS: the largest departure of the integrals of E H / 2 from a unit matrix.
overlaps() {
    awk -F '\t' -v e="$1" -v h="$2" -v step="$3" '
        NR == 1 { for (i = 1; i <= NF; i++) at[$i] = i; next }
        { m = $at["order"]; k = n[m]++; E[m, k] = $at[e]; H[m, k] = $at[h] }
        END {
            if (m < 1) exit 1
            for (a = 0; a <= m; a++) for (b = 0; b <= m; b++) {
                sum = 0
                for (k = 0; k < n[a]; k++) sum += E[a, k] * H[b, k] * step / 2
                error = (sum * (e == "ey_re" ? -1 : 1) - (a == b))^2
                if (error > worst) worst = error
            }
            print sqrt(worst)
        }'
}

# The values of the next four tests are roots of the closed-form equations.
@test "a three-layer slab has its exact modes, TE before TM" {
    wg-slab slab.wg >out
    [ "$(wg-slab slab.wg -H -c polarization,order | tr -d '\t' | xargs)" = 'TE0 TE1 TE2 TM0 TM1 TM2' ]
    expect out neff 1e-10 1.94436078504 1.80393560383 1.56217804365 \
        1.93298984116 1.75876979769 1.49033594030
}

@test "loss and gain give opposite keff" {
    wg-slab slab.wg:d=0.5 -D k_film=0.1,-0.1 >out
    [ "$(rows out)" = 4 ]
    expect out neff 1e-10 1.76687059615 1.63968942590 1.76687059615 1.63968942590
    expect out keff 1e-10 0.093425340884 0.074278153247 -0.093425340884 -0.074278153247
    near "$(cell out l_prop)" '1.55 / (4 * pi * 0.093425340884)' 1e-9
}

@test "a very thin symmetric film guides" {
    wg-slab slab.wg:d=0.01,n_cover=1.45 >out
    expect out neff 1e-10 1.45048823403
    expect out cutoff_thickness 0 0 0
}

@test "leaky modes are found on request" {
    wg-slab leaky-slab.wg --leaky >out
    [ "$(rows out)" = 2 ]
    expect out neff 1e-10 2.80510765889 1.87792403745
    expect out keff 1e-6% 2.43152359e-5 3.20260562e-3
    [ "$(cell out kind)" = leaky ]
    wg-slab leaky-slab.wg --near 1.9 --polarization TM >out
    [ "$(rows out)" = 1 ]
    expect out neff 1e-10 1.87792403745
}

@test "a loss far below rounding falls as the barrier's exponential" {
    sed 's/-0.5:0/-T:0/; $a param T = 2' leaky-slab.wg >deep.wg
    wg-slab deep.wg --leaky --polarization TE --near 2.8 -D T=2,2.2 >out
    near "$(cell out keff 1) / $(cell out keff 0)" \
        "exp(-0.4 * 2 * pi / 1.55 * sqrt($(cell out neff)^2 - 1.45^2))" 0.01%
}

@test "no mode is a warning, and leaves the header" {
    run --separate-stderr -0 wg-slab leaky-slab.wg -c neff,power_silicon
    [ "$output" = $'neff\tpower_silicon' ]
    wg-slab leaky-slab.wg 2>&1 >/dev/null | grep -q 'leaky-slab.wg: warning: no mode'
}

@test "cut-offs and the ray angle have their closed forms" {
    wg-slab slab.wg >out
    local aperture='sqrt(1.99^2 - 1.45^2)' decay='sqrt(1.45^2 - 1)' thickness
    thickness=$(calc "(pi + atan2($decay, $aperture)) * 1.55 / (2 * pi * $aperture)")
    near "$(cell out cutoff_thickness 1)" "$thickness" 1e-10
    near "$(cell out cutoff_wavelength 1)" "1.55 * 1.5 / $thickness" 1e-10
    near "$(cell out cutoff_thickness 3)" \
        "atan2(1.99^2 * $decay, $aperture) * 1.55 / (2 * pi * $aperture)" 1e-10
    near "1.99 * cos($(cell out ray_angle) * pi / 180)" 1.94436078504 1e-10
    wg-slab slab.wg --polarization TE -D "d=$thickness*(1-1e-11),$thickness*(1+1e-11)" -H -c case >out
    [ "$(xargs <out)" = '0 1 1' ]
}

@test "a metal's face carries the surface plasmon, even near resonance" {
    printf '%s\n' 'wavelength 0.633' 'param e = -19' 'material metal eps=e' 'material host eps=4' \
        'background host' 'layer metal y=-inf:0' >face.wg
    wg-slab face.wg -D e=-19,-4.01 >out
    [ "$(rows out)" = 2 ]
    expect out neff 1e-9 'sqrt(19 * 4 / 15)' 'sqrt(4.01 * 4 / 0.01)'
    near "$(cell out power_metal)" '-16 / (19^2 - 16)' 1e-10
}

@test "both plasmons of a film of 2 nm obey its equation" {
    printf '%s\n' 'wavelength 1' 'material metal eps=-20' 'layer metal y=0:0.002' >film.wg
    wg-slab film.wg >out
    [ "$(rows out)" = 2 ]
    local row inside decay
    for row in 0 1; do
        inside=$(calc "sqrt($(cell out neff $row)^2 + 20)")
        decay=$(calc "exp(-2 * pi * 0.002 * $inside)")
        near "((1 - $decay) / (1 + $decay))^(2 * $row - 1) * $inside / 20" \
            "sqrt($(cell out neff $row)^2 - 1)" 1e-8
    done
}

@test "walls and anisotropy give the modes of a filled waveguide" {
    printf '%s\n' 'wavelength 1' 'material crystal nx=1.5 ny=1.7 nz=2' 'background crystal' \
        'window y=0:0.8' 'boundary bottom=electric top=electric' >plates.wg
    wg-slab plates.wg >out
    [ "$(rows out)" = 6 ]
    expect out neff 1e-10 'sqrt(2.25 - 0.625^2)' 'sqrt(2.25 - 1.25^2)' 1.7 \
        '1.7 * sqrt(1 - (0.625 / 2)^2)' '1.7 * sqrt(1 - (1.25 / 2)^2)'
    sed s/top=electric/top=magnetic/ plates.wg | wg-slab >out
    expect out neff 1e-10 'sqrt(2.25 - 0.3125^2)' 'sqrt(2.25 - 0.9375^2)'
}

@test "random multilayers agree with finite elements between walls" {
    local seed wall
    for seed in 1 2 3 4; do
        for wall in TE:electric TM:magnetic; do
            random_stack $seed 7 $((seed > 2))e-2 >random.wg
            printf '%s\n' 'window x=0:0.1 y=0:3' \
                "boundary left=${wall#*:} right=${wall#*:} bottom=electric top=magnetic" >>random.wg
            wg-slab random.wg --polarization "${wall%:*}" -n 3 -H -c neff,keff >exact
            wg-mesh random.wg | wg-modes -n 3 --tol 1e-9 | wg-table -c neff,keff | tail -n +2 >elements
            same exact elements 1e-8
        done
    done
}

@test "modes do not change when all lengths scale with the wavelength" {
    local loss
    for loss in 0 0.05; do
        random_stack 5 12 $loss >random.wg
        wg-slab random.wg --leaky -H -c neff,keff,ng,power_m3 >one
        wg-slab random.wg:s=7.3 --leaky -H -c neff,keff,ng,power_m3 >other
        same one other 1e-9
    done
}

@test "fields are orthogonal and carry unit power" {
    random_stack 6 9 0 >random.wg
    printf '%s\n' 'window y=0:3' 'boundary bottom=magnetic top=electric' >>random.wg
    # Midpoints of steps that divide every layer.
    wg-slab random.wg --view field --y 0.00025:2.99975:6000 -n 4 --polarization TE >te
    wg-slab random.wg --view field --y 0.00025:2.99975:6000 -n 4 --polarization TM >tm
    near "$(overlaps ex_re hy_re 0.0005 <te)" 0 1e-6
    near "$(overlaps ey_re hx_re 0.0005 <tm)" 0 1e-5
}

@test "the longitudinal fields obey Maxwell's equations" {
    wg-slab slab.wg --view field --order 1 --y 0.2999:0.3001:3 >out
    local rate='1.55 / (2 * pi) / 0.0002'
    near "376.730313668 * $(cell out hz_im 1)" "-($(cell out ex_re 2) - ($(cell out ex_re 0))) * $rate" 1e-4%
    near "1.99^2 * $(cell out ez_im 4) / 376.730313668" \
        "($(cell out hx_re 5) - ($(cell out hx_re 3))) * $rate" 1e-4%
}

@test "distant films split as the barrier's exponential, and share the power" {
    twins 1.5 0 | wg-slab --polarization TE >close
    twins 1.8 0 | wg-slab --polarization TE >far
    near "($(cell far neff 0) - $(cell far neff 1)) / ($(cell close neff 0) - $(cell close neff 1))" \
        "exp(-0.3 * 2 * pi / 1.55 * sqrt($(cell far neff)^2 - 1.444^2))" 0.3%
    near "$(cell far power_lower)" "$(cell far power_upper)" 1e-6
}

@test "films too distant to split keep two modes, with orthogonal fields and a warning" {
    local k
    for k in 0 0.01; do
        twins 500 $k | wg-slab -H -c neff,keff >pair 2>warning
        grep -q degenerate warning
        twins 500 $k | sed '$d' | wg-slab -H -c neff,keff | sed p >single
        same pair single 1e-11
    done
    twins 6 0 | wg-slab -q --polarization TE --view field --y -2:8:5001 >out
    near "$(overlaps ex_re hy_re 0.002 <out)" 0 1e-6
}

@test "counting nodes and searching the plane agree on 1000 layers" {
    awk 'BEGIN {
        print "wavelength 1.55\nparam k = 0\nmaterial high n=3 k=k\nmaterial low n=1.5"
        print "background low"
        for (i = 0; i < 500; i++) print "layer high y=" i / 10 ":" i / 10 + 0.04
    }' >long.wg
    wg-slab long.wg --polarization TE -H -c neff,ng >counted
    wg-slab long.wg:k=1e-10 --polarization TE -H -c neff,ng >searched
    holds "$(wc -l <counted) > 100"
    same counted searched 1e-8
}

@test "ng includes the dispersion of the materials" {
    printf '%s\n' 'wavelength 1.55' 'material film nx=2+0.1/wavelength ny=2.2-0.1*wavelength nz=3/wavelength k=0.02' \
        'material glass like=SiO2' 'layer glass y=-inf:0' 'layer film y=0:0.6' >film.wg
    local polarization
    for polarization in TE TM; do
        wg-slab film.wg --order 0 --polarization $polarization -D wavelength=1.5499:1.5501:3 >out
        near "$(cell out ng 1)" \
            "$(cell out neff 1) - 1.55 * ($(cell out neff 2) - $(cell out neff 0)) / 0.0002" 1e-6
    done
}

@test "a layer's power is the derivative of neff^2 by its permittivity" {
    wg-slab slab.wg --polarization TE --order 2 -D n_cover=0.9999,1.0001 >out
    wg-slab slab.wg --polarization TE --order 2 --view layers >shares
    [ "$(cell shares region 2)" = cover ]
    near "$(cell shares power 2)" "($(cell out neff 1)^2 - $(cell out neff 0)^2) / 0.0004" 1e-7
}

@test "--at cuts through rectangles, slopes and circles" {
    [ "$(wg-slab rib.wg --at 2 -c neff)" = "$(wg-slab rib.wg:D=0.5 --at -9 -c neff)" ]
    [ "$(wg-slab rib.wg --at 0 -c neff)" = "$(wg-slab rib.wg:D=1 -c neff)" ]
    wg-slab fibre.wg --at 0.36 --view layers >out
    expect out top 1e-12 -0.48 0.48
    wg-slab niobate.wg --at 0.6 --view layers >out
    expect out top 1e-10 0 '0.3 + 0.1 * sqrt(3)'
}

@test "cases, operands and names make the leading columns" {
    echo 'param order = 3' >>slab.wg
    wg-slab slab.wg slab.wg:d=1 -D d=2,3 --order 0 --polarization TM --csv \
        -c case,section,d,param_order,order -o out
    [ "$(xargs <out)" = 'case,section,d,param_order,order 0,0,2,3,0 0,1,1,3,0 1,0,3,3,0 1,1,1,3,0' ]
}

@test "what is no slab is refused" {
    refuses 1 'rib.wg: the section varies with x' 'wg-slab rib.wg'
    refuses 1 'bend.wg: this method cannot treat a bend' 'wg-slab bend.wg --at 0'
    refuses 1 rotated 'wg-slab niobate.wg:A=30 --at 0'
    refuses 1 graded 'sed s/n=1.99/n=1.99+y/ slab.wg | wg-slab'
    refuses 1 hyperbolic 'sed "s/n=1.99.*/eps=4 eps_zz=-3/" slab.wg | wg-slab'
    refuses 1 'mesh statement' '(cat slab.wg; echo mesh own.msh) | wg-slab'
    refuses 1 'outside the window' 'wg-slab corner.wg --at 2'
    refuses 1 "no parameter 'W'" 'wg-slab slab.wg -D W=1'
    refuses 1 "no column 'nef'" 'wg-slab slab.wg -c nef'
    refuses 2 'goes with --view field' 'wg-slab slab.wg --y 0:1:3'
    refuses 2 NAME=VALUE 'wg-slab slab.wg -D d'
}

@test "a slab that seems to be in nanometres is flagged, once in a sweep" {
    run -0 wg-slab slab.wg -n 1 -D d=220,230 -o slab.tsv
    [ "$output" = 'wg-slab: warning: slab.wg: no shape is thinner than 220; lengths are in micrometres, so write 220nm if you mean that' ]
}
