.PHONY: build

build: ## Build the three function packages into build/
	for package in $(PACKAGES); do scripts/build-package $$package build/$$package || exit; done
