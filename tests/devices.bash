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

# stack WAVELENGTH PERIODS: the power that layers of eps 4 (0.2 long) and 2.25 (0.27 long) reflect
# in the box, by the product of their transfer matrices [a, ib; ic, d].
stack() {
    awk -v high="$(box_index 4 "$1")" -v low="$(box_index 2.25 "$1")" -v wavelength="$1" \
        -v periods="$2" '
        function layer(n, thickness,    phase, s, k, p, q) {
            phase = 2 * atan2(0, -1) * n * thickness / wavelength; s = sin(phase); k = cos(phase)
            p = a * k - b * n * s; b = a * s / n + b * k; a = p
            q = c * k + d * n * s; d = d * k - c * s / n; c = q
        }
        BEGIN {
            a = d = 1
            for (i = 0; i < periods; i++) { layer(high, 0.2); layer(low, 0.27) }
            printf "%.15g\n", ((a - d) ^ 2 + (b * low - c / low) ^ 2) / \
                ((a + d) ^ 2 + (b * low + c / low) ^ 2)
        }'
}

# film: writes film.wg, a TE silicon slab of thickness T, which solves in milliseconds.
film() {
    cat >film.wg <<'END'
wavelength 1.55
param T = 0.22
material silicon n=3.476
material oxide n=1.444
background oxide
layer silicon y=-T/2:T/2
window x=0:0.1
boundary left=electric right=electric
END
}

# ports OPERAND MODES [FLAG]...: solves a device by the full method, which must not warn, into
# device.nc, and leaves its ports view in ports.tsv.
ports() {
    wg-mesh "$1" | wg-modes -n "$2" | wg-evolve --no-fields "${@:3}" -o device.nc 2>said
    [ ! -s said ] || { cat said; return 1; }
    wg-table device.nc --view ports >ports.tsv
}

# entry COLUMN PORT:MODE [PORT:MODE]: in ports.tsv, towards that mode, by default from o1:TE0.
entry() {
    pick ports.tsv "$1" "\$to . \":\" . \$to_mode == \"$2\" && \$from . \":\" . \$from_mode == \"${3:-o1:TE0}\""
}

# sends TOLERANCE PORT:MODE=S...: the amplitudes that o1:TE0 gives.
sends() {
    local pair
    for pair in "${@:2}"; do
        near "$(entry s "${pair%=*}")" "${pair#*=}" "$1" || return
    done
}
