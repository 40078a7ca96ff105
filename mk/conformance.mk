# make conformance [CORPUS='dir...']: holds `check` and the hardware to folders of tests and their
# answers; by default the two corpora in CORPORA.
# make test-kernel [CORPUS=dir]: the same for the Linux kernel's model, and the tests that come with it.
.PHONY: conformance test-kernel

CORPORA ?= ../shared
CONFORMED = $(or $(CORPUS),$(wildcard $(CORPORA)/litmus-corpus $(CORPORA)/arm-riscv-corpus))
KERNEL_CONFORMED = $(or $(CORPUS),$(wildcard $(CORPORA)/kernel-corpus))

KERNEL_SOURCE ?= /usr/src/linux-source-6.1.tar.xz
KERNEL_TREE := $(BUILD)/linux
KERNEL_MODEL ?= $(KERNEL_TREE)/tools/memory-model/linux-kernel.cfg

conformance:
	@test -n "$(CONFORMED)" || { echo "Name the corpus: make conformance CORPUS=dir" >&2; exit 2; }
	@scripts/setup.sh build test
	@$(MAKE) -s $(PARALLEL) all
	@! grep -qs '"linux-kernel"' $(addsuffix /expected.jsonl,$(CONFORMED)) || $(MAKE) -s $(KERNEL_MODEL)
	@status=0; for corpus in $(CONFORMED); do \
		echo "$$corpus"; \
		FENCELINE=$(PROGRAM) KERNEL_MODEL=$(KERNEL_MODEL) \
			scripts/conformance.sh "$$corpus" $(TIME) || status=1; \
	done; exit $$status

test-kernel: $(KERNEL_MODEL)
	@scripts/setup.sh build test
	@$(MAKE) -s $(PARALLEL) all
	@test -z "$(KERNEL_CONFORMED)" || $(MAKE) -s conformance CORPUS='$(KERNEL_CONFORMED)'
	@KERNEL_MODEL=$(abspath $(KERNEL_MODEL)) SUITE=system BUILD=$(BUILD) tests/run.sh ^kernel/

# The model is under the GPL and changes with the kernel, so it is taken from the kernel's source.
$(KERNEL_TREE)/tools/memory-model/linux-kernel.cfg:
	@test -f $(KERNEL_SOURCE) || scripts/setup.sh kernel
	@mkdir -p $(KERNEL_TREE)
	tar -xf $(KERNEL_SOURCE) -C $(KERNEL_TREE) --strip-components=1 --wildcards \
		'*/tools/memory-model' '*/Documentation/litmus-tests'
