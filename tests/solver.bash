# Shared by the tests of wg-modes. These read modes.tsv.

# honest UNCERTAINTY NEFF...: the first modes are off by at most 3 times their neff_err, beyond the
# uncertainty of the reference. A - skips a mode. Each comparison is added to $WG_VALIDATION, if set.
honest() {
    local row=-1 value neff estimate
    for value in "${@:2}"; do
        row=$((row + 1))
        [ "$value" != - ] || continue
        neff=$(cell modes.tsv neff $row) estimate=$(cell modes.tsv neff_err $row)
        near "$neff" "$value" "3 * ($estimate) + $1" || return
        printf '%s\t%s\t%s\t%s\t%s\t%s\t%s\n' "$BATS_TEST_NUMBER" "$BATS_TEST_DESCRIPTION" "$value" "$1" \
            "$neff" "$estimate" "$(cell modes.tsv keff $row)" >>"${WG_VALIDATION:-/dev/null}"
    done
}

# matches UNCERTAINTY NEFF...: they are honest, and within the default tolerance.
matches() {
    local row=0 value
    for value in "${@:2}"; do
        [ "$value" = - ] || near "$(cell modes.tsv neff $row)" "$value" "1e-6 + $1" || return
        row=$((row + 1))
    done
    honest "$@"
}

# polarization TE|TM: keeps only those modes, and leaves the whole table in all.tsv.
polarization() {
    mv modes.tsv all.tsv
    awk -F '\t' -v wanted="$1" '
        NR == 1 { for (i = 1; i <= NF; i++) if ($i == "te_fraction") column = i }
        NR == 1 || ($column > 0.5 ? "TE" : "TM") == wanted' all.tsv >modes.tsv
}

# half_beat: the half-beat length of the first two rows.
half_beat() {
    calc "pi / (($(cell modes.tsv beta 0)) - ($(cell modes.tsv beta 1)))"
}

# section FILE STATEMENT...: writes a section file for a wavelength of 1.55 um.
section() {
    printf '%s\n' 'wavelength 1.55' "${@:2}" >"$1"
}

# amended FILE SOURCE STATEMENT...: writes a section file with more statements than another.
amended() {
    printf '%s\n' "include $2" "${@:3}" >"$1"
}

# walled SOURCE TE|TM: writes walled.wg, a slab between side walls that stand so close that only
# its own modes of one polarization are left.
walled() {
    local wall=electric
    [ "$2" = TE ] || wall=magnetic
    amended walled.wg "$1" 'window x=0:0.1' "boundary left=$wall right=$wall"
}

# as_slab FILE[:VALUES] [FLAG]...: both polarizations have just the modes that wg-slab finds.
as_slab() {
    local file=${1%%:*} polarization
    for polarization in TE TM; do
        walled "$file" $polarization
        modes "walled.wg${1#"$file"}" "${@:2}"
        wg-slab "$@" --polarization $polarization >exact.tsv
        agrees exact.tsv 1e-11 || return
    done
}

# column FILE NAME: all the values of a column.
column() {
    local row
    for ((row = 0; row < $(rows "$1"); row++)); do
        cell "$1" "$2" $row
    done
}

# agrees FILE UNCERTAINTY: the modes are those of another table, with keff to 0.5 %.
agrees() {
    local indices losses
    mapfile -t indices < <(column "$1" neff)
    mapfile -t losses < <(column "$1" keff)
    holds "$(rows modes.tsv) == ${#indices[@]} && ${#indices[@]} > 0" &&
        matches "$2" "${indices[@]}" && expect modes.tsv keff 0.5% "${losses[@]}"
}
