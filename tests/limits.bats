#!/usr/bin/env bats
# What is too large to mesh or to solve is refused in seconds, and in little memory.

load helpers
load solver

# capped TEXT COMMAND: it is refused so within 20 s of CPU time and 1.5 GB of address space.
capped() {
    refuses 1 "$1" "ulimit -t 20 -v 1500000; $2"
}

# bars COUNT: bars.wg has so many level bars, and as many upright ones across them.
bars() {
    section bars.wg 'material a n=2' 'material b n=3'
    awk -v n="$1" 'BEGIN { for (i = 0; i < n; i++) { side = i / 10 ":" (i + 0.5) / 10
        print "rect a x=-1:" n / 10, "y=" side; print "rect b y=-1:" n / 10, "x=" side } }' >>bars.wg
}

@test "shapes that cross too often, or need too many edges, are refused" {
    bars 500
    capped 'limit of 100000 corners and crossings' 'wg-mesh bars.wg'
    bars 120
    capped 'limit of 50000 edges' 'wg-mesh bars.wg'
    section circles.wg 'material a n=2'
    seq 1000 | awk '{ print "circle a r=3 at=" sin($1) "," cos($1 * 1.7) }' >>circles.wg
    capped 'limit of 100000 corners and crossings' 'wg-mesh circles.wg'
}

@test "a first mesh of too many unknowns is refused before it is factorized" {
    bars 12
    wg-mesh bars.wg -o bars.nc
    capped 'more than the limit of 1500000' 'wg-modes -n 1 --order 10 bars.nc'
}

# by_every_reader TEXT: each tool that reads section files refuses s.wg so.
by_every_reader() {
    local tool
    for tool in mesh slab eim fibre; do
        capped "$1" "wg-$tool s.wg" || return
    done
}

# letters COUNT: a word so long.
letters() {
    head -c "$1" /dev/zero | tr '\0' a
}

@test "the limits of section files hold in every tool that reads them" {
    section s.wg "background $(letters 100001)"
    by_every_reader 'limit of 100000 bytes'
    section s.wg "param $(letters 65) = 1"
    by_every_reader 'up to 64 letters'
    section s.wg "$(yes 'background air' | head -n 20000)"
    by_every_reader 'limit of 20000 statements'
    section s.wg "$(seq -f 'material m%g n=2' 1001)"
    by_every_reader 'limit of 1000'
    section s.wg "$(seq -f 'electrode e%g x=0:1 y=1 volts=0' 65)"
    by_every_reader 'limit of 64'
    section s.wg "$(yes "polygon air $(seq 2000 | awk '{ printf "%.9f,%.9f ", cos($1 / 400), sin($1 / 400) }')" | head -n 11)"
    by_every_reader 'limit of 20000'
    section s.wg 'material a eps=2e12'
    by_every_reader 'between 1e-9 and 1e12'
    section s.wg 'material a file=/dev/zero'
    by_every_reader 'limit of 8 MB'
    section s.wg 'include 0.wg'
    for depth in {0..17}; do echo "include $((depth + 1)).wg" >"$depth.wg"; done
    by_every_reader 'limit of 16'
}

@test "includes that multiply each other are refused" {
    section s.wg 'include 0.wg'
    for depth in {0..14}; do seq -f "include $((depth + 1)).wg # %g" 10 >"$depth.wg"; done
    : >15.wg
    by_every_reader limit
}

@test "the limits of cases and sections hold however they are reached" {
    local many='more than the limit of 10000000'
    refuses 2 "$many" 'wg-mesh strip.wg -D W=0.4:0.5:10000 -D H=0.2:0.3:1001'
    refuses 2 "$many" 'wg-mesh strip.wg -D W=0.4:0.5:10000 --random H=0.22,0.01 --samples 1001'
    capped 'limit of 100000 sections' 'wg-mesh strip.wg --taper W=0.4:0.5:100001'
    capped 'limit of 100000 sections' 'wg-mesh strip.wg strip.wg strip.wg --taper W=0.4:0.5:50000'
}

@test "input without an end is refused" {
    section s.wg 'mesh /dev/zero'
    capped 'limit of 256 MB' 'wg-mesh s.wg'
    capped 'limit of 8 MB' 'yes | wg-slab'
    capped 'limit of 256 MB' 'yes 1 2 | wg-plot'
    capped 'not a record' 'yes | wg-table'
}

@test "a table or a grid beyond its limit is refused" {
    capped 'limit of 10000 columns' '{ seq -s " " -f c%g 10001; seq -s " " 10001; } | wg-plot'
    wg-mesh strip.wg | wg-modes -n 1 --tol 1e-2 -o modes.nc
    capped 4000000 'wg-table modes.nc -x 0:1:3000 -y 0:1:3000'
    capped 4000000 'wg-table modes.nc -x 0:1:2000000 -y 0:1:2000000'
    capped 100000 'wg-evolve modes.nc --length 0=1:2:100001'
    capped 'limit of 100000' 'wg-slab -q slab.wg:d=90000 -D wavelength=0.2'
}
