//go:build integration

package conformance

import (
	"io"
	"net/http"
	"net/url"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/pxedge/pxedge/internal/local/loopback"
)

// world is the origin and HUMAN's four hosts. Unlike the stand-in it accepts
// anything and answers exactly as the trial says, so both sides hear the same.
type world struct {
	origin   *url.URL
	backends settings
	called   chan struct{}

	mu       sync.Mutex
	trial    *trial
	received []call
	looked   int
}

// call is a request that reached the world.
type call struct {
	host           string // origin, sapi, collector, client or captcha
	method, target string
	header         http.Header
	body           string
}

// reply is a scripted answer.
type reply struct {
	status int
	header map[string]string
	body   string
}

// Statuses that stand for no answer at all.
const (
	hang   = -1
	hangUp = -2
)

func newWorld(t *testing.T) *world {
	w := &world{called: make(chan struct{}, 1), trial: try("idle", "")}
	serve := func(host string) string {
		server, err := loopback.Serve(http.HandlerFunc(func(rw http.ResponseWriter, r *http.Request) { w.serve(host, rw, r) }), 0, nil)
		must(t, err)
		t.Cleanup(server.Close)
		return server.URL
	}
	w.backends = settings{
		"px_backend_url":           serve("sapi"),
		"px_backend_collector_url": serve("collector"),
		"px_backend_client_url":    serve("client"),
		"px_backend_captcha_url":   serve("captcha"),
	}
	var err error
	w.origin, err = url.Parse(serve("origin"))
	must(t, err)
	return w
}

func (w *world) serve(host string, rw http.ResponseWriter, r *http.Request) {
	body, err := io.ReadAll(r.Body)
	if err != nil {
		return
	}
	r.Header.Set("Host", r.Host)
	c := call{host, r.Method, r.RequestURI, r.Header, string(body)}
	w.mu.Lock()
	w.received = append(w.received, c)
	tr := w.trial
	w.mu.Unlock()
	select {
	case w.called <- struct{}{}:
	default:
	}

	answer := reply{status: http.StatusOK, body: "{}"}
	switch c.kind() {
	case "origin":
		answer = tr.origin
	case "upstream":
		answer = tr.upstream
	case "risk":
		answer = tr.risk
		time.Sleep(2 * time.Millisecond) // a risk_rtt of 0 would be left out
	}
	switch answer.status {
	case hang:
		<-r.Context().Done()
		return
	case hangUp:
		panic(http.ErrAbortHandler)
	}
	rw.Header()["Date"] = nil
	for name, value := range answer.header {
		rw.Header().Set(name, value)
	}
	rw.WriteHeader(answer.status)
	_, _ = io.WriteString(rw, answer.body)
}

func (c call) kind() string {
	if c.host == "origin" {
		return "origin"
	}
	switch c.host + c.target {
	case "sapi/api/v3/risk":
		return "risk"
	case "collector/api/v1/collector/s2s":
		return "activities"
	case "sapi/api/v2/risk/telemetry":
		return "telemetry"
	case "sapi/enforcer-logs/":
		return "logs"
	}
	return "upstream"
}

// begin forgets the calls so far, and answers as tr says from now on.
func (w *world) begin(tr *trial) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.trial, w.received, w.looked = tr, nil, 0
}

func (w *world) calls() []call {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.looked = len(w.received)
	return slices.Clone(w.received)
}

func (w *world) sinceLastLook() []call {
	w.mu.Lock()
	defer w.mu.Unlock()
	return slices.Clone(w.received[w.looked:])
}

func (w *world) awaitCall(deadline time.Time) {
	select {
	case <-w.called:
	case <-time.After(time.Until(deadline)):
	}
}
