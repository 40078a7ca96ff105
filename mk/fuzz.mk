# make fuzz [ONLY=litmus] [FUZZ_SECONDS=30]: runs libFuzzer on each parser, under ASan and UBSan.
.PHONY: fuzz

FUZZ_SECONDS ?= 30
FUZZED = $(or $(ONLY),$(patsubst tests/fuzz/fuzz_%.c,%,$(wildcard tests/fuzz/fuzz_*.c)))
FUZZ_CFLAGS := -O1 -g -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all

fuzz:
	@scripts/setup.sh build fuzz
	@$(MAKE) -s $(PARALLEL) BUILD=build-fuzz CC=clang CFLAGS='$(FUZZ_CFLAGS)' \
		$(FUZZED:%=build-fuzz/tests/fuzz/fuzz_%)
	@scripts/fuzz.sh build-fuzz $(FUZZ_SECONDS) $(FUZZED)

$(BUILD)/tests/fuzz/%: $(BUILD)/tests/fuzz/%.o $(LIBRARY)
	$(CC) $(CFLAGS) -fsanitize=fuzzer -o $@ $< \
		-Wl,--whole-archive $(LIBRARY) -Wl,--no-whole-archive $(PROJECT_LIBS)

-include $(wildcard $(BUILD)/tests/fuzz/*.d)
