//go:build integration

package faults

import (
	"bytes"
	"io"
	"net/http"
	"testing"
	"time"

	"github.com/pxedge/pxedge/internal/config"
	"github.com/pxedge/pxedge/internal/local/emulator"
	"github.com/pxedge/pxedge/internal/local/fault"
	"github.com/pxedge/pxedge/test/faults/rig"
)

const (
	breakerOpened = "the breaker is open"
	notCalled     = "the Risk API is down, so the breaker is open"
)

func TestTheBreakerSparesVisitorsTheWaitAndRecovers(t *testing.T) {
	r := start(t, with(config.Values{"px_s2s_timeout": "1000"}))
	rig.Named("hang").Start(r, rig.Risk)
	keepAsking(t, r, bot(), "a request that made no call", func(*emulator.Response) bool {
		for _, activity := range r.Human.Activities("page_requested") {
			if activity.Get("details.error_message").Str == notCalled {
				return true
			}
		}
		return false
	})
	expectLog(t, r, breakerOpened)
	expect(t, r, knownBot(r), 403)
	expect(t, r, emulator.Request{Headers: r.Person().Headers()}, 200)

	r.Heal(rig.Risk)
	expectSoon(t, r, bot(), 403)
	expectLog(t, r, "the breaker is closed")
}

func TestAVisitorWhoseCallsFailCannotOpenTheBreaker(t *testing.T) {
	t.Parallel()
	stall := func(_ http.ResponseWriter, req *http.Request, _ http.Handler) { <-req.Context().Done() }
	for name, failure := range map[string]fault.Wrapper{"500": fault.Status(500, ""), "hang-up": fault.HangUp, "stall": stall} {
		t.Run(name, func(t *testing.T) {
			options := rig.Options{}
			options.Timeout = 3 * time.Second
			r := start(t, options)
			r.Wrap(rig.Risk, func(w http.ResponseWriter, req *http.Request, next http.Handler) {
				body, _ := io.ReadAll(req.Body)
				if req.Body = io.NopCloser(bytes.NewReader(body)); bytes.Contains(body, []byte("poison")) {
					failure(w, req, next)
				} else {
					next.ServeHTTP(w, req)
				}
			})
			for range 4 {
				expect(t, r, emulator.Request{Target: "/?poison"}, 200)
			}
			expect(t, r, bot(), 403)
			if logged(r, breakerOpened) {
				t.Error("the breaker opened")
			}
		})
	}
}

func TestWithTheBreakerOffEveryRequestIsTried(t *testing.T) {
	r := start(t, with(config.Values{"pxedge_breaker_enabled": "false"}))
	rig.Named("unavailable").Start(r, rig.Risk)
	for range 10 {
		expect(t, r, bot(), 200)
	}
	r.Heal(rig.Risk)
	expect(t, r, bot(), 403)
}
