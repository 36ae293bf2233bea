#!/usr/bin/env bats
# The full method on chains of silicon strips that the modal method gets wrong.

load ../helpers

# chain WIDTH...: the records of those strips.
chain() {
    wg-mesh --common "${@/#/strip.wg:W=}" | wg-modes -n 1
}

@test "a grating of 200 periods that radiates no order keeps its light" {
    chain 0.48 0.52 0.48 | wg-evolve --method full --length 1=0.17 --length 2=0.1607 --repeat 1:2=200 |
        wg-table --view device >device.tsv
    near "$(cell device.tsv transmitted) + $(cell device.tsv reflected)" 1 0.005
}

@test "a repeat equals the chain written out" {
    chain 0.48 0.52 0.48 0.48 | wg-evolve --method full --length 1:2=0.16 --repeat 1:2=3 |
        wg-table --view scattering >repeat.tsv
    chain 0.48 0.52 0.48 0.52 0.48 0.52 0.48 0.48 | wg-evolve --method full --length 1:6=0.16 |
        wg-table --view scattering >written.tsv
    expect repeat.tsv s 1e-3 "$(cell written.tsv s 0)" "$(cell written.tsv s 1)"
    holds "$(cell repeat.tsv s) > 0.01"
}

@test "a small step does not gain" {
    chain 0.5 0.52 | wg-evolve --method full --tol 1e-4 | wg-table --view device >device.tsv
    expect device.tsv transmitted 2e-4 0.9999
}
