# This code runs on the stacks of the lock under test, which are saved and restored as plain bytes.
$(BUILD)/harness/native/probe/%.o: COMPILE += -fno-sanitize=all
