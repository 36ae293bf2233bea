#!/usr/bin/env bats
# RUNNER=slurm, on the Slurm that `make test-slurm` starts.

load ../helpers
load ../studies

setup() {
    set -o pipefail
    cd "$BATS_TEST_TMPDIR" || return
}

@test "a job array gives the same Monte Carlo table as a local run and as GNU parallel" {
    local runner
    for runner in local parallel slurm; do
        mkdir $runner
        study -C $runner -f "$CHECKOUT/pipelines/tolerance/Makefile" out/inp-samples.tsv \
            SAMPLES=6 SHARDS=3 RUNNER=$runner | tee $runner.log
    done
    [ "$(rows local/out/inp-samples.tsv)" = 12 ]
    cmp local/out/inp-samples.tsv slurm/out/inp-samples.tsv
    cmp local/out/inp-samples.tsv parallel/out/inp-samples.tsv
    scontrol --oneliner show job "$(awk '/^Submitted/ { print $NF }' slurm.log)" >tasks
    [ "$(grep -c JobState=COMPLETED tasks)" = 3 ]
}

@test "a failed and a cancelled task fail make, which then submits those two alone" {
    write_study
    cat >hook <<'END'
case $SHARD in
1/4) echo 'the disk is full' >&2; exit 1 ;;
2/4) scancel "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID"; sleep 60 ;;
esac
END
    run -2 study out/random.tsv RUNNER=slurm
    [[ $output == *'the disk is full'* ]]
    [ ! -e out/random.tsv ]
    rm hook ran
    study out/random.tsv RUNNER=slurm
    [ "$(sort ran | xargs)" = '1/4 2/4' ]
    unsharded | cmp - out/random.tsv
}
