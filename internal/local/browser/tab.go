//go:build integration

package browser

import (
	"context"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/fetch"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
)

// Tab is one page with cookies of its own. Its methods fail the test on error.
type Tab struct {
	t      *testing.T
	ctx    context.Context
	remote http.Handler

	mu         sync.Mutex
	requests   []string
	exceptions []string
}

// Tab opens a blank tab until the test ends. Requests to loopback go out as
// usual. Any other goes to remote, without its body, or fails if remote is nil;
// remote can hang by waiting on the request's context.
//
// An exception that a page does not catch fails the test.
func (b *Browser) Tab(t *testing.T, remote http.Handler) *Tab {
	t.Helper()
	ctx, closeTab := chromedp.NewContext(b.ctx, chromedp.WithNewBrowserContext())
	tab := &Tab{t: t, ctx: ctx, remote: remote}
	t.Cleanup(func() {
		closeTab()
		tab.mu.Lock()
		defer tab.mu.Unlock()
		for _, exception := range tab.exceptions {
			t.Errorf("uncaught in the page: %s", exception)
		}
	})
	if err := chromedp.Listen(ctx, tab.observe); err != nil {
		t.Fatalf("open a tab: %v", err)
	}
	Call(tab, fetch.Enable, fetch.EnableParams{})
	return tab
}

// observe runs on chromedp's reader, which must not wait for a command.
func (tab *Tab) observe(event any) {
	tab.mu.Lock()
	defer tab.mu.Unlock()
	switch event := event.(type) {
	case *fetch.EventRequestPaused:
		tab.requests = append(tab.requests, event.Request.URL)
		go tab.answer(event)
	case *runtime.EventExceptionThrown:
		text := event.ExceptionDetails.Text
		if thrown := event.ExceptionDetails.Exception; thrown != nil {
			text += " " + thrown.Description
		}
		tab.exceptions = append(tab.exceptions, text)
	}
}

// Requests returns the URL of every request so far, in order.
func (tab *Tab) Requests() []string {
	tab.mu.Lock()
	defer tab.mu.Unlock()
	return slices.Clone(tab.requests)
}

// Open goes to url and waits for its HTML to be parsed, but not for its
// resources, which a test may be holding back.
func (tab *Tab) Open(url string) {
	tab.t.Helper()
	Eval[bool](tab, `window.leftBehind = true`)
	Call(tab, page.Navigate, page.NavigateParams{URL: url})
	tab.WaitFor(`!window.leftBehind && document.readyState !== 'loading'`)
}

// WaitFor waits until a JavaScript condition holds, also across navigations.
func (tab *Tab) WaitFor(condition string) {
	tab.t.Helper()
	ctx, cancel := context.WithTimeout(tab.ctx, patience)
	defer cancel()
	var lastErr error
	for ctx.Err() == nil {
		holds, err := chromedp.Run(ctx, chromedp.Evaluate[bool]("!!("+condition+")"))
		if holds {
			return
		}
		if ctx.Err() == nil {
			lastErr = err
		}
		time.Sleep(20 * time.Millisecond)
	}
	tab.t.Fatalf("still not true after %v: %s (last error: %v)", patience, condition, lastErr)
}

// Do runs chromedp actions, such as a click.
func (tab *Tab) Do(actions ...chromedp.Action[chromedp.Void]) {
	tab.t.Helper()
	run(tab, chromedp.Steps(actions...))
}

// Screenshot looks at the page at desktop and phone width, and fails the test
// if it is wider than either. If PXEDGE_SCREENSHOTS is set, it saves
// name-desktop.png and name-phone.png there.
func (tab *Tab) Screenshot(name string) {
	tab.t.Helper()
	for _, screen := range []struct {
		name          string
		width, height int64
	}{{"desktop", 1280, 800}, {"phone", 360, 720}} {
		tab.Do(chromedp.EmulateViewport(screen.width, screen.height))
		if width := Eval[int64](tab, `document.documentElement.scrollWidth`); width > screen.width {
			tab.t.Errorf("%s is %d px wide on a %d px screen", name, width, screen.width)
		}
		if dir := os.Getenv("PXEDGE_SCREENSHOTS"); dir != "" {
			image := run(tab, chromedp.CaptureScreenshot())
			if err := os.WriteFile(filepath.Join(dir, name+"-"+screen.name+".png"), image, 0o644); err != nil {
				tab.t.Fatal(err)
			}
		}
	}
	tab.Do(chromedp.EmulateReset())
}

// Eval returns the value of a JavaScript expression.
func Eval[T any](tab *Tab, expression string) T {
	tab.t.Helper()
	return run(tab, chromedp.Evaluate[T](expression))
}

// Call sends a DevTools command.
func Call[P, R any](tab *Tab, command cdp.Command[P, R], params P) R {
	tab.t.Helper()
	return run(tab, func(ctx context.Context, _ *chromedp.Target) (R, error) {
		return chromedp.Call(ctx, command, params)
	})
}

func run[T any](tab *Tab, action chromedp.Action[T]) T {
	tab.t.Helper()
	ctx, cancel := context.WithTimeout(tab.ctx, patience)
	defer cancel()
	result, err := chromedp.Run(ctx, action)
	if err != nil {
		tab.t.Fatalf("browser: %v", err)
	}
	return result
}
