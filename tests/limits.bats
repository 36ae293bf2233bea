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
