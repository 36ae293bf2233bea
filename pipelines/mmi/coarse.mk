# The smaller sweeps of COARSE=1.
WIDTHS ?= 3.7
WAVELENGTHS ?= 1.55
