# The smaller sweeps of COARSE=1.
EXPANSIONS ?= 0.5,3.6
SHARDS ?= 1
