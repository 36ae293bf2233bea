# The smaller sweeps of COARSE=1.
WIDTHS ?= 5,6
SLANTS ?= 1,5
SHARDS ?= 2
