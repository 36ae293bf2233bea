#!/usr/bin/env bats
# The shape of the source, as CONTRIBUTING.md describes it.
# shellcheck disable=SC2016 # Markdown's quotes

load helpers

@test "all headers compile together" {
    (cd "$ROOT" && printf '#include "%s"\n' lib/*/*.h tools/*/*.h) >all.c
    ${CC:-cc} -std=c11 -D_XOPEN_SOURCE=700 -I"$ROOT" -I"$ROOT/lib" -I"$ROOT/tools" -fsyntax-only all.c
}

@test "a layer includes only the layers before it in the contributors' guide" {
    local folder before=
    sed -En 's,^\| `((lib|tools)/[a-z]+)` .*,\1,p' "$ROOT/CONTRIBUTING.md" >layers
    diff <(sort layers) <(cd "$ROOT" && printf '%s\n' lib/* tools/common)
    while read -r folder; do
        before+=${before:+|}${folder#*/}
        grep -r '^#include "' "$ROOT/$folder" | { grep -Ev "\"($before)/" || true; }
    done <layers >upwards
    cat upwards
    [ ! -s upwards ]
}

@test "the gallery shows just the pictures that its commands make, and the guides' links lead somewhere" {
    cd "$ROOT/gallery"
    diff <(grep -oE -- '-o [^ ]+\.png' README.md | cut -c 4- | sort) <(printf '%s\n' *.png)
    diff <(sed -En 's/^!\[.*\]\((.*)\)$/\1/p' README.md | sort) <(printf '%s\n' *.png)
    grep -oE '\]\([^):]+\)' README.md | tr -d ']()' | xargs ls -d
    cd "$ROOT"
    grep -oE '\]\([^):]+\)' CONTRIBUTING.md | tr -d ']()' | xargs ls -d
    grep -oE '`(lib|tools|tests|packaging)/[a-z0-9_./-]+`' CONTRIBUTING.md | tr -d '`' | xargs ls -d
}
