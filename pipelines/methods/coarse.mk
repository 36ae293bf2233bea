# The smaller sweeps of COARSE=1.
SLABS ?= 0,0.5
