# Shared by the tests of junctions, devices, tables and pictures.

BOX=$ROOT/tests/data/box.wg
export BOX

# box_index EPS [WAVELENGTH]: neff of the box's first mode.
box_index() {
    calc "sqrt($1 - (${2:-1.55} / 4) ^ 2)"
}

# pick FILE COLUMN CONDITION: the value in the first row that meets a Miller condition.
pick() {
    mlr --tsv filter "$3" "$1" >picked.tsv
    cell picked.tsv "$2"
}

# amplitude FILE COLUMN FROM TO: an entry of a junctions view.
amplitude() {
    pick "$1" "$2" "\$from == $3 && \$to == $4"
}

# kept NAME COMMAND: copies here what the command prints, running it once for all of a file's tests.
kept() {
    local file=$BATS_FILE_TMPDIR/$1
    (
        flock 9
        [ -e "$file" ] || { bash -o pipefail -c "$2" >"$file.part" && mv "$file.part" "$file"; }
    ) 9>"$file.lock" && cp "$file" "$1"
}

# z_file STATEMENT...: writes d.wg, whose first statement is on line 5.
z_file() {
    printf '%s\n' 'wavelength 1.55' 'material silicon n=3.5' 'material oxide n=1.5' 'background oxide' \
        "$@" >d.wg
}
