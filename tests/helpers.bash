# Shared by the Bats files. Each test runs in an empty folder, with the programs on its PATH.

bats_require_minimum_version 1.5.0

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
BUILT=${WG_BUILD:-$ROOT/build}
export ROOT BUILT EXAMPLES=$ROOT/share/examples PATH=$BUILT/bin:$PATH LC_ALL=C

setup() {
    set -o pipefail
    cd "$BATS_TEST_TMPDIR" || return
    cp "$EXAMPLES"/* .
}

# cell FILE COLUMN [ROW]: one value of a table; rows count from 0.
cell() {
    awk -F '\t' -v name="$2" -v row="${3:-0}" '
        NR == 1 { for (i = 1; i <= NF; i++) if ($i == name) column = i }
        NR == row + 2 && column { print $column; found = 1 }
        END { if (!found) { print "no row " row " of " name " in " FILENAME > "/dev/stderr"; exit 1 } }' "$1"
}

# rows FILE: the number of rows under the header.
rows() {
    awk 'END { print NR - 1 }' "$1"
}

# calc EXPRESSION: its value by awk, which here knows pi and abs.
calc() {
    awk "function abs(v) { return v < 0 ? -v : v }
         BEGIN { pi = atan2(0, -1); printf \"%.15g\\n\", ($1) }"
}

# holds CONDITION: fails, and says so, unless it is true. A missing value or a nan fails too.
holds() {
    if [[ $1 =~ nan|inf|\(\) ]] || [ "$(calc "$1")" != 1 ]; then
        echo "does not hold: $1" >&2
        return 1
    fi
}

# near VALUE EXPECTED TOLERANCE: the tolerance is absolute, or relative if it ends in %.
near() {
    local tolerance=$3
    [[ $3 != *% ]] || tolerance="abs($2) * ${3%\%} / 100"
    holds "abs(($1) - ($2)) <= $tolerance"
}

# expect FILE COLUMN TOLERANCE VALUE...: the first rows of a column.
expect() {
    local file=$1 column=$2 tolerance=$3 row=0 value
    shift 3
    for value; do
        near "$(cell "$file" "$column" $row)" "$value" "$tolerance" || return
        row=$((row + 1))
    done
}

# modes OPERAND [FLAG]...: solves a section, and leaves its table in modes.tsv.
modes() {
    wg-mesh "$1" | wg-modes "${@:2}" | wg-table >modes.tsv
}

# refuses STATUS TEXT COMMAND: the shell command exits so, prints nothing, and its one line of
# complaint has the text.
refuses() {
    local code=0
    bash -o pipefail -c "$3" >refusal.out 2>refusal.err || code=$?
    cat refusal.err
    [ $code = "$1" ] && [ ! -s refusal.out ] && [ "$(wc -l <refusal.err)" = 1 ] &&
        grep -qF -- "$2" refusal.err
}
