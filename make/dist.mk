# Each platform takes minutes to compile from a cold cache, so `make test` builds none of them.
PLATFORMS := linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64

.PHONY: dist test-dist

dist: ## Build the release archives into dist/ (VERSION=1.2.3 numbers them, PLATFORMS=os/arch limits them)
	VERSION='$(VERSION)' scripts/build-dist dist $(PLATFORMS)

test-dist: $(PYTHON_TOOLS) dist ## Build the release archives, and check each one
	PLATFORMS='$(PLATFORMS)' go test -tags integration,dist -count=1 -v -run TestDist ./test/install
