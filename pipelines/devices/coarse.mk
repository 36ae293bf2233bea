# The smaller sweeps of COARSE=1.
LENGTHS ?= 1
WAVELENGTHS ?= 1.55,1.58
