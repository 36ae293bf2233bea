#!/usr/bin/env bats
# wg-heat. "Computed" values are those of an independent finite-element program.

load helpers
load perturb

# A wall 2 um wide of two layers under a heated one. The optical walls leave one plane wave.
write_wall() {
    cat >wall.wg <<'END'
wavelength 1.55
param P = 0
param T = 0
param H = 1
param K = 2
material low n=1.5 thermal_conductivity=K
material middle n=1.5 thermal_conductivity=50
material high n=1.5 thermal_conductivity=4 dn_dt=1e-5
layer low y=0:H
layer middle y=H:3
layer high y=3:4
window x=0:2 y=0:4
boundary left=magnetic right=magnetic bottom=electric top=electric
heat high power=P
sink y=0 rise=T
END
}

# One layer, heated throughout and cooled from below: its time is rho c L^2 / k = 6 us.
write_slab() {
    cat >slab.wg <<'END'
wavelength 1.55
param P = 0
param T = 0
material glass n=1.5 thermal_conductivity=1 density=2000 heat_capacity=750 dn_dt=1e-5
background glass
window x=0:1 y=0:2
boundary left=magnetic right=magnetic bottom=electric top=electric
heat glass power=P
sink y=0 rise=T
END
}

# heated OPERAND [FLAG]...: leaves the record in heated.nc, and its mesh view in mesh.tsv.
heated() {
    wg-mesh "$@" | wg-heat -o heated.nc
    wg-table heated.nc >mesh.tsv
}

@test "a layered wall has the rises and the flux of its resistances in series" {
    write_wall
    heated wall.wg:P=6,T=5
    expect mesh.tsv rise_low 1e-9 '5 + 3 * 0.5 / 2'
    expect mesh.tsv rise_high 1e-9 '5 + 3 * (1 / 2 + 2 / 50 + 1 / 4 / 3)'
    wg-table heated.nc -x 0.7 -y 2,3.5 >heat.tsv
    expect heat.tsv rise 1e-9 '5 + 3 * (1 / 2 + 1 / 50)'
    expect heat.tsv qy 1e-9 -3 -1.5
    expect heat.tsv dn_x 1e-13 0 '1e-5 * (5 + 3 * (1 / 2 + 2 / 50 + 0.375 / 4))'
}

@test "buried line sources have the rise of their images, within the stated error" {
    cat >buried.wg <<'END'
wavelength 1.55
param A = 1
param B = 0
material soil n=1.5 thermal_conductivity=1.4
layer soil y=-inf:0
circle soil at=0,-3 r=0.5 name=first
circle soil at=40,-5 r=1 name=second
window x=-2:2 y=-5:-1
heat first power=A
heat second power=B
sink y=0
END
    heated buried.wg -D B=0,2
    own='(log(2 * 3 / 0.5) + 0.25) / (2 * pi * 1.4)'
    mutual='log((40^2 + 8^2) / (40^2 + 2^2)) / (4 * pi * 1.4)'
    expect mesh.tsv rise_first "$(cell mesh.tsv rise_err)" "$own"
    holds "$(cell mesh.tsv rise_err) < 2e-4 * $own"
    expect mesh.tsv rise_first 0.01% "$own" "$own + 2 * $mutual"
    expect mesh.tsv rise_second 0.05% "$mutual" "$mutual + 2 * (log(10) + 0.25) / (2 * pi * 1.4)"
}

@test "a graded conductivity gives the logarithm, and only heat sees it" {
    write_wall
    sed -i 's/thermal_conductivity=K/thermal_conductivity=(1 + y)/' wall.wg
    heated wall.wg:P=2
    wg-table heated.nc -x 1 -y 1 >heat.tsv
    expect heat.tsv rise 0.01% 'log(2)'
}

@test "the heater's rise, power and speed are the computed ones" {
    heated heater.wg:P=1
    expect mesh.tsv rise_core 0.02% 0.17236
    wg-modes -q --in core -n 1 heated.nc -o modes.nc
    shifts 'vary P'
    expect shifts.tsv dneff 0.02% 3.4616e-5
    expect shifts.tsv p_pi 0.02% 22.388
    expect shifts.tsv tau 0.02% 8.430
    expect shifts.tsv f_3db 0.02% 19.176
    for view in heat structure; do
        wg-plot --view $view --format svg modes.nc | grep -c '</svg>'
    done
    wg-table --vtk heated.nc | grep -ac 'rise'
}

