.PHONY: bench

bench: $(NODE_TOOLS) build ## Measure the packages beside HUMAN's library (Linux; ARGS=-write updates the docs)
	go run ./test/bench $(ARGS)
