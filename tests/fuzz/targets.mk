# make test-sanitized   runs the tests of the parsers and the records under ASan and UBSan
# make fuzz             runs each libFuzzer program for FUZZ_SECONDS; FUZZERS=record chooses one

FUZZERS ?= $(patsubst tests/fuzz/%.c,%,$(wildcard tests/fuzz/*.c))
FUZZ_SECONDS ?= 600
SANITIZE := -Og -g1 -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all

.PHONY: test-sanitized fuzz

test-sanitized:
	@packaging/install-packages build test
	@$(MAKE) --no-print-directory -j$(CORES) BUILD=$(BUILD)/sanitized CFLAGS='$(SANITIZE)' all \
		$(BUILD)/sanitized/tests/table_reader $(BUILD)/sanitized/tests/stream_cuts $(BUILD)/sanitized/tests/cuts
	tests/fuzz/run-sanitized $(abspath $(BUILD))/sanitized

fuzz: $(PROGRAMS)
	@packaging/install-packages fuzz
	@$(MAKE) --no-print-directory BUILD=$(BUILD)/fuzz CC=clang ARITHMETIC=-fopenmp-simd \
		CFLAGS='$(SANITIZE) -fsanitize=fuzzer-no-link' LDFLAGS=-fsanitize=fuzzer \
		$(FUZZERS:%=$(BUILD)/fuzz/tests/fuzz/%)
	tests/fuzz/run $(abspath $(BUILD)) $(FUZZ_SECONDS) $(FUZZERS)
