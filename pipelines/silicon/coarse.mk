# The smaller sweeps of COARSE=1.
WAVELENGTHS ?= 1.525:1.575:3
GAPS ?= 0.2,0.4
RADII ?= 15
TAPER ?= 0.5:1:7
TIPS ?= 0.18
