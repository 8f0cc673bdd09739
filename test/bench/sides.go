package main

import (
	"context"
	"fmt"
	"os/exec"
	"path/filepath"
)

// The sides' names.
const (
	ours      = "pxedge"
	reference = "reference"
	best      = "best"
	floor     = "floor"
)

// side is one contender.
type side struct {
	name string
	// request and response are its modules. If they are the same, one process serves both triggers.
	request, response string
	enforces          bool
}

func (p plan) prepareSides(ctx context.Context, work string) ([]side, error) {
	// The banner gives the bundle's CommonJS parts their require.
	esbuild := exec.CommandContext(ctx, filepath.Join(p.root, "node_modules", ".bin", "esbuild"),
		p.handler(reference), p.handler(best), "--bundle", "--minify", "--platform=node", "--target=node24", "--format=esm",
		"--main-fields=module,main", "--out-extension:.js=.mjs", "--outdir="+work,
		`--banner:js=const require = process.getBuiltinModule("node:module").createRequire(import.meta.url);`)
	if output, err := esbuild.CombinedOutput(); err != nil {
		return nil, fmt.Errorf("bundle the reference: %w\n%s", err, output)
	}
	bundle := func(name string) side {
		module := filepath.Join(work, name+".mjs")
		return side{name, module, module, true}
	}
	return []side{
		{ours, filepath.Join(p.packages, "viewer-request", "index.mjs"), filepath.Join(p.packages, "origin-response", "index.mjs"), true},
		bundle(reference),
		bundle(best),
		{floor, p.handler("empty"), p.handler("empty"), false},
	}, nil
}

func (p plan) handler(name string) string {
	path, _ := filepath.Abs(filepath.Join(p.root, "test", "bench", "handlers", name+".mjs")) // a relative path would fail loudly
	return path
}

func (p plan) node() string { return filepath.Join(p.root, ".tools", "bin", "node") }
