#!/usr/bin/env bats
# Each folder data/format-N has a stream as a release wrote it, and the tables that it printed of
# it. They are never made again: later releases must read them as they are.

load helpers

# same_table FILE FILE: the words are equal, and the numbers are but for rounding.
same_table() {
    paste <(tr '\t' '\n' <"$1") <(tr '\t' '\n' <"$2") | awk -F '\t' '
        $1 == "" || $2 == "" ||
        ($1 "" != $2 "" && !($1 $2 ~ /^[-+.0-9e]+$/ && ($1 - $2) ^ 2 < 1e-18 * (1 + $1 ^ 2))) {
            print $1 " became " $2
            failed = 1
        }
        END { exit failed || !NR }'
}

@test "stored records give their stored tables" {
    local stored view point
    for stored in "$ROOT"/tests/data/format-*/*.tsv; do
        view=$(basename "$stored" .tsv) point=()
        [[ $view != @(field|static) ]] || point=(-x 0.3 -y 0.2)
        wg-table "${stored%/*}/device.nc" --view "$view" "${point[@]}" \
            -c "$(head -n 1 "$stored" | tr '\t' ,)" >now.tsv
        same_table "$stored" now.tsv
    done
    sed '2s/1\.55/1.56/' "$ROOT/tests/data/format-1/modes.tsv" >changed.tsv
    run -1 same_table "$ROOT/tests/data/format-1/modes.tsv" changed.tsv
}

@test "every tool can work on from stored records" {
    local folder
    for folder in "$ROOT"/tests/data/format-*; do
        wg-plot "$folder/device.nc" -o device.svg
        wg-pert -q "$folder/device.nc" -e 'vary W by=0.001' | wg-lsbr -q |
            wg-evolve -q --length all=1 | wg-table --view device >device.tsv
        expect device.tsv transmitted 1e-3 "$(cell "$folder/device.tsv" transmitted)"
        wg-bias "$folder/device.nc" | wg-modes -n 2 | wg-table >modes.tsv
        expect modes.tsv neff "3 * $(cell "$folder/modes.tsv" neff_err)" "$(cell "$folder/modes.tsv" neff)"
    done
}
