#!/usr/bin/env bats
# share/wg.mk: what it remakes, its shards, and its checks. `make studies` tests the studies.
# shellcheck disable=SC2016 # the dollars and backticks are for make, the hooks and Markdown

load helpers
load studies

setup() {
    set -o pipefail
    cd "$BATS_TEST_TMPDIR" || return
    write_study
}

# page EXPECTED CELL: a page with one check.
page() {
    printf '%s\n' '| quantity | published | expected | origin | cell |' '|---|---|---|---|---|' \
        "| neff | 1.9 | $1 | exact | \`$2\` |" '' '![A figure](out/figure.png)' \
        '- Named: `out/figure.png`' >README.md
}

@test "a study remakes only what a changed variable or file touches" {
    cp "$EXAMPLES/slab.wg" .
    study -j2
    study -q results
    run -0 study D=1
    [[ $output == *thin.tsv* && $output != *lossy.tsv* ]]
    expect out/thin.tsv d 0 1
    study -q results D=1
    run -0 study
    [[ $output == *thin.tsv* && $output != *lossy.tsv* ]]
    expect out/thin.tsv d 0 0.5
    touch slab.wg
    run -0 study
    [[ $output == *thin.tsv* && $output == *lossy.tsv* ]]
}

@test "a dry run with another value leaves the study up to date" {
    study
    run -0 study -n D=1
    [[ $output == *d=1* ]]
    study -q results
}

@test "a failure early in a pipeline fails make and leaves no target" {
    run -2 study D=nonsense
    [ ! -e out/thin.tsv ]
    study
    expect out/thin.tsv d 0 0.5
}

@test "a study runs from an installed tree, into the folder that make is in" {
    mkdir -p prefix/bin prefix/share/wg elsewhere
    ln -s "$BUILT"/bin/wg-* prefix/bin
    cp -r "$ROOT"/share/{wg.mk,study,examples} prefix/share/wg
    env -i PATH=/usr/bin:/bin make -C elsewhere -f "$ROOT/pipelines/slabs/Makefile" \
        WG_MK="$PWD/prefix/share/wg/wg.mk"
    grep -F '| 1.944360785' elsewhere/out/report.md
}

@test "every runner and number of shards gives the unsharded table" {
    unsharded >whole.tsv
    study out/random.tsv SHARDS=3
    cmp whole.tsv out/random.tsv
    study -B out/random.tsv out/random.nc SHARDS=2 RUNNER=parallel
    cmp whole.tsv out/random.tsv
    wg-table out/random.nc | cmp whole.tsv -
}

@test "a killed study resumes with the shards that it lacks" {
    echo '[ $SHARD != 1/3 ] || { echo half a table; kill -KILL $$; exit; }' >hook
    run -2 study out/random.tsv SHARDS=3
    [ ! -e out/random.tsv ]
    rm hook
    run -0 study out/random.tsv SHARDS=3
    [[ $output == *'2 of 3 shards to do'* ]]
    [ "$(xargs <ran)" = '0/3 1/3 2/3' ]
    unsharded | cmp - out/random.tsv
}

@test "shards of an input that has since changed are not used again" {
    cp "$EXAMPLES/strip.wg" .
    echo '[ $SHARD = 0/2 ]  || exit 1' >hook
    run -2 study out/random.tsv SHARDS=2 RUNNER=parallel
    rm hook
    sed -i 's/H = 0.22/H = 0.3/' strip.wg
    study out/random.tsv SHARDS=2
    expect out/random.tsv H 0 0.3 0.3 0.3 0.3 0.3
}

@test "a wrong runner or number of shards is named" {
    run -2 study out/random.tsv RUNNER=pbs
    [[ $output == *"RUNNER is local, parallel or slurm, not 'pbs'"* ]]
    run -2 study out/random.tsv SHARDS=0
    [[ $output == *"SHARDS is a whole number from 1, not '0'"* ]]
}

# The slab's TE0 has neff = 1.94436078504 at d = 1.5, by its closed-form equation.
@test "a check passes within its tolerance and fails outside, and the page says which" {
    local cell='thin neff d=1.5 polarization=TE order=0' expected
    for expected in '1.9443 ± 1e-4' '1.94 ± 0.3 %' '> 1.94' '< 1.95'; do
        page "$expected" "$cell"
        study
        grep -E '^\| neff \| 1\.944[0-9]* \| 1\.9 \| .* \| ok \|$' out/report.md
    done
    grep -Fx '![A figure](figure.png)' out/report.md
    grep -Fx '![Named](figure.png)' out/report.md
    for expected in '1.9442 ± 1e-4' '1.9445 ± 1e-4' '1.94 ± 0.2 %' '> 1.95' '< 1.94'; do
        page "$expected" "$cell"
        run -2 study
        grep -F '| FAILED |' out/report.md
    done
}

@test "a check holds every chosen row to its bound, and fails on a word" {
    page '> 1.9' 'thin neff d=1.5'
    run -2 study
    [[ $output == *'FAILED neff: 1.49'* ]]
    page '< 1' 'thin polarization'
    run -2 study
}

@test "a check with no row fails, unless the sweep was changed or is coarse" {
    page '> 1' 'thin neff d=7'
    run -2 study
    run -2 study COARSE=1
    run -0 study D=1
    [[ $output == *'1 skipped'* ]]
    page '> 1' 'thin neff d=7 full'
    run -2 study
    study COARSE=1
}

@test "a faulty check is named by its line" {
    page 'about 2' 'thin neff'
    run -2 study
    [[ $output == *"README.md:3: 'about 2' should be"* ]]
    page '> 1' 'thin nef'
    run -2 study
    [[ $output == *'README.md:3: out/thin.tsv has no column nef'* ]]
}

# A variable that a rule uses but does not declare would leave stale results.
@test "each parameter of each study is watched, and each figure of its page is made" {
    local folder name
    for folder in "$ROOT"/pipelines/*/; do
        grep -q 'include $(WG_MK)' "$folder/Makefile" || continue
        study -n -f "$folder/Makefile" >plan
        while read -r name; do
            [[ $name == WG_MK || $name == SWEEPS ]] || grep -F "out/.settings/$name." plan
        done < <(awk '$2 == "?=" { print $1 }' "$folder/Makefile")
        while read -r name; do
            grep -F -- "-o $name" plan
        done < <(grep -o 'out/[^)`]*\.png' "$folder/README.md")
        run -1 grep -F '](out/' "$folder/README.md" # a reader of the repository has no such picture
    done
}
