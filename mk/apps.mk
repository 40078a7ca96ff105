# make test-apps runs pigz, kccachetest and sysbench under every lock that `app` takes.

.PHONY: test-apps

test-apps:
	@scripts/setup.sh build run test apps
	@$(MAKE) -s $(PARALLEL) all
	@SUITE=system BUILD=$(BUILD) tests/run.sh ^apps/
