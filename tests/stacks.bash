# Shared by the tests of modes in real stacks.

# random_guide SEED: prints a strip, a slanted strip or a round core in oxide, about the origin.
random_guide() {
    awk -v state="$1" '
        function draw(low, high) {
            state = (state * 16807 + 11) % 2147483647
            return low + (high - low) * state / 2147483647
        }
        BEGIN {
            draw(); draw(); draw()
            light = draw(1.2, 1.7); n = draw(1.8, 3.5); unit = light / sqrt(n * n - 2.085)
            w = unit * draw(0.45, 0.8); h = unit * draw(0.22, 0.35); kind = draw(0, 3)
            printf "wavelength %.3f\nmaterial m n=%.3f\nmaterial oxide n=1.444\n", light, n
            print "material si n=3.476\nmaterial gold n=0.52 k=10.7\nbackground oxide"
            print "include around.wg"
            if (kind < 1) printf "rect m x=%.3f:%.3f y=%.3f:%.3f", -w, w, -h, h
            else if (kind < 2) printf "trapezoid m x=%.3f:%.3f y=%.3f:%.3f left=75 right=80", -w, w, -h, h
            else printf "ellipse m at=0,0 rx=%.3f ry=%.3f", w, 1.2 * h
            print " name=core"
        }'
}

# stays_put SEED: far parts leave a random guide's first mode where it was. They stand 8 decay
# lengths beyond the core, where 1e-7 of its intensity is left.
stays_put() {
    local neff error far part
    random_guide "$1" >guide.wg
    : >around.wg
    modes guide.wg -n 1
    neff=$(cell modes.tsv neff) error=$(cell modes.tsv neff_err)
    far=$(calc "1 + 8 * $(cell modes.tsv wavelength) / (2 * pi * sqrt($neff ^ 2 - 1.444 ^ 2))")
    for part in "layer si y=-inf:-$far" "rect si x=-400:400 y=-300:-$far" \
        "rect gold x=-20:20 y=$far:$far+1" "rect air x=-inf:inf y=-inf:inf\ncircle oxide at=0,0 r=10*$far"; do
        printf '%b\n' "$part" | tee around.wg
        modes guide.wg --in core -n 1
        near "$(cell modes.tsv neff)" "$neff" "$error + $(cell modes.tsv neff_err) + 1e-7" &&
            holds "$(cell modes.tsv neff_err) <= 1e-6 && $(cell modes.tsv keff) < 1e-7" || return
    done
}

# exactly NEFF KEFF [UNCERTAINTY SHARE]: the first mode is this one, within its own estimates and
# the uncertainties of the reference: absolute for neff, and as a share of keff.
exactly() {
    matches "${3:-1e-8}" "$1" && expect modes.tsv keff 1% "$2" &&
        near "$(cell modes.tsv keff)" "$2" "3 * $(cell modes.tsv keff_err) + ${4:-1e-4} * $2"
}
