#!/usr/bin/env bats
# The gallery's commands.

load ../helpers

@test "the gallery's commands make its pictures" {
    cp "$ROOT/share/processes/silicon-strip.wg" .
    "$ROOT/tests/run-examples" "$ROOT/gallery/README.md"
    diff <(printf '%s\n' *.png) <(cd "$ROOT/gallery" && printf '%s\n' *.png)
}
