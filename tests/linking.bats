#!/usr/bin/env bats
# What the tools load when they start.

load helpers

# loads COMMAND...: leaves the names of the libraries that it loaded in loaded.
loads() {
    LD_DEBUG=files "$@" 2>&1 >/dev/null | grep -o 'calling init: .*' >loaded
}

@test "the tools that read only text load neither NetCDF nor a sparse solver" {
    local command
    for command in 'wg-slab slab.wg' 'wg-eim strip.wg' 'wg-fibre fibre.wg'; do
        # shellcheck disable=SC2086
        loads $command
        grep -q libmuparser loaded
        run -1 grep -E 'netcdf|mumps|arpack|gmsh' loaded
    done
}

@test "Gmsh is loaded only for an outline that needs it, and leaves the home folder alone" {
    local tool
    for tool in "$BUILT"/bin/wg-*; do
        loads "$tool" --version
        run -1 grep libgmsh loaded
    done
    loads wg-mesh strip.wg
    run -1 grep libgmsh loaded
    mkdir home
    HOME=$PWD/home XDG_CONFIG_HOME='' loads wg-mesh antiresonant.wg
    grep -q libgmsh loaded
    [ -z "$(ls -A home)" ]
}
