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

@test "only wg-mesh loads Gmsh as it starts" {
    local tool
    for tool in "$BUILT"/bin/wg-*; do
        loads "$tool" --version
        ! grep -q libgmsh loaded || basename "$tool"
    done >with-gmsh
    [ "$(cat with-gmsh)" = wg-mesh ]
}

@test "a program that loads Gmsh late leaves the home folder alone too" {
    mkdir home
    run -1 grep libgmsh <(ldd "$BUILT/tests/painting")
    HOME=$PWD/home XDG_CONFIG_HOME='' loads "$BUILT/tests/painting" strip.wg
    grep -q libgmsh loaded
    [ -z "$(ls -A home)" ]
}
