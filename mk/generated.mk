# make conformance-generated [SIZE=5]: holds the models and this CPU to every cycle up to a size.
.PHONY: conformance-generated

conformance-generated:
	@scripts/setup.sh build run test
	@$(MAKE) -s $(PARALLEL) all
	@FENCELINE=$(PROGRAM) scripts/conformance-generated.sh $(SIZE)
