#!/usr/bin/env bats
# The arithmetic of section files.

load helpers

# evaluated: reads expressions, one a line, and prints their values likewise. `half` is 0.5.
evaluated() {
    awk 'BEGIN { print "wavelength 1.55\nmaterial a n=2\nlayer a y=0:1\nparam half = 0.5" }
         { print "param p" NR " = " $0 }' | wg-slab -n 1 --polarization TE |
        awk -F '\t' 'NR == 1 { split($0, name) } NR == 2 { for (i = 1; i <= NF; i++) if (name[i] ~ /^p[0-9]/) print $i }'
}

# gives EXPRESSION VALUE
gives() {
    near "$(evaluated <<<"$1")" "$2" 1e-9%
}

# faulty EXPRESSION CAUSE
faulty() {
    printf 'wavelength 1.55\nparam p = %s\n' "$1" >faulty.wg
    refuses 1 "$2" 'wg-slab faulty.wg'
}

@test "any number but 0 is true" {
    gives 'half && 1 ? 0.1 : 0.2' 0.1
    gives '0.3||0' 1
    gives '1e10 && -1e-10' 1
    gives '1 || 0 && 0' 1
    faulty '1 & 2' "a single '&'"
}

@test "seeded random expressions have the values of their trees" {
    "$ROOT/tests/random-expressions" 1 900 >cases.tsv
    cut -f 1 cases.tsv | evaluated | paste cases.tsv - |
        awk -F '\t' '$3 == "" || ($2 - $3)^2 > 1e-22 * $2^2 { print; wrong = 1 } END { exit wrong || NR != 900 }'
}

@test "a unit in an exponent and a chain of comparisons are refused, since they read two ways" {
    faulty '10^3nm' 'as in (10^3)nm'
    faulty '2**-(1 + 1) mm' 'a unit in an exponent'
    gives '(10^3)nm' 1
    gives '2^2*5nm + 2^(1000nm) - 500nm^2' 1.77
    faulty '0 < 2 <= 1' 'a chain of comparisons'
    faulty '3 > -2 + 1 > 1' 'a chain of comparisons'
    gives '(0 < 2) < 1 || 1 < 2 ? 3 > 2 : 0' 1
}

@test "a space may follow a function's name, and only a stray comma is taken for a decimal one" {
    gives 'max (1,2)' 2
    gives 'asinh(-1e9)' '-log(2e9)'
    faulty 'sqrt(1,5)' 'write decimals with a point'
    faulty '2 * (1,5)' 'write decimals with a point'
    faulty 'max(1,2' 'parenthesis'
}
