# make test-verdicts: holds `check` to the answers for tests/samples/programs.
.PHONY: test-verdicts

test-verdicts:
	@scripts/setup.sh build test
	@$(MAKE) -s $(PARALLEL) all
	@SUITE=system BUILD=$(BUILD) tests/run.sh ^programs/