@test "a slab follows a step of its power, or of its sink, by the closed forms" {
    write_slab
    wg-mesh slab.wg | wg-heat | wg-modes -n 1 --near 1.5 -o modes.nc
    wg-pert -e 'vary P by=0.5' modes.nc -o step.nc
    wg-table step.nc >shifts.tsv
    expect shifts.tsv p_pi 1e-4% '1.55e-3 / (2 * 1e-5 * 2 / 3)'
    rest() { # TIME POWER: what the mean lacks, as a sum over the slab's modes
        awk -v t="$1" -v p="$2" 'BEGIN { for (n = 1; n < 9999; n += 2) {
            m = n * atan2(1, 0); sum += (p == 4 ? 6 : 2) / m^p * exp(-m^2 * t / 6) }
            printf "%.12g", sum }'
    }
    near "$(rest "$(cell shifts.tsv tau)" 4)" 'exp(-1)' 1e-5
    wg-table step.nc --view step -x 0.3,2,20 >step.tsv
    expect step.tsv response 1e-4 "1 - $(rest 0.3 4)" "1 - $(rest 2 4)" "1 - $(rest 20 4)"
    wg-table step.nc --view response -x "0,$(cell shifts.tsv f_3db)" >response.tsv
    expect response.tsv amplitude 1e-6 1 'sqrt(0.5)'
    wg-pert -e 'vary T' modes.nc | wg-table >shifts.tsv
    [ "$(cell shifts.tsv p_pi)" = nan ]
    near "$(rest "$(cell shifts.tsv tau)" 2)" 'exp(-1)' 1e-4
    wg-plot --view step --format svg step.nc | grep -c 'response'
}

@test "vary follows a thickness and a conductivity through the temperature" {
    write_wall
    wg-mesh wall.wg:P=6 | wg-heat | wg-modes -n 1 --near 1.5 -o modes.nc
    for name in H K; do
        shifts "vary $name"
        slope=$([ $name = H ] && echo '3 * (1 / 2 - 1 / 50)' || echo '-3 / 4')
        expect shifts.tsv dneff 0.2% "$slope * 1e-5 / 4"
        [ "$(cell shifts.tsv p_pi)" = nan ]
    done
}

@test "a sweep of the power solves once, and a missing density costs only the times" {
    write_wall
    wg-mesh wall.wg -D P=1:3:3 | wg-heat -v 2>log | wg-modes -n 1 --near 1.5 -o modes.nc
    [ "$(grep -c 'solving for' log)" = 1 ]
    wg-pert -e 'vary P' modes.nc 2>warning | wg-table >shifts.tsv
    grep -q "wall.wg:.*needs density=" warning
    [ "$(cell shifts.tsv tau)" = nan ]
    holds "$(cell shifts.tsv p_pi) > 0"
}

@test "the light's window and walls do not cut the chip, and walls across layers are flagged" {
    printf 'window x=-1.5:1.5 y=-1:1.2\nboundary all=electric\n' >>heater.wg
    heated heater.wg:P=1
    expect mesh.tsv rise_core 0.02% 0.17236
    sed -i 's/^rect \(wafer\|oxide\) x=-8:8/layer \1/' heater.wg
    wg-mesh heater.wg | wg-heat 2>&1 >heated.nc | grep -c 'cut the layers, and insulate'
}

@test "bad input is refused with its file, line and cause" {
    faulty() { # SED-SCRIPT MESSAGE
        sed "$1" heater.wg >bad.wg
        refuses 1 "$2" 'wg-mesh bad.wg -o bad.nc && wg-heat bad.nc'
    }
    faulty 's/thermal_conductivity=90//' "bad.wg:5: the material 'film' needs thermal_conductivity="
    faulty 's/conductivity=90/conductivity=-9/' 'bad.wg:5: thermal_conductivity= must be positive'
    faulty 's/conductivity=90/conductivity=(9*x)/' 'thermal_conductivity= must be positive'
    faulty '/^sink/d' 'bad.wg:12: the heat has no sink'
    faulty '/^heat/d' 'nothing is heated'
    faulty 's/^sink.*/sink y=-4/' 'bad.wg:13: the sink touches no solid'
    faulty 's/^sink.*/sink/' 'bad.wg:13: sink needs x= or y='
    faulty 's/y=2.22:2.36/y=3:3.1/' "bad.wg:12: 'heater' touches nothing"
    faulty 's/heat heater/heat heatr/' "bad.wg:12: there is no region 'heatr'; did you mean 'heater'"
    faulty 's/heat heater/heat air/' "'air' is air"
    faulty 's/rect nitride x=-1:1/layer nitride/' "'heater' has no end"
    faulty 's/^sink.*/&\nsink x=8 rise=3/' 'bad.wg:14: the sink touches that of line 13'
    faulty 's/dn_dt=1e-5/dno_dt=1e-5/' 'dno_dt= and dne_dt= go together'
    faulty 's/name=core/name=core z=0:5\nlength 5/' 'does not take a file that uses z'
}

@test "a full junction sees each side's rise in its own materials" {
    cat >warm.wg <<'END'
wavelength 1.55
param W = 0.5
param T = 0
param N = 3.4
material oxide n=1.444 thermal_conductivity=1.4
material si n=N dn_dt=2e-4 thermal_conductivity=150
background oxide
rect si x=-W/2:W/2 y=0:0.22
sink y=-1 rise=T
END
    junction() { # OPERAND OPERAND
        wg-mesh --common "$@" | wg-heat | wg-modes -n 1 --tol 1e-4 | wg-lsbr --method full | wg-table
    }
    junction warm.wg:N=3.5 warm.wg:W=0.7,N=3.5 >cold.tsv
    junction warm.wg:T=500 warm.wg:W=0.7,T=500 >warm.tsv
    expect warm.tsv t 2e-4 "$(cell cold.tsv t)"
    expect warm.tsv r 2e-4 "$(cell cold.tsv r)"
}
