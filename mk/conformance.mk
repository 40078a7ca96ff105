# make conformance CORPUS='dir...': holds `check` and the hardware to folders of tests and their answers.
# make test-kernel [CORPUS=dir]: the same for the Linux kernel's model, and the tests that come with it.
.PHONY: conformance test-kernel

KERNEL_SOURCE ?= /usr/src/linux-source-6.1.tar.xz
KERNEL_TREE := $(BUILD)/linux
KERNEL_MODEL ?= $(KERNEL_TREE)/tools/memory-model/linux-kernel.cfg

conformance:
	@test -n "$(CORPUS)" || { echo "Name the corpus: make conformance CORPUS=dir" >&2; exit 2; }
	@scripts/setup.sh build test
	@$(MAKE) -s $(PARALLEL) all
	@! grep -qs '"linux-kernel"' $(addsuffix /expected.jsonl,$(CORPUS)) || $(MAKE) -s $(KERNEL_MODEL)
	@status=0; for corpus in $(CORPUS); do \
		echo "$$corpus"; \
		FENCELINE=$(PROGRAM) KERNEL_MODEL=$(KERNEL_MODEL) \
			scripts/conformance.sh "$$corpus" $(TIME) || status=1; \
	done; exit $$status

test-kernel: $(KERNEL_MODEL)
	@scripts/setup.sh build test
	@$(MAKE) -s $(PARALLEL) all
	@test -z "$(CORPUS)" || $(MAKE) -s conformance
	@KERNEL_MODEL=$(abspath $(KERNEL_MODEL)) SUITE=system BUILD=$(BUILD) tests/run.sh ^kernel/

# The model is under the GPL and changes with the kernel, so it is taken from the kernel's source.
$(KERNEL_TREE)/tools/memory-model/linux-kernel.cfg:
	@test -f $(KERNEL_SOURCE) || scripts/setup.sh kernel
	@mkdir -p $(KERNEL_TREE)
	tar -xf $(KERNEL_SOURCE) -C $(KERNEL_TREE) --strip-components=1 --wildcards \
		'*/tools/memory-model' '*/Documentation/litmus-tests'
