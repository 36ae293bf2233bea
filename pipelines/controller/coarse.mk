# The smaller sweeps of COARSE=1.
HEIGHTS ?= 2.5,3
BIASES ?= 20,28.974
DIFFERENCES ?= 20
GAPS ?= 5
