//go:build integration

package browser

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"
)

func saying(text string) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/html")
		fmt.Fprint(w, text)
	})
}

func TestBrowserStaysOnLoopback(t *testing.T) {
	b := Start(t)
	server := httptest.NewServer(saying("server"))
	defer server.Close()
	// Chromium resolves this name to loopback by itself, so the server would
	// answer if a guard were missing, and nothing else would be reached.
	otherHost := strings.Replace(server.URL, "127.0.0.1", "other.localhost", 1)

	for name, c := range map[string]struct{ url, want string }{
		"loopback is reached":              {server.URL, "server"},
		"another host goes to the handler": {otherHost, "handler"},
	} {
		t.Run(name, func(t *testing.T) {
			tab := b.Tab(t, saying("handler"))
			tab.Open(c.url)
			if got := Eval[string](tab, `document.body.innerText`); got != c.want {
				t.Errorf("the page says %q, want %q", got, c.want)
			}
		})
	}
	t.Run("another host fails without a handler", func(t *testing.T) {
		if result := Call(b.Tab(t, nil), page.Navigate, page.NavigateParams{URL: otherHost}); result.ErrorText == "" {
			t.Error("the page opened")
		}
	})
	t.Run("outside a Tab its name does not resolve", func(t *testing.T) {
		err := chromedp.Do(b.ctx, chromedp.Navigate(otherHost))
		if err == nil || !strings.Contains(err.Error(), "ERR_NAME_NOT_RESOLVED") {
			t.Errorf("got %v, want ERR_NAME_NOT_RESOLVED", err)
		}
	})
}
