package features_test

import (
	"net/url"
	"testing"

	"github.com/pxedge/pxedge/internal/local/fault"
	"github.com/pxedge/pxedge/internal/local/harness"
	"github.com/pxedge/pxedge/internal/local/standin"
)

const vid = "22222222-2222-4222-8222-222222222222"

func TestFirstPartyRequestsAsHUMANGetsThem(t *testing.T) {
	runScenarios(t, harness.Options{Settings: values{"px_sensitive_headers": "Cookie, X-Secret"}}, []scenario{
		{
			name: "headers",
			visit: stranger("/demo1234/xhr/api/v2/collector/?x=1", "Authorization", "Bearer site", "x-secret", "s",
				"Cookie", "session=1; _pxvid="+vid, "x-px-enforcer-true-ip", "10.0.0.1").postingJSON("{}"),
			want: facts{
				"origin.target": "/api/v2/collector?x=1", "origin.headers.cookie": "pxvid=" + vid,
				"origin.headers.authorization": "", "origin.headers.x-secret": "", "origin.headers.x-px-first-party": "1",
				"origin.headers.x-px-enforcer-true-ip": "192.0.2.7", "origin.headers.x-forwarded-for": "192.0.2.7",
			},
		},
		{name: "the sensor loses its query", visit: stranger(sensorPath + "?v=1"), want: facts{"origin.target": "/PXdemo1234/main.min.js"}},
		{name: "the captcha keeps its query", visit: stranger(captchaPath + "?a=c&h=R0VU"), want: facts{"origin.target": "/PXdemo1234/captcha.js?a=c&h=R0VU"}},
	})
}

func TestNoFirstPartyPathChoosesTheHost(t *testing.T) {
	h := start(t, harness.Options{})
	human, _ := url.Parse(h.Settings().Backend.Collector)
	for _, target := range []string{
		"/demo1234/xhr//other.example/a", "/demo1234/xhr/@other.example", "/demo1234/xhr/%2e%2e/%2e%2e/login",
		"/login/../demo1234/xhr/a", `/demo1234/xhr/\other.example`, "/demo1234/xhr/..%2f..%2flogin",
	} {
		res := h.Do(bot(target)(h))
		if res.Trace.Err != nil {
			t.Errorf("%s: %v", target, res.Trace.Err)
		}
		for _, fetch := range res.Trace.Fetches {
			if fetch.Origin != "http://localhost:"+human.Port() {
				t.Errorf("%s went to %s", target, fetch.Origin)
			}
		}
	}
}

func TestFirstPartyFallbacks(t *testing.T) {
	for target, want := range map[string]facts{
		sensorPath:            {"body": "", "headers.content-type": "application/javascript"},
		captchaPath:           {"body": "", "headers.content-type": "application/javascript"},
		"/demo1234/xhr/a":     {"body": "{}"},
		"/demo1234/xhr/a.gif": {"body": "~GIF89a", "headers.content-type": "image/gif"},
	} {
		want = merged(want, facts{"status": "200", "headers.cache-control": "no-store"})
		off := start(t, harness.Options{Settings: values{"px_first_party_enabled": "false"}})
		expect(t, off, off.Do(stranger(target)(off)), want)

		failing := start(t, harness.Options{})
		for _, endpoint := range []standin.Endpoint{standin.Sensor, standin.Captcha, standin.XHR} {
			failing.Human.Wrap(endpoint, fault.Status(503, "<h1>down</h1>"))
		}
		expect(t, failing, failing.Do(stranger(target)(failing)), want)
	}
}

func TestAFirstPartyPathWithNoBehaviourIsRedirected(t *testing.T) {
	h := start(t, harness.Options{})
	behaviors := h.Behaviors()
	h.CloudFront.SetBehaviors(behaviors[len(behaviors)-1:])
	backend := h.Settings().Backend
	expect(t, h, h.Do(bot(sensorPath)(h)), facts{"status": "307", "headers.location": backend.Client + "/PXdemo1234/main.min.js", "origin": ""})
	expect(t, h, h.Do(bot("/demo1234/xhr//a?b").postingJSON("{}")(h)), facts{"status": "307", "headers.location": backend.Collector + "/a?b"})
	expect(t, h, h.Do(bot("/demo1234/xhr.other.example/a")(h)), facts{"status": "403"})
}
