//go:build integration

package devcmd

import "testing"

func TestScriptsWithBuiltPackages(t *testing.T) { runScripts(t, "testdata/built") }
