.PHONY: build

build: ## Build the three function packages into build/ (SETTINGS=FILE packages options with them)
	for package in $(PACKAGES); do scripts/build-package $$package build/$$package || exit; done

# Tests and measurements must not depend on a developer's own settings.yaml.
test test-rie bench soak fuzz: export SETTINGS =
