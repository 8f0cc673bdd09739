.PHONY: soak fuzz

FUZZTIME ?= 2m
FUZZPACKAGES ?= ./...

soak: $(NODE_TOOLS) build ## Send 100,000 requests through the built packages under random faults (flags go in ARGS)
	cd test/soak && go test -tags integration -count=1 -timeout 30m \
		-soak.requests 100000 -soak.environments 4 -soak.growth 16 $(ARGS)

# go test fuzzes one function at a time. A failure does not keep the others from their turn.
# By default it spends up to a minute shrinking each new input, which would be most of the run.
fuzz: $(NODE_TOOLS) build ## Run each fuzzer in FUZZPACKAGES (all) for FUZZTIME (2m)
	@packages=$$(go list -tags integration $(FUZZPACKAGES)) || exit; failed=; \
	for package in $$packages; do \
		names=$$(go test -tags integration -list '^Fuzz' $$package) || failed="$$failed $$package"; \
		for name in $$(echo "$$names" | grep '^Fuzz'); do \
			echo "== $$package $$name"; \
			go test -tags integration -run '^$$' -fuzz "^$$name\$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 100x $$package || failed="$$failed $$package.$$name"; \
		done; \
	done; \
	[ -z "$$failed" ] || { echo "Failed:$$failed" >&2; exit 1; }
