# make aarch64 builds the program for AArch64; make test-cross tests the AArch64 and RISC-V ports.

AARCH64_BUILD := $(BUILD)/aarch64
SYSROOT := $(BUILD)/sysroot-arm64
SYSROOT_LIBRARIES := $(SYSROOT)/usr/lib/aarch64-linux-gnu

.PHONY: aarch64 test-cross

# The cross-compiler has C library headers of its own, which must not mix with the sysroot's.
aarch64:
	@scripts/setup.sh build cross
	@$(MAKE) -s $(SYSROOT)/complete
	@PKG_CONFIG_SYSROOT_DIR=$(SYSROOT) PKG_CONFIG_LIBDIR=$(SYSROOT_LIBRARIES)/pkgconfig \
		$(MAKE) -s $(PARALLEL) all BUILD=$(AARCH64_BUILD) AR=aarch64-linux-gnu-ar \
		CC='aarch64-linux-gnu-gcc --sysroot=$(SYSROOT)' \
		CPPFLAGS='-isystem $(SYSROOT)/usr/include/aarch64-linux-gnu -isystem $(SYSROOT)/usr/include' \
		LDFLAGS=-Wl,-rpath-link=$(SYSROOT_LIBRARIES):$(SYSROOT)/lib/aarch64-linux-gnu

test-cross: aarch64
	@scripts/setup.sh run test
	@$(MAKE) -s $(PARALLEL) all
	@SUITE=system BUILD=$(BUILD) tests/run.sh ^cross/
	@$(MAKE) -s $(PARALLEL) $(BUILD)/tests/unit/test_instructions
	@EVERY_ISA=1 BUILD=$(BUILD) tests/run.sh ^unit/test_instructions

$(SYSROOT)/complete:
	scripts/sysroot.sh arm64 $(SYSROOT)
	touch $@
