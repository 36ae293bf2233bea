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

@test "the files that the page of methods names exist" {
    cd "$ROOT/lib"
    sed -n 's/^\.Pa //p' ../man/wg-methods.7 | tr -s ' ,' '\n' | grep -vx lib/ | xargs ls -d
}

@test "no two files of the library call each other" {
    cd "$ROOT"
    printf '%s\n' lib/*/*.c tools/common/*.c | sed 's/c$/o/' | (cd "$BUILT/objects" && xargs nm -gA) |
        awk '{ sub(/:.*/, "", $1) }
             $2 == "U" { uses[$1, $3]; next }
             { home[$3] = $1 }
             END {
                 for (key in uses) {
                     split(key, part, SUBSEP)
                     if (part[2] in home) calls[part[1], home[part[2]]] = part[2]
                 }
                 for (key in calls) {
                     split(key, part, SUBSEP)
                     if ((part[2], part[1]) in calls) { print part[1], "calls", calls[key]; found = 1 }
                 }
                 exit found || !length(calls)
             }'
}
