# Shared by the tests of wg-modes. These read modes.tsv.

# honest UNCERTAINTY NEFF...: the first modes are off by at most 3 times their neff_err, beyond the
# uncertainty of the reference. A - skips a mode.
honest() {
    local row=0 value
    for value in "${@:2}"; do
        [ "$value" = - ] ||
            near "$(cell modes.tsv neff $row)" "$value" "3 * ($(cell modes.tsv neff_err $row)) + $1" ||
            return
        row=$((row + 1))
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
