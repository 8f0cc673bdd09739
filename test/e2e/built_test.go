//go:build integration

package e2e

import (
	"testing"

	"github.com/pxedge/pxedge/internal/config"
	"github.com/pxedge/pxedge/internal/local/emulator"
	"github.com/pxedge/pxedge/internal/local/fakeaws"
	"github.com/pxedge/pxedge/internal/local/harness"
	"github.com/pxedge/pxedge/internal/local/harness/harnesstest"
	"github.com/pxedge/pxedge/internal/local/standin"
)

func init() { runtimes["built"] = harnesstest.StartBuilt }

func TestSettingsArriveInPagesAndWarmRequestsCallNoAWS(t *testing.T) {
	t.Parallel()
	// By name, px_sensitive_routes comes after the first ten parameters.
	h := harnesstest.StartBuilt(t, harness.Options{
		Settings: config.Values{"px_sensitive_routes": "/products", "pxedge_refresh_seconds": "3600"},
		Prepare:  func(h *harness.Harness) { h.AWS.SetEmptyPages(true) },
	})
	// The first-party function has loaded its settings once it has proxied.
	send(t, h, emulator.Request{Target: "/demo1234/xhr/a"}, 200)
	person := h.Person().Headers()
	send(t, h, emulator.Request{Target: "/products/mug", Headers: person}, 200)
	expect(t, lastCall(t, h, standin.Risk), "additional.s2s_call_reason", "sensitive_route")

	calls := func() int { return h.AWS.Count(fakeaws.GetParametersByPath) + h.AWS.Count(fakeaws.GetSecretValue) }
	before := calls()
	for range 20 {
		send(t, h, emulator.Request{Target: "/products/mug", Headers: person}, 200)
	}
	if after := calls(); before < 5 || after != before {
		t.Errorf("got %d AWS calls to load and %d more when warm; want at least 5 and none", before, after-before)
	}
}

func TestAChangedParameterTakesEffectWithNoRestart(t *testing.T) {
	t.Parallel()
	h := harnesstest.StartBuilt(t, harness.Options{Settings: config.Values{"pxedge_refresh_seconds": "1"}})
	send(t, h, emulator.Request{Headers: bot()}, 403)
	h.AWS.PutParameter("/pxedge/local/px_module_mode", "monitor")
	harnesstest.Eventually(t, "monitor mode", func() bool { return h.Do(emulator.Request{Headers: bot()}).Status == 200 })
	if starts := h.Hosts(harness.ViewerRequest)[0].Starts(); starts != 1 {
		t.Errorf("the function started %d times", starts)
	}
}

func TestOverTLSAndFrozenBetweenInvocations(t *testing.T) {
	t.Parallel()
	h := harnesstest.StartBuilt(t, harness.Options{TLS: true, FreezeIdle: true, Environments: 2})
	for range 4 {
		send(t, h, emulator.Request{Headers: bot()}, 403)
	}
	send(t, h, emulator.Request{Target: "/demo1234/init.js"}, 200)
	harnesstest.Eventually(t, "four block activities", func() bool { return h.Human.Counts().Activities["block"] == 4 })
}
