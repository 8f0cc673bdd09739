package file

import (
	"bytes"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/pxedge/pxedge/internal/config"
)

var shop = config.Values{
	"px_app_id": "PXAb12Cd34", "px_module_enabled": "true", "px_module_mode": "active_blocking",
	"px_blocking_score": "90", "px_s2s_timeout": "1500", "px_sensitive_routes": "/login,/café",
	"px_sensitive_routes_regex": `^/order/\d{1,2}$`, "px_filter_by_extension": "[]",
	"px_custom_logo": "https://shop.example/logo.png#top", "px_login_credentials_extraction_enabled": "true",
	"px_login_credentials_extraction": `[{"path":"/login","method":"POST","sent_through":"body","user_field":"user.name",` +
		`"pass_field":"user.password","login_successful_statuses":[200,302]}]`,
}

func fixture(t testing.TB, name string) string {
	data, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func parseClean(t *testing.T, name, text string) (config.Values, File) {
	t.Helper()
	f, err := Parse(name, strings.NewReader(text), Detect)
	if err != nil {
		t.Fatal(err)
	}
	clean, problems := config.Check(f.Values)
	if len(problems) > 0 {
		t.Fatal(problems)
	}
	return clean, f
}

func TestEveryWayOfSavingGivesTheSameValues(t *testing.T) {
	encode := func(e encoding.Encoding) func(string) string {
		return func(text string) string { encoded, _ := e.NewEncoder().String(text); return encoded }
	}
	for how, save := range map[string]func(string) string{
		"plain":              strings.Clone,
		"BOM":                encode(unicode.UTF8BOM),
		"UTF-16LE":           encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16BE":           encode(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)),
		"UTF-16 with no BOM": encode(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)),
		"UTF-32":             encode(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)),
		"CRLF":               strings.NewReplacer("\n", " \r\n").Replace,
		"CR":                 strings.NewReplacer("\n", "\r").Replace,
		"no-break spaces":    strings.NewReplacer(": ", ":\u00a0").Replace,
		"code fence":         func(text string) string { return "```text\n" + text + "```\n" },
		"comment":            func(text string) string { return "\n# a=b\n" + text },
	} {
		for _, name := range []string{"shop.yaml", "shop.json", "shop.env", "untidy.env"} {
			t.Run(name+" "+how, func(t *testing.T) {
				got, f := parseClean(t, name, save(fixture(t, name)))
				if diff := cmp.Diff(shop, got); diff != "" || f.Dialect != Own {
					t.Errorf("dialect %s\n%s", f.Dialect, diff)
				}
			})
		}
	}
}

func TestValuesAreKeptAsWritten(t *testing.T) {
	for text, want := range map[string]config.Values{
		"px_auth_token: 0x10\npx_cookie_secret: 1e3\npx_debug:":           {"px_auth_token": "0x10", "px_cookie_secret": "1e3"},
		"px_enforced_routes: &r [/a]\npx_sensitive_routes: *r\n---\n":     {"px_enforced_routes": `["/a"]`, "px_sensitive_routes": `["/a"]`},
		"px_cookie_secret=a#b==\npx_log_endpoint='a # b'":                 {"px_cookie_secret": "a#b==", "px_log_endpoint": "'a # b'"},
		`/* c */ {"px_js_ref": "//a/*b*/", // c` + "\n" + `"other": 1,}`:  {"px_js_ref": "//a/*b*/", "other": "1"},
		`{"PX_AUTOMATIC_ADDITIONAL_S2S_ACTIVITY_ENABLED": false}`:         {"px_additional_s2s_activity_enabled": "false"},
		`{"px_auth_token":"a","px_cookie_secret":"b","pxedge_future":""}`: {"px_auth_token": "a", "px_cookie_secret": "b", "pxedge_future": ""},
	} {
		f, err := Parse("settings", strings.NewReader(text), Detect)
		if diff := cmp.Diff(want, f.Values); err != nil || diff != "" {
			t.Errorf("%s: %v\n%s", text, err, diff)
		}
	}
}

var unreadable = map[string]string{
	"px_debug: true\nPX_DEBUG: false":             "line 2: px_debug was already set on line 1",
	"{\"px_debug\": true,\n\"px_debug\": false}":  "line 2: px_debug was already set on line 1",
	"px_debug=true\ns3cr3t":                       "line 2 is not option=value",
	"px_debug=true\npx_sensitive_routes=/caf\xe9": "line 2 is not UTF-8",
	"{\n\"px_auth_token\": s3cr3t}":               "line 2 is not valid JSON",
	`{"px_graphql_routes": ["\d"]}`:               "double each backslash",
	`{"px_debug": true} {"px_debug": false}`:      "not valid JSON",
	"px_auth_token: *s3cr3t":                      "single quotes",
	"px_auth_token: !s3cr3t":                      "single quotes",
	"px_filter_by_user_agent:\n  - Bot: s3cr3t":   "cannot hold an object",
	"px_debug: &a [*a]":                           "aliases repeat too much",
	"s3cr3t":                                      "not a settings file",

	"px_login_credentials_extraction:\n  path: /a\n  path: /b": "line 3 is repeated",
}

