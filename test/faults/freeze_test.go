//go:build integration

package faults

import (
	"fmt"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/tidwall/gjson"

	"github.com/pxedge/pxedge/internal/config"
	"github.com/pxedge/pxedge/internal/local/emulator"
	"github.com/pxedge/pxedge/internal/local/harness"
	"github.com/pxedge/pxedge/internal/local/harness/harnesstest"
	"github.com/pxedge/pxedge/internal/ssm"
	"github.com/pxedge/pxedge/test/faults/rig"
)

func frozen(settings config.Values) rig.Options {
	options := with(settings)
	options.FreezeIdle = true
	return options
}

func TestAfterAThawDeadConnectionsCostNoVerdictAndNoActivity(t *testing.T) {
	t.Parallel()
	for name, spoil := range map[string]func(*rig.Link){"closed": (*rig.Link).Close, "reset": (*rig.Link).Reset, "silent": (*rig.Link).Silence} {
		t.Run(name, func(t *testing.T) {
			const rounds = 4
			r := start(t, frozen(nil))
			for i := range rounds {
				request := bot()
				request.Target = fmt.Sprint("/?", i)
				expect(t, r, request, 403)
				for _, link := range r.Links {
					spoil(link)
				}
			}
			keepAsking(t, r, asset(), "every activity", func(*emulator.Response) bool { return len(reported(r)) == rounds })
		})
	}
}

func TestSettingsRefreshThoughEveryReadIsFrozenAndLosesItsConnection(t *testing.T) {
	r := start(t, frozen(config.Values{"pxedge_refresh_seconds": "1"}))
	expect(t, r, knownBot(r), 403)
	r.AWS.PutParameter(ssm.ParameterPath(harness.Stack)+"px_module_mode", "monitor")
	keepAsking(t, r, knownBot(r), "monitor mode", func(res *emulator.Response) bool {
		r.Links[rig.SSM].Silence()
		time.Sleep(time.Second)
		return res.Status == 200
	})
}

func TestAThousandFrozenInvocationsGiveExactlyAThousandActivities(t *testing.T) {
	const invocations = 1000
	r := startAlone(t, frozen(nil)) // it keeps a core busy, which the others' deadlines cannot spare
	person := r.Person().Headers()
	for i := range invocations {
		expect(t, r, emulator.Request{Target: fmt.Sprint("/?", i), Headers: person}, 200)
	}
	// The environment is never thawed again.
	harnesstest.Eventually(t, "the last activity", func() bool { return r.Human.Counts().Activities["page_requested"] >= invocations })
	if distinct, all := len(reported(r)), r.Human.Counts().Activities["page_requested"]; distinct != invocations || all != invocations {
		t.Errorf("got %d activities about %d requests", all, distinct)
	}
}

func TestALoginsReportLeavesBeforeTheFreezeOrWithAnyLaterResponse(t *testing.T) {
	options := bothSides()
	options.FreezeIdle = true
	r := startAlone(t, options)
	rig.Named("bad certificate").Start(r, rig.Collector)
	expect(t, r, login("/login?queued"), 200)
	r.Heal(rig.Collector)
	// A newcomer's response has a context too, but no login in it.
	keepAsking(t, r, emulator.Request{}, "the queued report", func(*emulator.Response) bool {
		return reported(r, "additional_s2s")["/login?queued"] > 0
	})
	expect(t, r, login("/login?last"), 200)
	harnesstest.Eventually(t, "the last report", func() bool { return reported(r, "additional_s2s")["/login?last"] > 0 })
}

// dropCounter sums the drops that a log reports.
type dropCounter struct{ atomic.Int64 }

func (c *dropCounter) Write(line []byte) (int, error) {
	c.Add(gjson.GetBytes(line, "dropped").Int())
	return len(line), nil
}

func TestAnOutageThatOverflowsTheQueueAccountsForEveryActivity(t *testing.T) {
	const requests = 200 // of 30 KB each, against a queue of 4 MB
	var dropped dropCounter
	options := frozen(nil)
	options.Log = &dropped
	r := startAlone(t, options)
	rig.Named("unavailable").Start(r, rig.Collector)
	headers := r.Person().Headers()
	headers.Add("X-Padding", strings.Repeat("x", 30_000))
	for i := range requests {
		expect(t, r, emulator.Request{Target: fmt.Sprint("/?", i), Headers: headers}, 200)
	}
	r.Heal(rig.Collector)
	keepAsking(t, r, asset(), "the backlog", func(*emulator.Response) bool {
		return r.Human.Counts().Activities["page_requested"]+int(dropped.Load()) >= requests
	})
	arrived := reported(r)
	if kept := len(arrived); kept+int(dropped.Load()) != requests || kept < 100 || kept*30_000 > 4<<20 || arrived[fmt.Sprint("/?", requests-1)] != 1 {
		t.Errorf("%d arrived and %d were dropped; want the newest 4 MB of %d, and the rest counted", kept, dropped.Load(), requests)
	}
}
