package standin_test

import (
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/tidwall/gjson"

	"github.com/pxedge/pxedge/internal/local/fault"
	"github.com/pxedge/pxedge/internal/local/standin"
)

const (
	riskPath, collectorPath, telemetryPath, logsPath = "/api/v3/risk", "/api/v1/collector/s2s", "/api/v2/risk/telemetry", "/enforcer-logs/"

	common = `"request_id":"r","module_version":"m","risk_mode":"monitor","enforcer_start_time":1,"http_method":"GET",
		"cookie_origin":"cookie","request_cookie_names":[],"is_sensitive_route":false`
	risk = `{"request":{"socket_ip":"192.0.2.1","url":"https://a.example/","headers":[{"name":"user-agent","value":"UA"}]},
		"additional":{"s2s_call_reason":"no_cookie","risk_start_time":1,` + common + `}}`
	activity = `{"type":"page_requested","px_app_id":"PXa","timestamp":1,"url":"u","socket_ip":"i","headers":[],
		"details":{"pass_reason":"cookie",` + common + `}}`
	telemetry = `{"type":"enforcer_telemetry","px_app_id":"PXa","timestamp":1,"details":{"update_reason":"command",
		"module_version":"m","enforcer_configs":{"active_config":{},"static_config":{}}}}`
	logs = `[{"message":"m","severity":"debug","container":"enforcer","appID":"PXa","messageTimestamp":1}]`
)

var account = standin.Account{AppID: "PXa", AuthToken: "token", LoggerAuthToken: "logger"}

func post(b *standin.Backend, path, token, body string) *httptest.ResponseRecorder {
	r := httptest.NewRequest("POST", path, strings.NewReader(body))
	r.Header.Set("Authorization", "Bearer "+token)
	r.Header.Set("Content-Type", "application/json")
	w := httptest.NewRecorder()
	b.ServeHTTP(w, r)
	return w
}

func edit(body, from, to string) string { return strings.Replace(body, from, to, 1) }

func ask(b *standin.Backend, from, to string) gjson.Result {
	return gjson.Parse(post(b, riskPath, "token", edit(risk, from, to)).Body.String())
}

func TestChecks(t *testing.T) {
	tests := []struct {
		name, path, token, body string
		want                    int
	}{
		{"risk", riskPath, "token", risk, 200},
		{"activity", collectorPath, "token", activity, 200},
		{"batch", collectorPath, "token", "[" + activity + "," + activity + "]", 200},
		{"telemetry", telemetryPath, "token", telemetry, 200},
		{"logs", logsPath, "logger", logs, 200},
		{"wrong token", riskPath, "other", risk, 401},
		{"logs with the auth token", logsPath, "token", logs, 401},
		{"auth token on an XHR", "/api/v2/collector", "token", "{}", 400},
		{"another app's sensor", "/PXb/main.min.js", "", "", 404},
		{"not JSON", riskPath, "token", risk + "x", 400},
		{"missing field", riskPath, "token", edit(risk, "socket_ip", "ip"), 400},
		{"null for a list", riskPath, "token", edit(risk, `names":[]`, `names":null`), 400},
		{"unknown mode", riskPath, "token", edit(risk, "monitor", "off"), 400},
		{"upper-case header", riskPath, "token", edit(risk, "user-agent", "User-Agent"), 400},
		{"another app", collectorPath, "token", edit(activity, "PXa", "PXb"), 400},
		{"block without its fields", collectorPath, "token", edit(activity, "page_requested", "block"), 400},
		{"one bad activity", collectorPath, "token", "[" + activity + ",{}]", 400},
		{"empty batch", collectorPath, "token", "[]", 400},
		{"flat telemetry", telemetryPath, "token", edit(telemetry, "active_config", "px_app_id"), 400},
	}
	for _, tt := range tests {
		t.Run(tt.name, func(t *testing.T) {
			b := standin.New(standin.Config{Account: account})
			w := post(b, tt.path, tt.token, tt.body)
			if refused := b.Calls()[0].Problem != nil; w.Code != tt.want || refused != (tt.want != 200) {
				t.Errorf("got %d %s, want %d", w.Code, w.Body, tt.want)
			}
		})
	}
}

