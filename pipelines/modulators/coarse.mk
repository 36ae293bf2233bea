# The smaller sweeps of COARSE=1.
FREQUENCIES ?= 0.1,10,20,40
VOLTS ?= 2
