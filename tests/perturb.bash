# Shared by the tests of wg-pert and wg-bias.

# solve OPERAND [FLAG]...: leaves the modes in modes.nc, biased if the section has electrodes.
solve() {
    wg-mesh "$1" | bias_if_wired "${1%%:*}" | wg-modes "${@:2}" -o modes.nc
}

bias_if_wired() {
    if grep -q ^electrode "$1"; then wg-bias; else cat; fi
}

# shifts STATEMENT...: perturbs modes.nc into shifts.nc and shifts.tsv. Warnings go to `warnings`.
shifts() {
    printf '%s\n' "$@" >statements
    wg-pert -f statements modes.nc -o shifts.nc 2>warnings || { cat warnings && false; }
    wg-table shifts.nc >shifts.tsv
}

# slope_is_difference FILE NAME VALUE STEP COLUMN [FLAG]...: for each mode, `vary NAME` gives the
# central difference of the column, neff or keff, to 0.1 %.
slope_is_difference() {
    local file=$1 name=$2 value=$3 step=$4 column=$5 count mode
    shift 5
    solve "$file:$name=$value" "$@"
    shifts "vary $name"
    count=$(rows shifts.tsv)
    [ "$count" -gt 0 ]
    wg-mesh "$file" -D "$name=$value-$step,$value+$step" | bias_if_wired "$file" |
        wg-modes "$@" | wg-table >ends.tsv
    for ((mode = 0; mode < count; mode++)); do
        near "$(cell shifts.tsv "d$column" $mode)" \
            "(($(cell ends.tsv "$column" $((count + mode)))) - ($(cell ends.tsv "$column" $mode))) / (2 * $step)" 0.1%
    done
}
