# The smaller sweeps of COARSE=1.
WIDTHS ?= 1.5,2
OFFSETS ?= -0.25:-0.05:3
