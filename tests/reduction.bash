# Shared by the tests of interpolated sweeps.

# sweep 'MESH ARGUMENTS' [FLAG]...: leaves the table in sweep.tsv and the steps in sweep.log.
sweep() {
    # shellcheck disable=SC2086
    wg-mesh $1 | wg-modes -v --no-fields "${@:2}" 2>sweep.log | wg-table >sweep.tsv
}

# interpolated: how many cases of that sweep were.
interpolated() {
    grep -c ': interpolated between' sweep.log || true
}

# case_of FILE CASE: that case's rows, under the header.
case_of() {
    awk -v case="$2" 'NR == 1 || $1 == case' "$1"
}

# as_alone FILE 'NAME...' 'CASE...' [FLAG]...: each of these cases of the sweep has the modes of a
# solve of its own with the flags, to within the two estimates.
as_alone() {
    local case name values row
    for case in $3; do
        case_of sweep.tsv "$case" >swept.tsv
        values=
        for name in $2; do
            values+=${values:+,}$name=$(cell swept.tsv "$name")
        done
        wg-mesh "$1:$values" | wg-modes -q --no-fields "${@:4}" | wg-table >alone.tsv
        [ "$(rows swept.tsv)" = "$(rows alone.tsv)" ] || return
        for ((row = 0; row < $(rows alone.tsv); row++)); do
            for name in neff keff; do
                near "$(cell swept.tsv $name $row)" "$(cell alone.tsv $name $row)" \
                    "$(cell swept.tsv ${name}_err $row) + $(cell alone.tsv ${name}_err $row)" || return
            done
            near "$(cell swept.tsv ng $row)" "$(cell alone.tsv ng $row)" 0.1% || return
        done
    done
}

# fields FILE NAME...: these columns, without the header.
fields() {
    awk -F '\t' -v OFS='\t' -v names="${*:2}" '
        NR == 1 { count = split(names, name, " "); for (i = 1; i <= NF; i++) at[$i] = i; next }
        { for (k = 1; k <= count; k++) printf "%s%s", $at[name[k]], k < count ? OFS : ORS }' "$1"
}
