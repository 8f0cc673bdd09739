package ssm

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/google/go-cmp/cmp"

	"github.com/pxedge/pxedge/internal/config"
)

func setEnvironment(t *testing.T, url string, more map[string]string) {
	for name, value := range map[string]string{
		"AWS_LAMBDA_FUNCTION_NAME": "shop-viewer-request", "AWS_REGION": "eu-west-1", "AWS_ENDPOINT_URL": url,
		"AWS_ACCESS_KEY_ID": "test", "AWS_SECRET_ACCESS_KEY": "test", "AWS_SAM_LOCAL": "",
		"AWS_LAMBDA_FUNCTION_VERSION": "$LATEST", "AWS_LAMBDA_LOG_STREAM_NAME": "$LATEST",
		"AWS_ENDPOINT_URL_SSM": "", "AWS_ENDPOINT_URL_SECRETS_MANAGER": "",
	} {
		t.Setenv(name, value)
	}
	for name, value := range more {
		t.Setenv(name, value)
	}
}

// startAndSettle does not depend on the first load beating its time limit.
func startAndSettle(t *testing.T) *config.Settings {
	log, _ := newLog(t)
	s := Start(t.Context(), log)
	if s.loaded != nil {
		<-s.loaded
	}
	return s.Current(t.Context())
}

func TestStackName(t *testing.T) {
	for name, want := range map[string]string{
		"us-east-1.my-shop-viewer-request": "my-shop", "shop-origin-response": "shop",
		"a-first-party-first-party": "a-first-party", "other": "", "": "",
	} {
		t.Setenv("AWS_LAMBDA_FUNCTION_NAME", name)
		if got := StackName(); got != want {
			t.Errorf("StackName() for %q = %q, want %q", name, got, want)
		}
	}
}

func TestStartUsesEachServicesEndpoint(t *testing.T) {
	setEnvironment(t, fakeAWS{}.start(t), map[string]string{
		"AWS_ENDPOINT_URL_SSM":             fakeAWS{parameters: goodParameters()}.start(t),
		"AWS_ENDPOINT_URL_SECRETS_MANAGER": fakeAWS{secret: goodSecret}.start(t),
	})
	s := startAndSettle(t)
	if s == nil || s.BlockingScore != 70 || !cmp.Equal(s.CookieSecrets, []config.Secret{"s3cr3t-new", "s3cr3t-old"}) {
		t.Errorf("settings = %+v", s)
	}
}

func TestDemoSettingsOnlyApplyLocally(t *testing.T) {
	var calls atomic.Int32
	url := fakeAWS{goodParameters(), goodSecret, func(http.ResponseWriter, *http.Request, int) bool { calls.Add(1); return false }}.start(t)
	setEnvironment(t, url, map[string]string{"AWS_SAM_LOCAL": "true"})
	if s := startAndSettle(t); s.AppID != config.DemoAppID || s.Backend.Collector != demoBackend || s.Backend.Client != demoScripts || calls.Load() > 0 {
		t.Errorf("under sam local: %+v, after %d calls", s, calls.Load())
	}
	for name, value := range map[string]string{
		"AWS_SAM_LOCAL":               "false",
		"AWS_LAMBDA_FUNCTION_NAME":    "us-east-1.shop-viewer-request",
		"AWS_LAMBDA_FUNCTION_VERSION": "7",
		"AWS_LAMBDA_LOG_STREAM_NAME":  "2026/01/02/[$LATEST]0123abcd",
	} {
		setEnvironment(t, url, map[string]string{"AWS_SAM_LOCAL": "true"})
		t.Setenv(name, value)
		if s := startAndSettle(t); s.AppID != "PXshop1234" {
			t.Errorf("with %s=%s the app is %s", name, value, s.AppID)
		}
	}
}

func TestStartNamesWhatTheEnvironmentLacks(t *testing.T) {
	for name, want := range map[string]string{"AWS_LAMBDA_FUNCTION_NAME": "does not name a stack", "AWS_ACCESS_KEY_ID": "no AWS credentials"} {
		setEnvironment(t, fakeAWS{}.start(t), map[string]string{name: ""})
		log, logged := newLog(t)
		s := Start(t.Context(), log)
		if s.Current(t.Context()) != nil || s.Refresh(t.Context()) != nil || !strings.Contains(logged.String(), want) {
			t.Errorf("without %s, log = %s", name, logged)
		}
	}
}

func TestFaultyAnswersAreErrors(t *testing.T) {
	var redirected atomic.Bool
	elsewhere := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { redirected.Store(true) }))
	defer elsewhere.Close()
	for name, fault := range map[string]http.HandlerFunc{
		"throttle": func(w http.ResponseWriter, _ *http.Request) { refuse(w, "ThrottlingException") },
		"reset":    func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) },
		"redirect": func(w http.ResponseWriter, r *http.Request) {
			http.Redirect(w, r, elsewhere.URL, http.StatusTemporaryRedirect)
		},
		"empty":        func(http.ResponseWriter, *http.Request) {},
		"empty object": func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, "{}") },
		"cut short":    func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, `{"Parameters":[],"SecretString":"s3cr3t`) },
		"wrong types": func(w http.ResponseWriter, _ *http.Request) {
			fmt.Fprint(w, `{"Parameters":7,"SecretString":["s3cr3t"]}`)
		},
		"endless pages": func(w http.ResponseWriter, _ *http.Request) {
			fmt.Fprint(w, `{"NextToken":"5","SecretString":"s3cr3t"}`)
		},
		"endless body": func(w http.ResponseWriter, r *http.Request) {
			for r.Context().Err() == nil {
				fmt.Fprint(w, strings.Repeat(" ", 4096))
			}
		},
	} {
		// The parameters' fault comes after two of them have been read.
		a := accountAt(fakeAWS{goodParameters(), goodSecret, func(w http.ResponseWriter, r *http.Request, page int) bool {
			faulty := page >= 4 || strings.HasSuffix(r.Header.Get("X-Amz-Target"), "GetSecretValue")
			if faulty {
				fault(w, r)
			}
			return faulty
		}}.start(t))
		for _, read := range []reader{a.readParameters, a.readSecret} {
			if values, err := read(t.Context(), false); err == nil || values != nil || strings.Contains(err.Error(), "s3cr3t") {
				t.Errorf("%s: values %v, error %v", name, values, err)
			}
		}
	}
	if redirected.Load() {
		t.Error("a redirect was followed")
	}
}

