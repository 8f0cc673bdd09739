package e2e

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/tidwall/gjson"

	"github.com/pxedge/pxedge/internal/config"
	"github.com/pxedge/pxedge/internal/local/emulator"
	"github.com/pxedge/pxedge/internal/local/fault"
	"github.com/pxedge/pxedge/internal/local/harness"
	"github.com/pxedge/pxedge/internal/local/standin"
)

func TestAMalformedCookieIsScored(t *testing.T) {
	run(t, harness.Options{}, func(t *testing.T, h *harness.Harness) {
		good := h.Person().Headers().Get("cookie")
		for _, cookie := range []string{
			"_px3=x", "_px3=:::", "_px3=%zz%", "_px3=\xff\xfe", "_px3=a:YQ==:999999999999:YQ==", "_px3=a:YQ==:1000:YQ==",
			"_px3=" + strings.Repeat("a", 20_000), good[:len(good)-8], "_px3=x; _pxvid=<script>; _pxde=:; _pxhd=\"; ;;==",
		} {
			h.Human.Reset()
			send(t, h, emulator.Request{Headers: append(newcomer(), headers("Cookie", cookie)...)}, 200)
			expect(t, lastCall(t, h, standin.Risk), "additional.s2s_call_reason", "cookie_decryption_failed")
			send(t, h, emulator.Request{Headers: append(bot(), headers("Cookie", cookie)...)}, 403)
		}
	})
}

func TestAMalformedEventGetsAResult(t *testing.T) {
	run(t, harness.Options{}, func(t *testing.T, h *harness.Harness) {
		wrap := func(content string) string { return `{"Records":[{"cf":` + content + `}]}` }
		for _, name := range harness.Packages {
			for _, event := range []string{
				`null`, `[]`, `"text"`, `{}`, `{"Records":[]}`, `{"Records":[null]}`, wrap(`{}`), wrap(`{"request":7}`),
				wrap(`{"request":{"uri":"/"}}`),
				wrap(`{"request":{"uri":"/","method":7,"headers":[1]}}`),
				wrap(`{"request":{"uri":"/","method":"GET","headers":{"host":null,"cookie":[{"value":7}]}}}`),
				wrap(`{"request":{"uri":"/login","method":"POST","headers":{},"body":{"encoding":"base64","data":"!"}}}`),
				wrap(`{"config":{"eventType":"origin-response"},"request":{"uri":"/"},"response":{"status":"200","headers":7}}`),
				wrap(`{"request":{"uri":"/","headers":{"x-px-context":[{"value":"!"}]}},"response":{"status":"200"}}`),
			} {
				result, err := h.Function(name).Invoke(t.Context(), []byte(event))
				if parsed := gjson.ParseBytes(result); err != nil || !json.Valid(result) || parsed.Get("uri").Str != "/" &&
					parsed.Get("uri").Str != "/login" && len(parsed.Get("status").Str) != 3 {
					t.Errorf("%s answered %s with %s, %v; want a request or a response", name, event, result, err)
				}
			}
		}
		send(t, h, emulator.Request{Headers: bot()}, 403)
	})
}

func TestAMalformedRiskAnswerPassesTheRequest(t *testing.T) {
	run(t, harness.Options{Settings: config.Values{"pxedge_breaker_enabled": "false"}}, func(t *testing.T, h *harness.Harness) {
		for i, tt := range []struct {
			answer fault.Wrapper
			reason string
		}{
			{fault.Status(200, ""), "invalid_response"},
			{fault.Status(200, "<html>"), "invalid_response"},
			{fault.Status(200, "null"), "invalid_response"},
			{fault.Status(200, `{"status":0}`), "invalid_response"},
			{fault.Status(200, `{"status":0,"score":"100"}`), "invalid_response"},
			{fault.Status(200, `{"status":0,"score":100`), "invalid_response"},
			{fault.Status(200, `{"status":-1,"message":"no"}`), "request_failed_on_server"},
			{fault.Status(400, "\xff"), "bad_request"},
			{fault.Status(503, ""), "server_error"},
			{fault.Status(302, ""), "unknown_error"},
			{fault.HangUp, "unknown_error"},
		} {
			h.Human.Wrap(standin.Risk, tt.answer)
			target := fmt.Sprint("/?answer=", i)
			send(t, h, emulator.Request{Target: target, Headers: bot()}, 200)
			expect(t, activity(t, h, "page_requested", target), "details.pass_reason", "s2s_error", "details.s2s_error_reason", tt.reason)
		}
		h.Human.Wrap(standin.Risk, nil)
		send(t, h, emulator.Request{Headers: bot()}, 403)
	})
}

func TestASlowRiskAPIPassesTheRequest(t *testing.T) {
	run(t, harness.Options{Settings: config.Values{"px_s2s_timeout": "100"}}, func(t *testing.T, h *harness.Harness) {
		h.Human.Delay(standin.Risk, time.Hour)
		send(t, h, emulator.Request{Target: "/?slow", Headers: bot()}, 200)
		expect(t, activity(t, h, "page_requested", "/?slow"), "details.pass_reason", "s2s_timeout")
	})
}

func TestNoVisitorWaitsForTheCollector(t *testing.T) {
	run(t, harness.Options{}, func(t *testing.T, h *harness.Harness) {
		h.Human.Delay(standin.Collector, time.Hour)
		send(t, h, emulator.Request{Target: "/?unanswered", Headers: h.Person().Headers()}, 200)
		activity(t, h, "page_requested", "/?unanswered")
	})
}

func TestMarkupInARiskAnswerStaysText(t *testing.T) {
	run(t, harness.Options{}, func(t *testing.T, h *harness.Harness) {
		const hostile = "</script><img src=x>'\r\nX-Injected: é"
		h.Human.ScriptRisk(func(_ standin.Call, answer map[string]any) {
			answer["uuid"], answer["pxhd"], answer["pxhdDomain"] = hostile, hostile, hostile
			answer["data_enrichment"] = map[string]any{"f_id": hostile}
		})
		if res := send(t, h, emulator.Request{Headers: bot()}, 403); strings.Contains(string(res.Body), "<img src=x>") || pxhdOf(res) != nil {
			t.Errorf("got %v\n%s", res.Headers, res.Body)
		}
		atOrigin := send(t, h, emulator.Request{Headers: newcomer()}, 200).Trace.Fetches[0].Headers
		expect(t, gjson.Parse(atOrigin.Get("x-px-data-enrichment")), "f_id", hostile)
	})
}
