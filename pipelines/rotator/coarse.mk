# The smaller sweeps of COARSE=1.
SWEEP_W ?= 2.2,2.3
SWEEP_A ?= 45,48
SWEEP_n_substrate ?= 3.25
SWEEP_X ?= -0.2,0
SWEEP_wavelength ?= 1.6
