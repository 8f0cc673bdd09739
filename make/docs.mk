.PHONY: docs

docs: ## Write docs/options.md from the option table
	go test ./internal/config -run TestReferencePage -update
