package credentials

import (
	"slices"
	"strings"

	"github.com/pxedge/pxedge/internal/config"
	"github.com/pxedge/pxedge/internal/payload"
	"github.com/pxedge/pxedge/internal/web"
)

// Redacted stands in for a password in reports and logs.
const Redacted = "REDACTED"

// Redact returns req with the endpoints' passwords replaced in its headers, its
// query and the query of its Referer. It returns req itself if there are none,
// and never changes it.
//
// A body endpoint's field is looked for in queries too: a form that falls back
// to GET puts it there.
func Redact(endpoints []config.LoginEndpoint, req *web.Request) *web.Request {
	redacted := req
	edit := func() *web.Request {
		if redacted == req {
			clone := *req
			clone.Headers = slices.Clone(req.Headers)
			redacted = &clone
		}
		return redacted
	}

	if query := redactQuery(endpoints, req.Query); query != req.Query {
		edit().Query = query
	}
	for i, h := range req.Headers {
		if value := redactHeader(endpoints, h); value != h.Value {
			edit().Headers[i].Value = value
		}
	}
	return redacted
}

func redactHeader(endpoints []config.LoginEndpoint, h web.Header) string {
	if h.Value != "" && isPassField(endpoints, h.Name, true) {
		return Redacted
	}
	if h.Is("referer") {
		if page, query, ok := strings.Cut(h.Value, "?"); ok {
			return page + "?" + redactQuery(endpoints, query)
		}
	}
	return h.Value
}

func redactQuery(endpoints []config.LoginEndpoint, query string) string {
	if query == "" || len(endpoints) == 0 {
		return query
	}
	pairs := strings.Split(query, "&")
	for i, pair := range pairs {
		// A name may follow a semicolon, or the "?" of a URL given as a value.
		// Either may also be part of the password, so the rest of the pair goes.
		start := 0
		for j := range len(pair) - 1 {
			if pair[j] == '=' && isPassField(endpoints, payload.Unescape(pair[start:j]), false) {
				pairs[i] = pair[:j+1] + Redacted
				break
			}
			if pair[j] == '=' || pair[j] == ';' || pair[j] == '?' {
				start = j + 1
			}
		}
	}
	return strings.Join(pairs, "&")
}

func isPassField(endpoints []config.LoginEndpoint, name string, inHeader bool) bool {
	for i := range endpoints {
		if ep := &endpoints[i]; (ep.SentThrough == "header") == inHeader && payload.Resembles(name, ep.PassField) {
			return true
		}
	}
	return false
}
