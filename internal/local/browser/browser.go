//go:build integration

// Package browser drives headless Chromium for tests, and keeps it on
// loopback: a test's handler answers for every other host, and no other name
// is ever looked up.
//
// PXEDGE_CHROMIUM names the executable if it is not on PATH. If
// PXEDGE_SCREENSHOTS names a directory, [Tab.Screenshot] writes there.
package browser

import (
	"context"
	"os"
	"os/exec"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
)

// patience bounds every wait. Only a failing test uses it up.
const patience = time.Minute

// Browser is a running Chromium. Parallel subtests may share it, a tab each.
type Browser struct{ ctx context.Context }

// Start runs Chromium with an empty profile until the test and its subtests end.
func Start(t *testing.T) *Browser {
	t.Helper()
	// chromedp adds --no-sandbox for root alone.
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(executable(t)),
		chromedp.StartTimeout(patience),
		chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true),
		chromedp.Flag("disable-component-update", true),
		// A proxy would look names up on the browser's behalf.
		chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1"),
	)
	allocator, stopAllocator := chromedp.NewExecAllocator(context.Background(), options...)
	t.Cleanup(stopAllocator)
	ctx, stop := chromedp.NewContext(allocator)
	t.Cleanup(stop)
	if err := chromedp.Do(ctx); err != nil {
		t.Fatalf("start Chromium: %v", err)
	}
	return &Browser{ctx}
}

func executable(t *testing.T) string {
	t.Helper()
	if path := os.Getenv("PXEDGE_CHROMIUM"); path != "" {
		return path
	}
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	t.Fatal("no Chromium on PATH; run `make test-tools`, or set PXEDGE_CHROMIUM")
	return ""
}
