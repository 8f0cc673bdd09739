//go:build integration

package rig

import (
	"bytes"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"time"

	"github.com/pxedge/pxedge/internal/local/fault"
)

// Fault is a way for a backend to fail. Rig.Heal ends it.
type Fault struct {
	Name  string
	Start func(*Rig, Backend)
}

// Faults are all the ways. Those that answer 200 do the endpoint's work first,
// as a server that says 200 has.
var Faults = []Fault{
	{"hang", wrapping(hang)},
	{"reset", func(r *Rig, backend Backend) {
		r.Wrap(backend, func(http.ResponseWriter, *http.Request, http.Handler) { r.Links[backend].Reset() })
	}},
	{"trickle", wrapping(repeating([]byte(" "), 100*time.Millisecond))},
	{"endless", wrapping(repeating(bytes.Repeat([]byte(" "), 32<<10), time.Millisecond))},
	{"invalid", wrapping(func(w http.ResponseWriter, req *http.Request, next http.Handler) {
		next.ServeHTTP(httptest.NewRecorder(), req)
		_, _ = io.WriteString(w, "<html>\xff")
	})},
	{"not HTTP", wrapping(notHTTP)},
	{"throttle", wrapping(fault.Status(429, `{"__type":"ThrottlingException","message":"Rate exceeded"}`))},
	{"unavailable", wrapping(fault.Status(503, ""))},
	{"redirect", wrapping(redirect)},
	{"bad certificate", func(r *Rig, backend Backend) { r.divert(backend, r.impostor) }},
	{"silent handshake", func(r *Rig, backend Backend) { r.divert(backend, "") }},
}

func wrapping(wrapper fault.Wrapper) func(*Rig, Backend) {
	return func(r *Rig, backend Backend) { r.Wrap(backend, wrapper) }
}

func (r *Rig) divert(backend Backend, address string) {
	r.Links[backend].lead(address)
	r.Links[backend].Close()
}

func hang(_ http.ResponseWriter, req *http.Request, _ http.Handler) {
	_, _ = io.Copy(io.Discard, req.Body) // only then does the server notice the caller leaving
	<-req.Context().Done()
}

func repeating(piece []byte, pause time.Duration) fault.Wrapper {
	return func(w http.ResponseWriter, req *http.Request, next http.Handler) {
		next.ServeHTTP(httptest.NewRecorder(), req)
		for ; ; time.Sleep(pause) {
			if _, err := w.Write(piece); err != nil || http.NewResponseController(w).Flush() != nil {
				return
			}
		}
	}
}

func notHTTP(w http.ResponseWriter, req *http.Request, _ http.Handler) {
	_, _ = io.Copy(io.Discard, req.Body)
	if conn, _, err := http.NewResponseController(w).Hijack(); err == nil {
		_, _ = io.WriteString(conn, "\x00\x01 garbage\r\n\r\n")
		conn.Close()
	}
}

// redirect points at a working copy of the endpoint, so that following it would show.
func redirect(w http.ResponseWriter, req *http.Request, next http.Handler) {
	if req.URL.RawQuery == "moved" {
		next.ServeHTTP(w, req)
	} else {
		http.Redirect(w, req, req.URL.Path+"?moved", http.StatusTemporaryRedirect)
	}
}

// Named returns one of Faults, and panics if there is none of that name.
func Named(name string) Fault {
	return Faults[slices.IndexFunc(Faults, func(f Fault) bool { return f.Name == name })]
}
