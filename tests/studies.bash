# A small study for the tests of wg.mk, and the way to run one.

CHECKOUT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# The make that runs the tests must not pass on its flags.
study() {
    env -u MAKEFLAGS -u MAKELEVEL make WG_BIN="$BUILT/bin" "$@"
}

# Each shard signs the file `ran`, and first runs the script `hook` if there is one.
write_study() {
    {
        echo "include $CHECKOUT/share/wg.mk"
        cat <<'END'
D ?= 0.5,1.5
K ?= 0.1
results: out/thin.tsv out/lossy.tsv
out/thin.tsv: slab.wg $(call uses,D)
	wg-slab $< -D d=$(D) | $(MLR) cut -f d,polarization,order,neff $(SAVE)
out/lossy.tsv: slab.wg $(call uses,K)
	wg-slab $< -D k_film=$(K) -o $@
out/random.tsv out/random.nc: strip.wg
	$(SHARDED) '[ ! -e hook ] || . ./hook; echo $$SHARD >>ran; \
	    wg-mesh $< --random W=0.5,0.02 --samples 5 --shard $$SHARD $(if $(filter %.tsv,$@),| wg-table)'
END
    } >Makefile
}

# unsharded: the table that the study's random cases should give.
unsharded() {
    wg-mesh "$CHECKOUT/share/examples/strip.wg" --random W=0.5,0.02 --samples 5 | wg-table
}