func TestUntrustedCertificateIsAnError(t *testing.T) {
	server := httptest.NewTLSServer(fakeAWS{secret: goodSecret})
	defer server.Close()
	if _, err := accountAt(server.URL).readSecret(t.Context(), false); err == nil || !strings.Contains(err.Error(), "certificate") {
		t.Errorf("error = %v", err)
	}
}

func TestTrickleEndsAtTheReadLimit(t *testing.T) {
	a := accountAt(fakeAWS{fault: func(w http.ResponseWriter, r *http.Request, _ int) bool {
		for ; r.Context().Err() == nil; time.Sleep(5 * time.Millisecond) {
			fmt.Fprint(w, " ")
			_ = http.NewResponseController(w).Flush()
		}
		return true
	}}.start(t))
	ctx, cancel := context.WithCancelCause(t.Context())
	read := &attempt{cancel: cancel}
	if _, err := read.run(ctx, a.readParameters, true, 100*time.Millisecond); err == nil || !strings.Contains(err.Error(), "did not answer") {
		t.Errorf("error = %v", err)
	}
}

func TestOnlyAnUrgentReadRetries(t *testing.T) {
	for _, urgent := range []bool{true, false} {
		var throttled atomic.Int32
		a := accountAt(fakeAWS{goodParameters(), "", func(w http.ResponseWriter, _ *http.Request, page int) bool {
			if page != 3 || throttled.Add(1) > 2 {
				return false
			}
			refuse(w, "ThrottlingException")
			return true
		}}.start(t))
		if values, err := a.readParameters(t.Context(), urgent); cmp.Equal(values, goodParameters()) != urgent {
			t.Errorf("urgent %t: values %v, error %v", urgent, values, err)
		}
	}
}

func TestEachReadHasOneFreshConnection(t *testing.T) {
	var mu sync.Mutex
	clients := map[string]bool{}
	a := accountAt(fakeAWS{goodParameters(), "", func(_ http.ResponseWriter, r *http.Request, _ int) bool {
		mu.Lock()
		defer mu.Unlock()
		clients[r.RemoteAddr] = true
		return false
	}}.start(t))
	for range 2 {
		if _, err := a.readParameters(t.Context(), false); err != nil {
			t.Fatal(err)
		}
	}
	if len(clients) != 2 {
		t.Errorf("two reads of seven pages used %d connections", len(clients))
	}
}

func TestIncompleteSecretIsAnError(t *testing.T) {
	for secret, want := range map[string]string{
		"": "does not exist", "s3cr3t": "not a JSON object", "{}": "lacks px_auth_token", `{"px_auth_token":"s3cr3t"}`: "lacks px_cookie_secret",
	} {
		_, err := accountAt(fakeAWS{secret: secret}.start(t)).readSecret(t.Context(), false)
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "s3cr3t") {
			t.Errorf("secret %q: error %v, want %q", secret, err, want)
		}
	}
}

func TestLoad(t *testing.T) {
	parameters := config.Values{config.AppID: "PXshop1234", config.LoggerAuthToken: "misplaced"}
	for secret, want := range map[string]config.Values{
		"":         {config.AppID: "PXshop1234"},
		goodSecret: {config.AppID: "PXshop1234", config.AuthToken: "s3cr3t-token", config.CookieSecret: `["s3cr3t-new","s3cr3t-old"]`},
	} {
		a := accountAt(fakeAWS{parameters: parameters, secret: secret}.start(t))
		got, err := Load(t.Context(), aws.Config{Region: region, Credentials: a, BaseEndpoint: a.ssmEndpoint}, "shop")
		if diff := cmp.Diff(want, got); err != nil || diff != "" {
			t.Errorf("Load: %v\n%s", err, diff)
		}
	}
}

func TestPackagedFileIsReadBesideTheExecutable(t *testing.T) {
	executable, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(filepath.Dir(executable), packagedFile)
	defer os.Remove(path)
	for content, want := range map[string]config.Values{
		`{"px_app_id":"PXfile","px_debug":true,"px_ip_headers":["a"]}`: {config.AppID: "PXfile", "px_debug": "true", "px_ip_headers": `["a"]`},
		"px_auth_token: s3cr3t": nil,
	} {
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		log, logged := newLog(t)
		if got := readPackaged(log); !cmp.Equal(got, want) || strings.Contains(logged.String(), "is ignored") != (want == nil) {
			t.Errorf("%s gives %v, and logs %s", content, got, logged)
		}
	}
}
