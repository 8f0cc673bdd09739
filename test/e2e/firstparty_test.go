package e2e

import (
	"net/http"
	"strings"
	"testing"

	"github.com/pxedge/pxedge/internal/config"
	"github.com/pxedge/pxedge/internal/local/emulator"
	"github.com/pxedge/pxedge/internal/local/fault"
	"github.com/pxedge/pxedge/internal/local/harness"
	"github.com/pxedge/pxedge/internal/local/standin"
)

func TestTheSensorIsProxiedAndCached(t *testing.T) {
	settings := config.Values{"px_custom_first_party_sensor_endpoint": "/static/s.js"}
	run(t, harness.Options{Settings: settings}, func(t *testing.T, h *harness.Harness) {
		for _, target := range []string{"/demo1234/init.js", "/demo1234/init.js?v=2", "/static/s.js"} {
			if res := send(t, h, emulator.Request{Target: target, Headers: bot()}, 200); len(res.Body) != standin.SensorBytes {
				t.Errorf("%s has %d bytes", target, len(res.Body))
			}
		}
		if calls := h.Human.Calls(); len(calls) != 2 || calls[1].Target != "/PXdemo1234/main.min.js" {
			t.Errorf("got %d calls, want one for each path", len(calls))
		}
	})
}

func TestXHRAndCaptchaAreProxiedWithoutTheSitesSecrets(t *testing.T) {
	run(t, harness.Options{}, func(t *testing.T, h *harness.Harness) {
		vid := h.Person().Token.VID
		visitor := headers("Cookie", "session=1; _pxvid="+vid, "Authorization", "Bearer site")
		send(t, h, emulator.Request{Method: "POST", Target: "/demo1234/xhr/api/v2/collector?x=1", Headers: visitor, Body: []byte("payload")}, 200)
		call := lastCall(t, h, standin.XHR)
		if call.Target != "/api/v2/collector?x=1" || string(call.Body) != "payload" {
			t.Errorf("HUMAN got %s with %q", call.Target, call.Body)
		}
		for name, want := range map[string]string{
			"Cookie": "pxvid=" + vid, "Authorization": "", "X-Px-First-Party": "1", "X-Px-Enforcer-True-Ip": emulator.DefaultClientIP,
		} {
			if got := call.Header.Get(name); got != want {
				t.Errorf("%s = %q, want %q", name, got, want)
			}
		}

		send(t, h, emulator.Request{Target: "/demo1234/captcha/captcha.js?a=c"}, 200)
		if got := lastCall(t, h, standin.Captcha).Target; got != "/PXdemo1234/captcha.js?a=c" {
			t.Errorf("HUMAN got %s", got)
		}
	})
}

func TestAFirstPartyBehaviourNeverReachesTheSite(t *testing.T) {
	site := http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusTeapot) })
	run(t, harness.Options{Origin: site}, func(t *testing.T, h *harness.Harness) {
		for _, target := range []string{"/login/../demo1234/xhr/a", "/demo1234/xhr/%2e%2e/%2e%2e/login", `/demo1234/xhr/..\..\login`, "/demo1234/xhr/@other.invalid"} {
			res := h.Do(emulator.Request{Target: target, Headers: bot()})
			if res.Trace.Pattern == "" || res.Trace.Err != nil || res.Status == http.StatusTeapot {
				t.Errorf("%s matched %q and got %d, %v", target, res.Trace.Pattern, res.Status, res.Trace.Err)
			}
		}
	})
}

func expectFallbacks(t *testing.T, h *harness.Harness) {
	t.Helper()
	for target, want := range map[string]struct{ contentType, start string }{
		"/demo1234/init.js":            {"application/javascript", ""},
		"/demo1234/captcha/captcha.js": {"application/javascript", ""},
		"/demo1234/xhr/api/collector":  {"application/javascript", "{}"},
		"/demo1234/xhr/pixel.gif":      {"image/gif", "GIF89a"},
	} {
		res := h.Do(emulator.Request{Target: target})
		body := string(res.Body)
		if res.Status != 200 || res.Headers.Get("content-type") != want.contentType || !strings.HasPrefix(body, want.start) || want.start == "" && body != "" {
			t.Errorf("%s: got %d %v %.80q", target, res.Status, res.Headers, body)
		}
	}
}

func TestFirstPartyFallbacks(t *testing.T) {
	run(t, harness.Options{TriggerOnOriginFailure: true}, func(t *testing.T, h *harness.Harness) {
		for _, failure := range []fault.Wrapper{fault.Status(503, "<h1>Down</h1>"), fault.HangUp} {
			for _, endpoint := range []standin.Endpoint{standin.Sensor, standin.Captcha, standin.XHR} {
				h.Human.Wrap(endpoint, failure)
			}
			expectFallbacks(t, h)
		}

		h.Human.Wrap(standin.Sensor, nil)
		if res := send(t, h, emulator.Request{Target: "/demo1234/init.js"}, 200); len(res.Body) != standin.SensorBytes {
			t.Error("the fallback stayed in the cache")
		}

		h.CloudFront.Invalidate()
		set(t, h, config.Values{"px_first_party_enabled": "false"})
		expectFallbacks(t, h)
	})
}

func TestAFirstPartyPathThatNoBehaviourCoversIsRedirected(t *testing.T) {
	run(t, harness.Options{}, func(t *testing.T, h *harness.Harness) {
		behaviors := h.Behaviors()
		h.CloudFront.SetBehaviors(behaviors[len(behaviors)-1:])
		res := send(t, h, emulator.Request{Target: "/demo1234/init.js"}, 307)
		if got, want := res.Headers.Get("location"), h.HumanServer.URL+"/PXdemo1234/main.min.js"; got != want {
			t.Errorf("got a redirect to %s, want %s", got, want)
		}
	})
}
