#!/usr/bin/env bats
# The cases that wg-mesh makes: grids, random samples, shards, and failures among them.

load helpers

small() {
    cp "$ROOT/tests/data/small.wg" .
}

# peak COMMAND...: its largest resident memory, in kilobytes. Its output goes to out.
peak() {
    /usr/bin/time -f %M -o peak.txt "$@" >out
    cat peak.txt
}

@test "several -D make a grid whose last name varies fastest" {
    wg-mesh strip.wg -D W=0.4:0.6:3 -D wavelength=1.3,1550nm | wg-table >t.tsv
    expect t.tsv case 0 0 1 2 3 4 5
    expect t.tsv W 1e-12 0.4 0.4 0.5 0.5 0.6 0.6
    expect t.tsv wavelength 1e-12 1.3 1.55 1.3 1.55 1.3 1.55
}

@test "bad sweeps are bad usage" {
    refuses 2 'FROM:TO:COUNT' 'wg-mesh strip.wg -D W=0.4:0.6:0.1'
    refuses 2 'given values twice' 'wg-mesh strip.wg -D W=1 --random W=1,0.1 --samples 2'
    refuses 2 'go together' 'wg-mesh strip.wg --random W=1,0.1'
    refuses 2 'NAME=MEAN,SIGMA' 'wg-mesh strip.wg --random W=inf,1 --samples 2'
    refuses 2 'I from 0 to N-1' 'wg-mesh strip.wg --shard 2/2'
}

@test "shards give the same cases and the same meshes however they are split" {
    local -a sweep=(strip.wg -D 'wavelength=1.3,1.55' --random 'W=0.5,0.05' --samples 3 --seed 7)
    mkdir whole
    wg-mesh "${sweep[@]}" -o whole/%d.nc
    for shards in 2 5; do
        for ((shard = 0; shard < shards; shard++)); do
            wg-mesh "${sweep[@]}" --shard $shard/$shards -o "$shards-$shard-%d.nc"
        done
        cat $shards-*.nc | cmp - <(cat whole/*)
    done
    wg-mesh strip.wg --shard 0/2 2>warning | cmp - /dev/null
    grep -q 'this shard is empty' warning
}

@test "a sample depends only on the seed, its number and its name" {
    small
    wg-mesh small.wg --random V=0,1 --samples 3 | wg-table -c V >few.tsv
    wg-mesh small.wg --random W=0.5,0.01 --random V=0,1 --samples 5 | wg-table -c V >more.tsv
    head -4 more.tsv | cmp - few.tsv
    wg-mesh small.wg --random V=0,1 --samples 3 --seed 1 | wg-table -c V >other.tsv
    [ "$(sort -u few.tsv other.tsv | wc -l)" = 7 ]
}

@test "2000 random cases are normal and independent, and need no more memory than 20" {
    small
    local -a draw=(small.wg --random 'W=0.5,0.02' --random 'V=3,2' --samples) few many
    for count in 20 2000; do
        few=("${many[@]}")
        many=("$(peak wg-mesh "${draw[@]}" $count)")
        mv out meshes.nc
        many+=("$(peak wg-modes -q -n 1 --order 1 meshes.nc)")
        mv out modes.nc
        many+=("$(peak wg-table -H -c W,V modes.nc)")
    done
    echo "kilobytes: ${few[*]} and ${many[*]}"
    for tool in 0 1 2; do
        holds "${many[tool]} < ${few[tool]} + 4000"
    done
    # Each tolerance is four standard errors.
    awk -v OFS='\t' '{ a = ($1 - 0.5) / 0.02; b = ($2 - 3) / 2; s += a; q += b^2; f += a^4; p += a * b }
        END { print "rows", "mean", "square", "fourth", "product"; print NR, s / NR, q / NR, f / NR, p / NR }' \
        out >moments.tsv
    expect moments.tsv rows 0 2000
    expect moments.tsv mean 0.09 0
    expect moments.tsv square 0.13 1
    expect moments.tsv fourth 0.88 3
    expect moments.tsv product 0.09 0
}

@test "a failed case is reported with its parameters, and ends the run" {
    refuses 1 'runs backwards, from 0.5 to -0.5 (in case 1: W=-1)' 'wg-mesh strip.wg -D W=0.4,-1,0.6 -o s.nc'
    [ ! -e s.nc ]
    run -1 wg-table <(wg-mesh strip.wg -D W=0.4,-1,0.6 2>/dev/null)
    [[ $output == *'cut short after record 0'* ]]
}

@test "wg-mesh --keep-going does the rest, and still fails" {
    run -1 wg-mesh strip.wg -D W=-2,0.4,-1,0.6,-3 --keep-going -o s.nc
    [ ${#lines[@]} = 3 ]
    wg-table s.nc >t.tsv
    [ "$(rows t.tsv)" = 2 ]
    expect t.tsv case 0 1 3
    run -1 wg-mesh strip.wg -D W=-1,-2 --keep-going -o none.nc
    [ ! -e none.nc ]
}

@test "wg-modes --keep-going drops a failed case whole, does the rest, and still fails" {
    printf '%s\n' 'wavelength 1.55' 'param A = 1' 'material a n=(2 + 0.1 * sqrt(A - x))' \
        'background a' 'window x=0:1 y=0:0.6' 'boundary all=electric' >root.wg
    wg-mesh root.wg:A=2 root.wg -D A=2,0.9,3,0.8 -o meshes.nc
    refuses 1 'root.wg (A=0.9)' 'wg-modes -q -n 1 --order 1 meshes.nc -o modes.nc'
    [ ! -e modes.nc ]
    run -1 wg-modes -q -n 1 --order 1 --keep-going meshes.nc -o modes.nc
    [ ${#lines[@]} = 2 ]
    wg-table modes.nc >t.tsv
    [ "$(rows t.tsv)" = 4 ]
    expect t.tsv case 0 0 0 2 2
}
