# The smaller sweeps of COARSE=1.
HEIGHTS ?= 2
SHARDS ?= 1
