# Shared by the tests of layouts, which tests/draw-layouts draws once for each file of tests.

PROCESSES=$ROOT/share/processes
export PROCESSES

setup_file() {
    "$ROOT/tests/draw-layouts" "$BATS_FILE_TMPDIR"
}

# extruded LAYOUT [SETTING]...: writes d.wg, with the layout statement on line 6 and its silicon on
# line 7. The layout's own settings follow its name in the first argument.
extruded() {
    cp "$BATS_FILE_TMPDIR/${1%% *}" . 2>/dev/null || true
    printf '%s\n' 'wavelength 1.55' 'param bias = 0' 'material silicon n=3.476' \
        'material oxide n=1.444' 'background oxide' "layout $1" \
        "extrude silicon layer=1/0 y=0:0.22 grow=bias ${*:2}" >d.wg
}
