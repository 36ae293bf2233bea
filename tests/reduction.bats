#!/usr/bin/env bats
# Long sweeps: one moved mesh, a few solved cases, and polynomials between them.

load helpers
load solver
load reduction

@test "a sweep of widths takes a few solves, and every figure is that of a solve of its own" {
    sweep 'strip.wg -D W=0.45:0.55:201' -n 2
    [ "$(interpolated)" = 201 ]
    [ "$(grep -m 1 -oP 'interpolated between \K\d+' sweep.log)" -le 11 ]
    as_alone strip.wg W '17 130' -n 2 --tol 1e-8
    for row in 0 1; do
        for name in te_fraction power_silicon aeff; do
            near "$(cell swept.tsv $name $row)" "$(cell alone.tsv $name $row)" 1e-5
        done
        near "$(cell swept.tsv hybridity $row)" "$(cell alone.tsv hybridity $row)" 1%
    done
}

@test "a slab's modes are exact through two cut-offs, and none is missed" {
    walled slab.wg TE
    sweep 'walled.wg -D d=0.4:1.6:241'
    [ "$(interpolated)" -gt 150 ]
    wg-slab slab.wg -D d=0.4:1.6:241 --polarization TE >exact.tsv
    [ "$(rows sweep.tsv)" = "$(rows exact.tsv)" ]
    paste <(fields sweep.tsv neff neff_err) <(fields exact.tsv neff) |
        awk '($1 - $3)^2 > ($2 + 2e-11)^2 { print; wrong = 1 } END { exit wrong }'
}

@test "a mode that is guided only between the first nodes is found" {
    walled slab.wg TE
    sed -i 's/^param d = .*/param T = 0\nparam d = 0.6879 - 0.05 * (T - 0.3)^2/' slab.wg
    sweep 'walled.wg -D T=-1:1:201'
    wg-slab slab.wg -D T=-1:1:201 --polarization TE >exact.tsv
    holds "$(rows exact.tsv) > 201 && $(rows exact.tsv) < 225"
    # A mode within half the tolerance of its cut-off is not listed.
    cmp <(fields sweep.tsv case mode) \
        <(fields exact.tsv case order neff | awk -v OFS='\t' '$3 > 1.45 + 5e-7 { print $1, $2 }')
    [ "$(interpolated)" -gt 50 ]
}

@test "a spike in a medium, or in a wall, between the nodes is solved and not smoothed over" {
    walled slab.wg TE
    cp slab.wg plain.wg
    for spike in 'n_cover = 1' 'd = 1.5'; do
        sed "s|^param ${spike%% *} = .*|param T = 0\nparam $spike + (T + (abs(T - 0.37) < 0.001)) / 100|" \
            plain.wg >slab.wg
        sweep 'walled.wg -D T=0:1:101' -n 1
        [ "$(interpolated)" = 100 ]
        as_alone walled.wg T '36 37' -n 1
    done
}

@test "modes keep their order and their figures through a crossing" {
    sweep 'strip.wg -D H=0.45:0.55:60' -n 2 --tol 1e-5
    [ "$(interpolated)" -gt 50 ]
    as_alone strip.wg H '25 35' -n 2 --tol 1e-7
    holds "$(cell sweep.tsv te_fraction 50) > 0.9 && $(cell sweep.tsv te_fraction 70) < 0.1"
}

@test "random samples of two parameters are interpolated, and shards agree with the whole" {
    local study='rotator.wg --random W=2.3,0.01 --random A=48,0.3 --samples 120'
    sweep "$study --shard 1/2" -n 2 --tol 1e-5
    mv sweep.tsv shard.tsv
    sweep "$study" -n 2 --tol 1e-5
    [ "$(interpolated)" = 120 ]
    as_alone rotator.wg 'W A' '7 93' -n 2 --tol 1e-7
    paste <(fields sweep.tsv case neff neff_err | tail -n 120) <(fields shard.tsv case neff neff_err) |
        awk '$1 != $4 || ($2 - $5)^2 > ($3 + $6)^2 { print; wrong = 1 } END { exit wrong }'
}

@test "a curve over a width is smooth enough to differentiate twice, however few its cases" {
    local index curvature=()
    for widths in 0.4999:0.5001:3 0.498:0.502:41 0.49:0.51:3; do
        sweep "strip.wg -D W=$widths" -n 1
        mapfile -t index < <(fields sweep.tsv neff)
        local middle=$((${#index[@]} / 2))
        curvature+=("$(calc "(${index[middle - 1]} - 2 * ${index[middle]} + ${index[middle + 1]}) \
            / ($(cell sweep.tsv W 1) - $(cell sweep.tsv W 0))^2")")
    done
    near "${curvature[0]}" "${curvature[2]}" 0.3%
    near "${curvature[1]}" "${curvature[2]}" 0.3%
}

@test "interpolated fields are those of a solve of its own, with the same bytes for any -j" {
    wg-mesh strip.wg -D W=0.48:0.52:21 -o meshes.nc
    wg-modes meshes.nc -n 2 -j 1 -v -o 1.nc 2>sweep.log
    wg-modes meshes.nc -n 2 -j 3 -o 3.nc
    cmp 1.nc 3.nc
    [ "$(interpolated)" = 21 ]
    local probe=(-x '0.1,0.3' -y 0.05 -c 'ex_re,ey_re,ez_im')
    wg-table 1.nc --case 3 "${probe[@]}" >swept.tsv
    wg-mesh strip.wg:W=0.486 | wg-modes -n 2 --tol 1e-8 | wg-table "${probe[@]}" >alone.tsv
    for row in 0 1 2 3; do
        for name in ex_re ey_re ez_im; do
            near "$(cell swept.tsv $name $row)" "$(cell alone.tsv $name $row)" 0.05
        done
    done
    cmp <(wg-table 1.nc) <(wg-modes meshes.nc -n 2 --no-fields | wg-table)
}

@test "a case has the same mesh in any shard, and a new one where the topology changes" {
    wg-mesh rib.wg -D D=0.2:1.2:30 | wg-table >whole.tsv
    for shard in 0 1 2; do
        wg-mesh rib.wg -D D=0.2:1.2:30 --shard $shard/3 | wg-table -H
    done | cmp - <(tail -n +2 whole.tsv)
    sweep 'rib.wg -D D=0:0.3:12' -n 1 --tol 1e-5
    as_alone rib.wg D '0 1 7' -n 1 --tol 1e-7
}
