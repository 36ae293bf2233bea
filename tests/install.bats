#!/usr/bin/env bats
# make install, make uninstall, the Debian package and the bash completion.

load helpers

# in_checkout ARGUMENT...: runs make there, on the programs as they are.
in_checkout() {
    MAKEFLAGS='' make -s -C "$ROOT" -o all BUILD="$BUILT" "$@"
}

# completions WORD...: what the tab key offers for the last word, on one line.
completions() {
    bash -c 'source "$ROOT/share/completions/wg-mesh"
             COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
             _wg_complete "$1" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
             echo "${COMPREPLY[*]}"' bash "$@"
}

@test "an installed suite solves a section, and has the manual and each program's completion" {
    in_checkout install PREFIX="$PWD/usr"
    PATH=$PWD/usr/bin:/usr/bin:/bin modes usr/share/wg/examples/strip.wg -n 1
    expect modes.tsv neff 1e-6 2.44537908
    for program in "$BUILT"/bin/*; do
        name=${program##*/}
        cmp "$program" "usr/bin/$name"
        bash -c "source usr/share/bash-completion/completions/$name && complete -p $name"
    done
    for page in "$ROOT"/man/*.[1-9]; do
        cmp "$page" "usr/share/man/man${page##*.}/${page##*/}"
    done
}

@test "everything under share is installed" {
    in_checkout install PREFIX="$PWD/usr"
    diff -r -x completions -x studies "$ROOT/share" usr/share/wg
}

@test "a study that is copied from the installed ones runs on the installed programs" {
    in_checkout install PREFIX="$PWD/usr"
    cp -r usr/share/wg/studies/slabs .
    MAKEFLAGS='' PATH=/usr/bin:/bin make -s -C slabs
    [ -s slabs/out/report.md ]
}

@test "DESTDIR, with a space in it, holds every file and is named in none" {
    in_checkout install PREFIX=/opt/wg DESTDIR="$PWD/staging area"
    [ "$(echo staging\ area/*/*)" = 'staging area/opt/wg' ]
    grep -qx 'WG_MK ?= /opt/wg/share/wg/wg.mk' 'staging area/opt/wg/share/wg/studies/mmi/Makefile'
    run -1 grep -rl 'staging area' 'staging area'
}

@test "uninstall removes what install put, and nothing else" {
    in_checkout install PREFIX=/usr DESTDIR="$PWD/root"
    touch root/usr/bin/wg-quick root/usr/share/wg/examples/mine.wg
    in_checkout uninstall PREFIX=/usr DESTDIR="$PWD/root"
    [ "$(find root ! -type d | sort | xargs)" = 'root/usr/bin/wg-quick root/usr/share/wg/examples/mine.wg' ]
    [ ! -e root/usr/share/wg/studies ]
}

@test "a relative PREFIX is refused" {
    run -2 in_checkout install PREFIX=here DESTDIR="$PWD/"
    [[ $output == *'PREFIX must be an absolute path'* && ! -e here ]]
}

@test "the package depends on the owner of each library that its programs load" {
    mkdir build && ln -s "$BUILT/bin" build/bin
    (cd "$ROOT" && packaging/deb "$OLDPWD/build" 1.2.3)
    dpkg-deb --extract build/wg-optics_1.2.3_*.deb root
    dpkg-deb --field build/*.deb Depends | tr ',|' '\n' | awk '{ print $1 }' >depends
    grep -qx gnuplot depends
    readelf -d root/usr/bin/* | sed -n 's/.*NEEDED.*\[\(.*\)\]/*\/\1/p' | sort -u >libraries
    grep -q netcdf libraries
    # OpenBLAS is a link among alternatives, which libopenblas0 provides.
    grep -qx libopenblas0 depends
    grep -v openblas libraries | xargs dpkg-query --search |
        sed -n "s/:$(dpkg --print-architecture): .*//p" | sort -u >owners
    grep -q libgmsh depends
    run -1 grep -vxFf depends owners
    [ -f root/usr/share/man/man7/wg.7.gz ]
    root/usr/bin/wg-slab root/usr/share/wg/examples/slab.wg >slab.tsv
    expect slab.tsv neff 1e-10 1.94436078504
}

@test "completion offers options, their choices, and a section's parameters" {
    [ "$(completions wg-modes --tr)" = --track ]
    [ "$(completions wg-modes --track --ne)" = --near ]
    [ "$(completions wg-modes --method sc)" = 'scalar-te scalar-tm' ]
    [ "$(completions wg-lsbr --method = f)" = full ]
    [ "$(completions wg-table --view j)" = junctions ]
    [ "$(completions wg-mesh strip.wg -D '')" = 'wavelength= W= H=' ]
    [ "$(completions wg-mesh strip.wg --taper H)" = H= ]
}

@test "completion offers no words for a number, and leaves files to the shell" {
    [ "$(completions wg-modes --near '')" = '' ]
    [ "$(completions wg-modes -o -)" = '' ]
    [ "$(completions wg-mesh str)" = '' ]
}

# system ID LINE...: stands in for a system of that kind, on which dpkg lists these lines. Its
# apt-get only signs the file `asked`, and fails if it would have to remove gnuplot-own.
system() {
    mkdir -p tools
    echo "ID=$1" >os-release
    printf '%s\n' "${@:2}" >listed
    echo "cat '$PWD/listed'" >tools/dpkg-query
    echo "echo \"\$*\" >>'$PWD/asked'
          ! grep -q gnuplot-own '$PWD/listed' || ! echo \"\$*\" | grep -q -- --no-remove" >tools/apt-get
    echo '"$@"' >tools/sudo
    chmod +x tools/*
}

set_up() {
    OS_RELEASE=$PWD/os-release PATH=$PWD/tools:$PATH "$ROOT/packaging/install-packages" "$@"
}

@test "the set-up installs only what no package provides" {
    mapfile -t others < <(grep -v -e gnuplot -e gsl "$ROOT/packaging/packages/build" | sed 's/^/installed /')
    system ubuntu "${others[@]}" 'installed gnuplot-qt gnuplot (= 6.0), gnuplot-nox, gnuplot-x11' \
        'config-files libgsl-dev'
    set_up build
    grep -qE -- ' install .*-recommends libgsl-dev$' asked
    rm asked
    echo 'installed libgsl-dev' >>listed
    set_up build
    [ ! -e asked ]
}

@test "the set-up stops rather than remove a package" {
    system debian 'installed gnuplot-own'
    run -1 set_up build
    [[ $output == *'would have had to remove a package'*gnuplot-nox* ]]
}

@test "on another system the set-up lists what is needed, and installs nothing" {
    system fedora
    run -0 set_up build test
    [[ $output == 'Nothing is installed on this system.'*libgmsh-dev*bats* && ! -e asked ]]
}

@test "a PREFIX that make could not name in a study is refused, and any DESTDIR serves" {
    local name
    for name in 'a b' 'a#b' "a'b" 'a:b' 'a%b' 'a*b'; do
        run -2 in_checkout install PREFIX="$PWD/$name"
        [[ $output == *'the studies could not find wg.mk'* && ! -e $name ]]
    done
    in_checkout install PREFIX=/opt/wg-0.1+é DESTDIR="$PWD/it's"
    [ -x "it's/opt/wg-0.1+é/bin/wg-mesh" ]
}
