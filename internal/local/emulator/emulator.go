// Package emulator is a CloudFront distribution for tests and local runs.
// Where AWS does not say what CloudFront does, it does what is worse for the
// functions. docs/local.md lists its rules.
//
// Build a Distribution with New, then call Do or serve it as an http.Handler.
package emulator

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/pxedge/pxedge/internal/web"
)

// Defaults for what a Config or a Request leaves out.
const (
	DefaultTimeout  = 5 * time.Second
	DefaultHost     = "shop.example"
	DefaultClientIP = "192.0.2.7"
)

// Function is a Lambda@Edge function. The deadline of ctx is its timeout.
type Function interface {
	Invoke(ctx context.Context, event []byte) ([]byte, error)
}

// Config describes a distribution.
type Config struct {
	// Behaviors are tried in order. The default behaviour, with no pattern, comes last.
	Behaviors []Behavior
	// ErrorPages maps a status to the path of its custom error page.
	ErrorPages map[int]string
	// Timeout limits each invocation.
	Timeout time.Duration
	// TriggerOnOriginFailure fires origin-response for the 502 or 504 of an
	// origin that gave no answer. AWS does not say whether CloudFront does.
	TriggerOnOriginFailure bool
	// Roots verify HTTPS origins. Nil means the system's.
	Roots *x509.CertPool
	// Now is the cache's clock. Nil means time.Now.
	Now func() time.Time
	// OnTrace gets the trace of every request before it is answered. Calls may overlap.
	OnTrace func(*Trace)
}

// Request is a viewer's request. The zero value is GET / over HTTP/1.1.
type Request struct {
	Method string
	// Target is the path and query, raw: it reaches functions and origin as it is.
	Target      string
	Host        string
	Headers     web.Headers // Host and Content-Length are added
	Body        []byte
	ClientIP    string
	HTTPVersion string
	TLS         web.TLS // a TLS 1.3 connection if empty
}

// Response is what the viewer gets, and how it came about.
type Response struct {
	web.Response
	Trace *Trace
}

// Distribution is the emulator. It is safe for concurrent use.
type Distribution struct {
	config    Config
	behaviors atomic.Pointer[[]Behavior]
	cache     *cache
	transport *http.Transport
}

// New returns a distribution with an empty cache.
func New(config Config) *Distribution {
	config.Timeout = cmp.Or(config.Timeout, DefaultTimeout)
	if config.Now == nil {
		config.Now = time.Now
	}
	d := &Distribution{
		config: config,
		cache:  newCache(config.Now),
		transport: &http.Transport{
			TLSClientConfig:     &tls.Config{RootCAs: config.Roots},
			DisableCompression:  true,
			MaxIdleConnsPerHost: 32,
		},
	}
	d.SetBehaviors(config.Behaviors)
	return d
}

// SetBehaviors replaces the behaviours. As on CloudFront, the cache stays.
func (d *Distribution) SetBehaviors(behaviors []Behavior) { d.behaviors.Store(&behaviors) }

// Invalidate empties the cache.
func (d *Distribution) Invalidate() { d.cache.entries.Purge() }

// Close hangs up on the origins.
func (d *Distribution) Close() { d.transport.CloseIdleConnections() }

// Do answers one request. Failures are answers too: Trace.Err names their cause.
func (d *Distribution) Do(ctx context.Context, request Request) *Response {
	x := newExchange(ctx, d, request)
	response := x.run()
	x.trace.Response, x.trace.Duration = response, time.Since(x.trace.Start)
	if d.config.OnTrace != nil {
		d.config.OnTrace(x.trace)
	}
	return &Response{Response: response, Trace: x.trace}
}
