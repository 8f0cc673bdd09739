// Package e2e sends visitors through the CloudFront emulator to the functions.
// Each test runs with the handlers in process and, under the integration tag,
// with the built packages too.
package e2e

import (
	"encoding/json"
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/tidwall/gjson"

	"github.com/pxedge/pxedge/internal/config"
	"github.com/pxedge/pxedge/internal/local/emulator"
	"github.com/pxedge/pxedge/internal/local/harness"
	"github.com/pxedge/pxedge/internal/local/harness/harnesstest"
	"github.com/pxedge/pxedge/internal/local/shop"
	"github.com/pxedge/pxedge/internal/local/standin"
	"github.com/pxedge/pxedge/internal/web"
)

var runtimes = map[string]func(testing.TB, harness.Options) *harness.Harness{"in process": harnesstest.Start}

// run runs the test on each runtime, with time limits that a busy machine cannot reach.
func run(t *testing.T, options harness.Options, test func(*testing.T, *harness.Harness)) {
	t.Parallel()
	settings := config.Values{"px_s2s_timeout": "20000", "px_first_party_timeout_ms": "20000"}
	maps.Copy(settings, options.Settings)
	options.Settings, options.Timeout = settings, harnesstest.Patience
	for name, start := range runtimes {
		t.Run(name, func(t *testing.T) {
			h := start(t, options)
			test(t, h)
			for _, call := range h.Human.Calls() {
				if call.Problem != nil {
					t.Errorf("the stand-in refused a %s call: %v", call.Endpoint, call.Problem)
				}
			}
			for _, text := range []string{"panic", "given up", config.DemoAuthToken, config.DemoCookieSecret, shop.Breached.Password} {
				if strings.Contains(h.Logs(), text) {
					t.Errorf("the log holds %q", text)
				}
			}
		})
	}
}

// send fails the test unless the request gets this status.
func send(t *testing.T, h *harness.Harness, request emulator.Request, status int) *emulator.Response {
	t.Helper()
	res := h.Do(request)
	if res.Status != status || res.Trace.Err != nil {
		t.Fatalf("%s %.80s: got %d, want %d; the emulator says: %v", res.Trace.Request.Method, request.Target, res.Status, status, res.Trace.Err)
	}
	return res
}

// set changes the settings, and has the functions read them.
func set(t *testing.T, h *harness.Harness, values config.Values) {
	t.Helper()
	if err := h.Set(values); err != nil {
		t.Fatal(err)
	}
	if err := h.Restart(t.Context()); err != nil {
		t.Fatal(err)
	}
}

// headers takes names and values in turn.
func headers(pairs ...string) web.Headers {
	var list web.Headers
	for pair := range slices.Chunk(pairs, 2) {
		list.Add(pair[0], pair[1])
	}
	return list
}

func newcomer() web.Headers { return headers("User-Agent", harness.PersonAgent) }

func bot() web.Headers { return headers("User-Agent", harness.BotAgent) }

func jsonLogin(target string, account shop.Account, visitor web.Headers) emulator.Request {
	body, _ := json.Marshal(account)
	return emulator.Request{Method: "POST", Target: target, Body: body, Headers: append(visitor, headers("Content-Type", "application/json")...)}
}

// activity waits for the activity of this type about the URL that ends in target.
func activity(t *testing.T, h *harness.Harness, kind, target string) (found gjson.Result) {
	t.Helper()
	harnesstest.Eventually(t, kind+" for "+target, func() bool {
		for _, candidate := range h.Human.Activities(kind) {
			if strings.HasSuffix(candidate.Get("url").Str, target) {
				found = candidate
			}
		}
		return found.Exists()
	})
	return found
}

// expect compares the JSON at each path, given in turn with its value. "" means absent.
func expect(t *testing.T, object interface{ Get(string) gjson.Result }, pairs ...string) {
	t.Helper()
	for pair := range slices.Chunk(pairs, 2) {
		if got := object.Get(pair[0]).String(); got != pair[1] {
			t.Errorf("%s = %q, want %q", pair[0], got, pair[1])
		}
	}
}

func lastCall(t *testing.T, h *harness.Harness, endpoint standin.Endpoint) standin.Call {
	t.Helper()
	calls := h.Human.Calls(endpoint)
	if len(calls) == 0 {
		t.Fatalf("the stand-in got no %s call", endpoint)
	}
	return calls[len(calls)-1]
}

// pxhdOf returns the values of _pxhd that the response sets.
func pxhdOf(res *emulator.Response) []string {
	var values []string
	for _, line := range res.Headers.Values("set-cookie") {
		if cookie, err := http.ParseSetCookie(line); err == nil && cookie.Name == "_pxhd" {
			values = append(values, cookie.Value)
		}
	}
	return values
}
