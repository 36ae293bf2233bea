#!/usr/bin/env bats
# The manual and the README against the programs.

load helpers

# examples PAGE...: each page's examples work, in a folder of their own.
examples() {
    local page failed=0
    # The pages' last digits are those of Debian 12's Gmsh.
    [[ $(LD_DEBUG=files wg-mesh "$EXAMPLES/fibre.wg" 2>&1 >/dev/null) == *'libgmsh.so.4.8 '* ]] || export WG_OTHER_MESHES=1
    for page; do
        cp -r "$EXAMPLES" "${page##*/}"
        ln -s "$ROOT/share" "${page##*/}/share"
        (cd "${page##*/}" && "$ROOT/tests/run-examples" ${WG_UPDATE:+--update} "$page") || failed=1
    done
    return $failed
}

# flags_in_help PROGRAM, flags_in_page PAGE: one flag a line. A page declares each as a list's item.
flags_in_help() {
    "$1" --help | sed -En 's/^  (-.,|   ) (--[^ ]+).*/\1 \2/p' | grep -oE -- '-[^ ,]+' | sort -u
}
flags_in_page() {
    grep -E '^\.It Fl ' "$1" | sed -E 's/ Ar [^,]*//g' | grep -oE '(Fl|,) [^ ,]+' | sed 's/^[^ ]* /-/' |
        grep -vx -e -Fl -e -Ns | sort -u
}

@test "the README's examples work" {
    examples "$ROOT/README.md"
}

@test "the tutorial's examples work" {
    examples "$ROOT/man/wg-tutorial.7"
}

@test "the programs' examples work" {
    examples "$ROOT"/man/*.1
}

@test "the other pages' examples work" {
    mapfile -t pages < <(find "$ROOT/man" -name '*.[57]' ! -name wg-tutorial.7)
    examples "${pages[@]}"
}

@test "an example that fails, or shows a wrong figure or too few rows, is noticed" {
    for example in 'false | true' 'echo 2.4453\n2.4463' 'seq 2\n1' 'echo nan\n0.5' \
        'echo 2.445379158\n2.445379161' 'echo 1.1e-07\n3.7e-07' 'echo a,1.25\na,1.27'; do
        printf '.Bd -literal\n$ %b\n.Ed\n' "$example" >page.1
        run -1 "$ROOT/tests/run-examples" page.1
        [[ $output == *'this example exits'* ]]
    done
}

@test "--update mends a page's numbers, and nothing else" {
    printf '.Bd -literal\n$ echo te 1.2345 -0.5012 7\n  te  1.23  \\-0.25  7\n.Ed\n' >page.1
    "$ROOT/tests/run-examples" --update page.1
    [ "$(sed -n 3p page.1)" = '  te  1.23  -0.50  7' ]
    sed -i 's/  te/  tm/' page.1
    run -1 "$ROOT/tests/run-examples" --update page.1
}

@test "each program's page has an example, and the same options as its --help" {
    flags_in_page "$ROOT/man/wg.7" >shared
    for program in "$BUILT"/bin/*; do
        page=$ROOT/man/${program##*/}.1
        grep -q "^\$ .*${program##*/}\|^ .*${program##*/}" "$page"
        diff --label "${page##*/}" --label --help -U 0 \
            <(flags_in_page "$page" | sort -u - shared) <(flags_in_help "$program")
    done
}

@test "every page is listed in the README and in wg(7), and every page that is cited exists" {
    for page in "$ROOT"/man/*.[1-9]; do
        name=${page##*/}
        grep -qF "(man/$name)" "$ROOT/README.md"
        [ "$name" = wg.7 ] || grep -q "Xr ${name%.*} ${name##*.}" "$ROOT/man/wg.7"
    done
    cd "$ROOT"
    grep -hoE 'Xr wg(-[a-z]+)? [1-9]' man/*.[1-9] | sed 's|Xr |man/|; s/ /./' | sort -u | xargs ls
    grep -oE '\]\([^):]+\)' README.md | tr -d ']()' | xargs ls -d
}
