# make random-sections [SEEDS='1 500']   meshes and solves seeded random sections
# make random-devices [DEVICE_SEEDS='1 30']   checks s_err on seeded random devices

SEEDS ?= 1 500

.PHONY: random-sections
random-sections: test-programs
	WG_BUILD=$(abspath $(BUILD)) tests/random/run $(SEEDS)

DEVICE_SEEDS ?= 1 30

.PHONY: random-devices
random-devices: all
	WG_BUILD=$(abspath $(BUILD)) tests/random/devices $(DEVICE_SEEDS)
