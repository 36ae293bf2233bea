#!/usr/bin/env bats
# Full disks, closed pipes, signals and want of memory leave no partial file and harm no old one.

load helpers

# Makes mesh.nc, and a folder out that holds one old file.
prepare() {
    wg-mesh "$ROOT/tests/data/small.wg" -D V=1:2:30 -o mesh.nc
    mkdir out
    echo old >out/file
}

untouched() {
    [ "$(ls -A out)" = file ] && [ "$(cat out/file)" = old ]
}

@test "a full disk is reported by every kind of writer" {
    prepare
    for command in 'wg-mesh strip.wg' 'wg-bias mesh.nc' 'wg-table mesh.nc' 'wg-table --vtk --case 0 mesh.nc' \
        'wg-plot --case 0 --format svg mesh.nc' 'wg-slab slab.wg'; do
        refuses 1 'No space left on device' "$command >/dev/full"
    done
    refuses 1 '/dev/full: No space left on device' 'wg-table mesh.nc -o /dev/full'
    refuses 1 'cannot write' 'wg-table --help >/dev/full'
}

@test "a write that fails halfway keeps the old file" {
    prepare
    refuses 1 'out/file: File too large' 'ulimit -f 64; wg-bias mesh.nc -o out/file'
    refuses 1 'File too large' 'ulimit -f 1; wg-bias mesh.nc -o out/%d.nc'
    untouched
}

@test "a file that cannot be made is reported" {
    refuses 1 'gone/file: No such file' 'wg-slab slab.wg -o gone/file'
    refuses 1 '.: Is a directory' 'wg-slab slab.wg -o .'
    refuses 1 'File name too long' "wg-slab slab.wg -o $(printf %0300d 0)"
}

@test "-o replaces a file through its link, keeps its mode, and may name the input" {
    prepare
    chmod 640 out/file
    ln -s out/file link
    wg-bias mesh.nc -o link
    wg-table link -o link
    [ -L link ]
    [ "$(stat -c %a out/file)" = 640 ]
    [ "$(rows out/file)" = 30 ]
    [ "$(ls -A out)" = file ]
}

@test "a closed pipe ends the writer with a failure" {
    prepare
    run -141 env --default-signal=PIPE bash -o pipefail -c 'wg-bias mesh.nc | head -c 1 >/dev/null'
    [ -z "$output" ]
    refuses 1 'Broken pipe' 'trap "" PIPE; wg-bias mesh.nc | head -c 1 >/dev/null'
}

@test "a signal leaves no partial file" {
    prepare
    mkfifo input
    for signal in INT TERM HUP KILL; do
        env --default-signal wg-bias -o out/file <input 3>&- &
        exec 4>input
        cat mesh.nc >&4 # more than a pipe holds, so the tool has begun to write
        kill -s $signal $!
        local code=0
        wait $! || code=$?
        exec 4>&-
        [ $code = $((128 + $(kill -l $signal))) ]
        # Only some file systems have files with no name, which even KILL cannot leave behind.
        [[ $signal != KILL || $(stat -f -c %T out) =~ ^(ext|xfs|btrfs|tmpfs) ]] || rm -f out/.wg-*
        untouched
    done
}

@test "too little memory is one clear error, and never a hang" {
    prepare
    wg-mesh strip.wg -o strip.nc
    local failures=0 code
    for ((megabytes = 180; ; megabytes += 20)); do
        code=0
        (ulimit -v $((megabytes << 10)) && timeout 120 wg-modes -n 2 --order 8 -q strip.nc -o out/file) \
            2>complaint || code=$?
        [ $code != 0 ] || break
        cat complaint
        [ $code = 1 ]
        [ "$(wc -l <complaint)" = 1 ]
        grep -q memory complaint
        untouched
        failures=$((failures + 1))
    done
    holds "$failures > 0"
}

@test "a library's complaint stays out of the output, and its exit is a failure" {
    prepare
    "$BUILT/tests/rude_library" - >result 2>complaint
    [ "$(cat result)" = result ]
    grep -q 'illegal value' complaint
    refuses 1 'a library ended the run' "$BUILT/tests/rude_library --stop - -o out/file"
    untouched
}
