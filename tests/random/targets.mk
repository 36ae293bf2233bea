# make random-sections [SEEDS='1 500']   meshes and solves seeded random sections

SEEDS ?= 1 500

.PHONY: random-sections
random-sections: test-programs
	WG_BUILD=$(abspath $(BUILD)) tests/random/run $(SEEDS)
