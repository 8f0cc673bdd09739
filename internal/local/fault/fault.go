// Package fault lets a test slow down or break the endpoints of a running fake.
package fault

import (
	"net/http"
	"sync"
	"time"
)

// Wrapper stands in front of an endpoint. It need not call next.
type Wrapper func(w http.ResponseWriter, r *http.Request, next http.Handler)

// Status answers every request with this status and body.
func Status(status int, body string) Wrapper {
	return func(w http.ResponseWriter, _ *http.Request, _ http.Handler) {
		w.WriteHeader(status)
		_, _ = w.Write([]byte(body))
	}
}

// HangUp is a Wrapper that closes the connection with no answer.
func HangUp(http.ResponseWriter, *http.Request, http.Handler) { panic(http.ErrAbortHandler) }

// Injector holds the faults of each endpoint. Its zero value has none, and it
// is safe for concurrent use.
type Injector[Endpoint comparable] struct {
	wrappers sync.Map // Endpoint to Wrapper
	delays   sync.Map // Endpoint to time.Duration
}

// Wrap replaces the endpoint's wrapper. Nil removes it.
func (i *Injector[Endpoint]) Wrap(endpoint Endpoint, wrapper Wrapper) {
	i.wrappers.Store(endpoint, wrapper)
}

// Delay holds back the endpoint's answers. The requests still take effect at once.
func (i *Injector[Endpoint]) Delay(endpoint Endpoint, delay time.Duration) {
	i.delays.Store(endpoint, delay)
}

// Serve answers r through the endpoint's faults. work does the endpoint's job
// and returns what writes its answer.
func (i *Injector[Endpoint]) Serve(endpoint Endpoint, w http.ResponseWriter, r *http.Request, work func(*http.Request) func(http.ResponseWriter)) {
	next := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		answer := work(r)
		if delay, ok := i.delays.Load(endpoint); ok {
			select {
			case <-time.After(delay.(time.Duration)):
			case <-r.Context().Done():
			}
		}
		answer(w)
	})
	stored, _ := i.wrappers.Load(endpoint)
	if wrapper, _ := stored.(Wrapper); wrapper != nil {
		wrapper(w, r, next)
		return
	}
	next(w, r)
}
