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