func TestUnreadableFileNamesTheCause(t *testing.T) {
	cases := maps.Clone(unreadable)
	cases[strings.Repeat("#", maxFileBytes+1)] = "larger than 1 MB"
	for text, want := range cases {
		_, err := Parse("settings", strings.NewReader(text), Detect)
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "s3cr3t") {
			t.Errorf("%.60q: error %v, want %q", text, err, want)
		}
	}
}

func TestHumanConfigKeepsItsMeaning(t *testing.T) {
	want := config.Values{
		"px_app_id": "PXAb12Cd34", "px_auth_token": "example-auth-token", "px_cookie_secret": "example-cookie-secret",
		"px_module_enabled": "true", "px_module_mode": "active_blocking", "px_s2s_timeout": "1000", "px_token_version": "2",
		"px_sensitive_routes": "/login", "px_sensitive_routes_regex": `/cart,(?i)^/pay/\d{1,2}$`,
		"px_filter_by_route": "/health,/api/", "px_filter_by_route_regex": `^/static\*`,
		"px_filter_by_user_agent": "Pingdom", "px_filter_by_user_agent_regex": "monitor",
		"px_graphql_enabled": "true", "px_graphql_routes": "^/graphql", "px_graphql_keywords": `caf\x{00e9}`,
		"px_sensitive_graphql_operation_names": "Login,Pay,Refund",
		"px_additional_s2s_activity_enabled":   "true", "px_additional_s2s_activity_header_enabled": "false",
		"px_login_credentials_extraction_enabled": "true",
		"px_login_credentials_extraction": `[{"path":"^/u/\\w+/login$","path_type":"regex","method":"POST","sent_through":"body",` +
			`"user_field":"user.name","pass_field":"user.password"}]`,
	}
	original := fixture(t, "human.json")
	for _, text := range []string{original, strings.Replace(original, `"regex"`, `" Regex "`, 1)} {
		got, f := parseClean(t, "human.json", text)
		if diff := cmp.Diff(want, got); diff != "" {
			t.Error(diff)
		}
		for _, option := range []string{
			"px_module_enabled", "px_s2s_timeout", "px_token_version", "px_sensitive_routes", "px_filter_by_route", "px_graphql_routes",
			"px_sensitive_graphql_operation_names", "px_additional_s2s_activity_header_enabled", "px_remote_config_auth_token", "px_proxy_url",
		} {
			if !slices.ContainsFunc(f.Notes, func(note config.Problem) bool { return note.Option == option }) {
				t.Errorf("no note on %s", option)
			}
		}
	}
}

func TestDialect(t *testing.T) {
	for _, test := range []struct {
		name          string
		given, wanted Dialect
	}{{"config.json", Detect, Human}, {"settings.json", Detect, Own}, {"config.json", Own, Own}, {"settings.json", Human, Human}} {
		path := filepath.Join(t.TempDir(), test.name)
		if err := os.WriteFile(path, []byte(`{"px_module_enabled": false}`), 0o600); err != nil {
			t.Fatal(err)
		}
		f, err := Load(path, test.given)
		if err != nil || f.Dialect != test.wanted || f.Values[config.ModuleEnabled] != "false" || (len(f.Values) > 1) != (test.wanted == Human) {
			t.Errorf("%v: %+v, %v", test, f, err)
		}
	}
}

// Whatever is valid in a file survives being written in each format and read back.
func FuzzFile(f *testing.F) {
	for _, name := range []string{"shop.yaml", "shop.json", "shop.env", "untidy.env", "human.json"} {
		f.Add(fixture(f, name))
	}
	for text := range unreadable {
		f.Add(text)
	}
	f.Add(`{"px_log_endpoint":"a #b","px_login_successful_header_value":"'\"{{x}}\"'","px_css_ref":"","px_filter_by_user_agent":["null","a,b","c #d"]}`)
	f.Fuzz(func(t *testing.T, text string) {
		parsed, err := Parse("settings", strings.NewReader(text), Detect)
		if err != nil {
			return
		}
		clean, _ := config.Check(parsed.Values)
		want, _ := clean.Split()
		for _, format := range []Format{YAML, JSON, KeyValue} {
			data, err := Marshal(want, format)
			if err != nil {
				t.Fatal(err)
			}
			again, err := Parse("settings", bytes.NewReader(data), Detect)
			got, _ := config.Check(again.Values)
			if diff := cmp.Diff(want, got); err != nil || diff != "" {
				t.Errorf("as %s: %v\n%s\n%s", format, err, data, diff)
			}
		}
	})
}
