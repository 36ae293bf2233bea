# The smaller sweeps of COARSE=1.
ALPHAS ?= 10
HEIGHTS ?= 0.6076
WIDTHS ?= 0.5
BORDERS ?= 0 0.25
WALLS ?= -0.4 0