func TestScoring(t *testing.T) {
	b := standin.New(standin.Config{Account: account})
	for agent, want := range map[string]string{
		"curl/8": `[0,"c"]`, "BadBot/1": `[100,"c"]`, "HeadlessChrome": `[100,"c"]`, "BlockedBot": `[100,"b"]`, "FloodBot": `[100,"r"]`,
	} {
		if got := ask(b, "UA", agent).Get("[score,action]").Raw; got != want {
			t.Errorf("%s: got %s, want %s", agent, got, want)
		}
	}

	first, second := ask(b, "", "").Get("pxhd").Str, ask(b, "", "").Get("pxhd").Str
	if first == "" || first == second || ask(b, "{", `{"pxhd":"known",`).Get("pxhd").Exists() {
		t.Errorf("only new visitors get a pxhd, each their own; got %q and %q", first, second)
	}

	const hunter2 = "f52fbd32b2b3b86ff88ef6c490628285f482af15ddcb29541f94bcf526a3f6c7"
	for pass, want := range map[string]bool{hunter2: true, "00": false} {
		answer := ask(b, `"additional":{`, `"additional":{"ci_version":"multistep_sso","pass":"`+pass+`",`)
		if got := answer.Get("data_enrichment.breached_account").Bool(); got != want {
			t.Errorf("%s: breached = %t", pass, got)
		}
	}

	b.SetAccount(standin.Account{AppID: "PXa", AuthToken: "token", TokenVersion: 2})
	if got := ask(b, "UA", "BadBot").Get("[score,cookie_cfg_block_result]").Raw; got != `["1"]` {
		t.Errorf("version 2 got %s", got)
	}
	b.ScriptRisk(func(call standin.Call, answer map[string]any) { answer["uuid"] = call.Get("request.socket_ip").Str })
	if got := ask(b, "", "").Get("uuid").Str; got != "192.0.2.1" {
		t.Errorf("the script's uuid came back as %q", got)
	}
}

func TestRecordsAreBoundedAndCountsAreNot(t *testing.T) {
	b := standin.New(standin.Config{Account: account, Keep: 3})
	for range 10 {
		post(b, collectorPath, "token", "["+activity+","+activity+"]")
	}
	post(b, collectorPath, "other", activity)
	b.Wrap(standin.Collector, fault.Status(500, ""))
	post(b, collectorPath, "token", activity)

	counts := b.Counts()
	if len(b.Calls()) != 3 || len(b.Activities()) != 4 || counts.Calls[standin.Collector] != 11 || counts.Activities["page_requested"] != 20 || counts.Refused != 1 {
		t.Errorf("kept %d calls and %d activities, counted %+v", len(b.Calls()), len(b.Activities()), counts)
	}
}

func TestOnlyAPageOnLoopbackGetsAToken(t *testing.T) {
	b := standin.New(standin.Config{Account: standin.Account{AppID: "PXa", AuthToken: "token", CookieSecret: "secret", TokenVersion: 3}})
	for origin, want := range map[string]bool{
		"http://127.0.0.1:8080": true, "http://localhost:8080": true,
		"": false, "null": false, "http://rebound.example:8080": false, "http://localhost.example": false,
	} {
		request, w := httptest.NewRequest("POST", "/stand-in/token", strings.NewReader(`{"as":"solved"}`)), httptest.NewRecorder()
		request.Header.Set("Origin", origin)
		b.ServeHTTP(w, request)
		if got := strings.Contains(w.Body.String(), "_px3="); got != want {
			t.Errorf("Origin %q got %s", origin, w.Body)
		}
	}
}
