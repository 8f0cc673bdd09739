//go:build integration

package faults

import (
	"fmt"
	"testing"
	"time"

	"github.com/pxedge/pxedge/internal/config"
	"github.com/pxedge/pxedge/internal/local/emulator"
	"github.com/pxedge/pxedge/internal/local/harness"
	"github.com/pxedge/pxedge/internal/ssm"
	"github.com/pxedge/pxedge/test/faults/rig"
)

// eachFault runs the test under each fault. The binary must cope by itself, with no help from the launcher.
func eachFault(t *testing.T, options func(rig.Fault) rig.Options, test func(*testing.T, *rig.Rig, rig.Fault)) {
	t.Parallel()
	for _, fault := range rig.Faults {
		t.Run(fault.Name, func(t *testing.T) {
			r := start(t, options(fault))
			test(t, r, fault)
			if logged(r, "the binary is given up") {
				t.Error("the launcher had to step in")
			}
		})
	}
}

func usual(rig.Fault) rig.Options { return rig.Options{} }

func refreshing(rig.Fault) rig.Options { return with(config.Values{"pxedge_refresh_seconds": "1"}) }

func TestWhenTheRiskAPIFailsARequestPassesInTimeAndIsReported(t *testing.T) {
	eachFault(t, usual, func(t *testing.T, r *rig.Rig, fault rig.Fault) {
		expect(t, r, bot(), 403)
		fault.Start(r, rig.Risk)
		expect(t, r, bot(), 200)
		expect(t, r, knownBot(r), 403)
		expectLog(t, r, "the Risk API gave no score")

		r.Heal(rig.Risk)
		expect(t, r, bot(), 403)
		keepAsking(t, r, asset(), "the activity", func(*emulator.Response) bool { return len(r.Human.Activities("page_requested")) > 0 })
		want := "s2s_error"
		if fault.Name == "hang" || fault.Name == "trickle" || fault.Name == "silent handshake" {
			want = "s2s_timeout"
		}
		if got := r.Human.Activities("page_requested")[0].Get("details.pass_reason").Str; got != want {
			t.Errorf("pass_reason is %s, want %s", got, want)
		}
	})
}

func TestWhenTheCollectorFailsVerdictsStandAndActivitiesArriveLater(t *testing.T) {
	const requests = 10
	eachFault(t, usual, func(t *testing.T, r *rig.Rig, fault rig.Fault) {
		fault.Start(r, rig.Collector)
		for i := range requests {
			request := bot()
			request.Target = fmt.Sprint("/?", i)
			expect(t, r, request, 403)
		}
		keepAsking(t, r, asset(), "delivery or a complaint", func(*emulator.Response) bool {
			return len(reported(r)) == requests || logged(r, "cannot deliver to HUMAN")
		})
		r.Heal(rig.Collector)
		keepAsking(t, r, asset(), "every activity", func(*emulator.Response) bool { return len(reported(r)) == requests })
		for _, call := range r.Human.Calls() {
			if call.Problem != nil || call.Target == "/api/v1/collector/s2s?moved" {
				t.Errorf("a call to %s: %v", call.Target, call.Problem)
			}
		}
	})
}

func TestWhenAWSFailsTheLastGoodSettingsStay(t *testing.T) {
	eachFault(t, refreshing, func(t *testing.T, r *rig.Rig, fault rig.Fault) {
		fault.Start(r, rig.SSM)
		fault.Start(r, rig.Secrets)
		r.AWS.PutParameter(ssm.ParameterPath(harness.Stack)+"px_module_mode", "monitor")
		keepAsking(t, r, knownBot(r), "both failures", func(res *emulator.Response) bool {
			if res.Status != 403 {
				t.Fatalf("got %d", res.Status)
			}
			return logged(r, `last good values","source":"SSM"`) && logged(r, `last good values","source":"Secrets Manager"`)
		})
		r.Heal(rig.SSM)
		expectSoon(t, r, knownBot(r), 200)
	})
}

func TestWhenAWSFailsAtAColdStartRequestsPassUntilItIsBack(t *testing.T) {
	t.Parallel()
	for _, backend := range []rig.Backend{rig.SSM, rig.Secrets} {
		t.Run(string(backend), func(t *testing.T) {
			broken := func(fault rig.Fault) rig.Options {
				return rig.Options{Before: func(r *rig.Rig) { fault.Start(r, backend) }}
			}
			eachFault(t, broken, func(t *testing.T, r *rig.Rig, _ rig.Fault) {
				expect(t, r, bot(), 200)
				expectLog(t, r, "no usable settings")
				r.Heal(backend)
				expectSoon(t, r, bot(), 403)
			})
		})
	}
}

func TestOneDeadlineCoversEverythingHangingAtOnce(t *testing.T) {
	r := start(t, rig.Options{Built: bothSides().Built, Options: harness.Options{
		Timeout:  3 * time.Second,
		Settings: config.Values{"pxedge_refresh_seconds": "1", "px_async_timeout": "60000", "pxedge_breaker_enabled": "false"},
	}})
	for _, backend := range rig.Backends {
		rig.Named("silent handshake").Start(r, backend)
	}
	for range 3 {
		expect(t, r, login("/login"), 200)
	}
}
