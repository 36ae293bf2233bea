#!/usr/bin/env bats
# RUNNER=slurm against stand-ins for Slurm's commands. `make test-slurm` tries the real ones.

load helpers
load studies

@test "more shards than a job array holds are refused before any is submitted" {
    write_study
    mkdir tools
    echo 'echo "MaxArraySize            = 3"' >tools/scontrol
    echo 'touch submitted' >tools/sbatch
    chmod +x tools/*
    PATH=$PWD/tools:$PATH run -2 study out/random.tsv RUNNER=slurm SHARDS=4
    [[ $output == *"SHARDS=4 is more than this cluster's MaxArraySize of 3"* && ! -e submitted ]]
    PATH=$PWD/tools:$PATH run -2 study out/random.tsv RUNNER=slurm SHARDS=3
    [ -e submitted ]
}
