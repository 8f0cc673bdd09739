//go:build integration

// Package faults breaks the binary, the backends and the network under the
// built packages, and checks what visitors and HUMAN get. docs/reliability.md
// says what is promised.
package faults

import (
	"encoding/json"
	"flag"
	"maps"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/pxedge/pxedge/internal/config"
	"github.com/pxedge/pxedge/internal/local/emulator"
	"github.com/pxedge/pxedge/internal/local/harness"
	"github.com/pxedge/pxedge/internal/local/harness/harnesstest"
	"github.com/pxedge/pxedge/internal/local/shop"
	"github.com/pxedge/pxedge/internal/web"
	"github.com/pxedge/pxedge/test/faults/rig"
)

func TestMain(m *testing.M) {
	// These tests mostly wait, so the number of cores is no guide. With many more at once, cold starts
	// starve each other past the real deadlines. -parallel still overrides this.
	if err := flag.Set("test.parallel", "12"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

// start runs the test in parallel, on a rig where only Lambda's deadline can end a Risk API call.
func start(t *testing.T, options rig.Options) *rig.Rig {
	t.Helper()
	t.Parallel()
	return startAlone(t, options)
}

func startAlone(t *testing.T, options rig.Options) *rig.Rig {
	t.Helper()
	settings := config.Values{"px_s2s_timeout": "60000"}
	maps.Copy(settings, options.Settings)
	options.Settings = settings
	r := rig.Start(t, options)
	t.Cleanup(func() {
		for _, text := range []string{"panic at", config.DemoAuthToken, config.DemoCookieSecret} {
			if logged(r, text) {
				t.Errorf("the log holds %q", text)
			}
		}
	})
	return r
}

func with(settings config.Values) rig.Options {
	return rig.Options{Options: harness.Options{Settings: settings}}
}

// ask fails the test if CloudFront would answer with an error of its own: a function crashed, was late or made no sense.
func ask(t *testing.T, r *rig.Rig, request emulator.Request) *emulator.Response {
	t.Helper()
	res := r.Do(request)
	if res.Trace.Err != nil {
		t.Fatalf("got %d: %v", res.Status, res.Trace.Err)
	}
	return res
}

func expect(t *testing.T, r *rig.Rig, request emulator.Request, status int) *emulator.Response {
	t.Helper()
	res := ask(t, r, request)
	if res.Status != status {
		t.Fatalf("got %d, want %d", res.Status, status)
	}
	return res
}

// expectSoon repeats the request, which must be answered every time, until it gets this status.
func expectSoon(t *testing.T, r *rig.Rig, request emulator.Request, status int) {
	t.Helper()
	keepAsking(t, r, request, "the status", func(res *emulator.Response) bool { return res.Status == status })
}

func keepAsking(t *testing.T, r *rig.Rig, request emulator.Request, what string, done func(*emulator.Response) bool) {
	t.Helper()
	harnesstest.Eventually(t, what, func() bool {
		if done(ask(t, r, request)) {
			return true
		}
		time.Sleep(100 * time.Millisecond)
		return false
	})
}

func logged(r *rig.Rig, text string) bool { return strings.Contains(r.Logs(), text) }

func expectLog(t *testing.T, r *rig.Rig, text string) {
	t.Helper()
	harnesstest.Eventually(t, "a log line with "+text, func() bool { return logged(r, text) })
}

// bot has no token, so only the Risk API can block it.
func bot() emulator.Request {
	return emulator.Request{Headers: web.Headers{{Name: "User-Agent", Value: harness.BotAgent}}}
}

// knownBot has a token with a high score.
func knownBot(r *rig.Rig) emulator.Request {
	visitor := r.Person()
	visitor.Token.Score = 100
	return emulator.Request{Headers: visitor.Headers()}
}

// asset is filtered, so it gives the function a turn and adds no activity.
func asset() emulator.Request { return emulator.Request{Target: "/a.css"} }

func login(target string) emulator.Request {
	body, _ := json.Marshal(shop.Safe)
	return emulator.Request{Method: "POST", Target: target, Body: body, Headers: web.Headers{
		{Name: "User-Agent", Value: harness.PersonAgent}, {Name: "Content-Type", Value: "application/json"},
	}}
}

// reported counts the activities about each URL that the collector has taken.
func reported(r *rig.Rig, types ...string) map[string]int {
	counts := map[string]int{}
	for _, activity := range r.Human.Activities(types...) {
		counts[strings.TrimPrefix(activity.Get("url").Str, "https://"+emulator.DefaultHost)]++
	}
	return counts
}
