// Package harnesstest starts a harness for the length of a test.
package harnesstest

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/pxedge/pxedge/internal/local/harness"
)

// Patience is for any wait that is not under test, so that a busy machine does not look like a deadline.
const Patience = 30 * time.Second

// Start starts a harness, with handlers in process unless options name
// packages. A test that fails shows the functions' log.
func Start(t testing.TB, options harness.Options) *harness.Harness {
	t.Helper()
	h, err := harness.Start(t.Context(), options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		h.Close()
		if logs := h.Logs(); t.Failed() {
			t.Logf("the functions' log ends:\n%s", logs[max(0, len(logs)-8000):])
		}
	})
	return h
}

// StartBuilt is Start with the packages of `make build`, under the pinned Node.js.
// It belongs behind the integration tag.
func StartBuilt(t testing.TB, options harness.Options) *harness.Harness {
	t.Helper()
	options.Node = Node(t)
	if options.Packages == "" {
		options.Packages = filepath.Join(Root(t), "build")
	}
	return Start(t, options)
}

// Node returns the path of the Node.js that `make test` installs.
func Node(t testing.TB) string { return filepath.Join(Root(t), ".tools", "bin", "node") }

// Root returns the checkout's directory.
func Root(t testing.TB) string {
	t.Helper()
	dir, err := os.Getwd()
	for ; err == nil && dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
	}
	t.Fatal("the test is not running inside the checkout")
	return ""
}

// Eventually waits until done returns true, and fails the test after 30 s.
// Activities need it: no visitor waits for them.
func Eventually(t testing.TB, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(Patience); !done(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited %v for %s", Patience, what)
		}
	}
}
