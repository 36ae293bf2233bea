# The smaller sweeps of COARSE=1.
SWEEPS ?= inp-W shallow-W
SWEEP_inp-W ?= 1.15,1.7
SWEEP_shallow-W ?= 0.9,1
SAMPLES ?= 4
SHARDS ?= 2
