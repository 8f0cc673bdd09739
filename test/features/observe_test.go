// Package features_test shows each option, hook and product at work, through
// the emulator with the handlers in process.
package features_test

import (
	"cmp"
	"encoding/base64"
	"encoding/json"
	"io"
	"maps"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/tidwall/gjson"

	"github.com/pxedge/pxedge/internal/config"
	"github.com/pxedge/pxedge/internal/local/emulator"
	"github.com/pxedge/pxedge/internal/local/harness"
	"github.com/pxedge/pxedge/internal/local/harness/harnesstest"
	"github.com/pxedge/pxedge/internal/local/standin"
	"github.com/pxedge/pxedge/internal/web"
)

type (
	values  = config.Values
	request = emulator.Request
	// visitor makes a request once the harness can mint its token.
	visitor func(*harness.Harness) request
	// facts maps paths in an observation to the text expected there; "" means absent.
	facts   = values
	rawJSON = json.RawMessage
)

// site answers every request with 200, unless it asks for another status.
var site = http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
	_, _ = io.Copy(io.Discard, r.Body)
	w.Header().Set("X-Login", "ok")
	if r.Header.Get("X-Fail") != "" {
		w.WriteHeader(http.StatusUnauthorized)
	}
	_, _ = io.WriteString(w, "Welcome back")
})

func start(t *testing.T, options harness.Options) *harness.Harness {
	t.Helper()
	if options.Origin == nil {
		options.Origin = site
	}
	options.Timeout = cmp.Or(options.Timeout, harnesstest.Patience)
	return harnesstest.Start(t, options)
}

// observe gathers all that a request caused into one JSON document.
func observe(h *harness.Harness, res *emulator.Response) gjson.Result {
	seen := map[string]any{"status": res.Status, "headers": joined(res.Headers), "body": string(res.Body)}
	if gjson.ValidBytes(res.Body) {
		seen["json"] = rawJSON(res.Body)
	}
	for _, fetch := range res.Trace.Fetches {
		seen["origin"] = map[string]any{"server": fetch.Origin, "target": fetch.Target, "headers": joined(fetch.Headers)}
	}
	for _, call := range h.Human.Calls(standin.Risk, standin.Telemetry, standin.Logs) {
		seen[string(call.Endpoint)] = rawJSON(call.Body)
	}
	for _, activity := range h.Human.Activities() {
		seen[activity.Get("type").Str] = rawJSON(activity.Raw)
	}
	var log []json.RawMessage
	for line := range strings.Lines(h.Logs()) {
		log = append(log, rawJSON(line))
	}
	seen["log"] = log
	encoded, err := json.Marshal(seen)
	if err != nil {
		panic(err)
	}
	return gjson.ParseBytes(encoded)
}

func joined(headers web.Headers) map[string]string {
	byName := map[string]string{}
	for _, h := range headers {
		byName[strings.ToLower(h.Name)] = strings.Join(headers.Values(h.Name), "\n")
	}
	return byName
}

// expect waits for the facts to hold, since activities arrive after the
// response. An expected text that starts with "~" need only be contained.
func expect(t *testing.T, h *harness.Harness, res *emulator.Response, want facts) {
	t.Helper()
	holds := func(got, want string) bool {
		part, isPart := strings.CutPrefix(want, "~")
		return got == want || isPart && strings.Contains(got, part)
	}
	for path, text := range want {
		for deadline := time.Now().Add(10 * time.Second); ; time.Sleep(2 * time.Millisecond) {
			got := observe(h, res).Get(path).String()
			if holds(got, text) {
				break
			}
			if time.Now().After(deadline) {
				t.Fatalf("%s is %.300q, want %q (emulator error: %v)", path, got, text, res.Trace.Err)
			}
		}
	}
}

func headers(pairs ...string) web.Headers {
	var list web.Headers
	for i := 0; i < len(pairs); i += 2 {
		list.Add(pairs[i], pairs[i+1])
	}
	return list
}

func stranger(target string, extra ...string) visitor {
	return func(*harness.Harness) request {
		return request{Target: target, Headers: append(headers("User-Agent", harness.PersonAgent), headers(extra...)...)}
	}
}

func bot(target string, extra ...string) visitor {
	return func(*harness.Harness) request {
		return request{Target: target, Headers: append(headers("User-Agent", harness.BotAgent), headers(extra...)...)}
	}
}

func person(target string, extra ...string) visitor {
	return tokenHolder(target, func(*harness.Visitor) {}, extra...)
}

func tokenHolder(target string, change func(*harness.Visitor), extra ...string) visitor {
	return func(h *harness.Harness) request {
		v := h.Person()
		change(&v)
		return request{Target: target, Headers: append(v.Headers(), headers(extra...)...)}
	}
}

func (v visitor) using(method string) visitor {
	return func(h *harness.Harness) request {
		r := v(h)
		r.Method = method
		return r
	}
}

func (v visitor) posting(contentType, body string) visitor {
	return func(h *harness.Harness) request {
		r := v(h)
		r.Method, r.Body = "POST", []byte(body)
		r.Headers.Add("Content-Type", contentType)
		return r
	}
}

func (v visitor) postingJSON(body string) visitor { return v.posting("application/json", body) }

const breachedLogin = `{"username":"` + standin.BreachedUser + `","password":"` + standin.BreachedPassword + `"}`

func login(extra ...string) visitor { return person("/login", extra...).postingJSON(breachedLogin) }

func jwtOf(claims string) string {
	return "e30." + base64.RawURLEncoding.EncodeToString([]byte(claims)) + ".c2ln"
}

func merged(layers ...values) values {
	all := values{}
	for _, layer := range layers {
		maps.Copy(all, layer)
	}
	return all
}

func answering(fields map[string]any) standin.Script {
	return func(_ standin.Call, answer map[string]any) { maps.Copy(answer, fields) }
}

// scenario is one request and what must come of it.
type scenario struct {
	name     string
	settings values
	answer   map[string]any // laid over the Risk API's
	visit    visitor
	want     facts
}

func runScenarios(t *testing.T, options harness.Options, scenarios []scenario) {
	for _, s := range scenarios {
		t.Run(s.name, func(t *testing.T) {
			t.Parallel()
			own := options
			own.Settings = merged(options.Settings, s.settings)
			h := start(t, own)
			h.Human.ScriptRisk(answering(s.answer))
			expect(t, h, h.Do(s.visit(h)), s.want)
		})
	}
}
