# This code runs on the stacks of the lock under test, which are saved and restored as plain bytes.
$(BUILD)/harness/native/probe/%.o: COMPILE += -fno-sanitize=all
# A C++ pointer to a member function takes an odd address for a place in a virtual table.
$(BUILD)/harness/native/probe/library/%.o: COMPILE += -falign-functions=16
