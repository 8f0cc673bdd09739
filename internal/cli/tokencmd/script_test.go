package tokencmd

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/pxedge/pxedge/internal/cli/command"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"pxedge": func() { os.Exit(command.Main(Commands)) }})
}

// shopStack answers for AWS as if only the stack "shop" existed.
func shopStack(w http.ResponseWriter, r *http.Request) {
	body, _ := io.ReadAll(r.Body)
	isShop := strings.Contains(string(body), "pxedge/shop")
	switch wantsSecret := strings.HasSuffix(r.Header.Get("X-Amz-Target"), "GetSecretValue"); {
	case isShop && wantsSecret:
		fmt.Fprintf(w, `{"SecretString":%q}`, `{"px_auth_token":"t","px_cookie_secret":["newer-secret","example-cookie-secret"]}`)
	case isShop:
		fmt.Fprint(w, `{"Parameters":[{"Name":"/pxedge/shop/px_blocking_score","Value":"60"}]}`)
	case wantsSecret:
		http.Error(w, `{"__type":"ResourceNotFoundException"}`, http.StatusBadRequest)
	default:
		fmt.Fprint(w, `{"Parameters":[]}`)
	}
}

func TestScripts(t *testing.T) {
	aws := httptest.NewServer(http.HandlerFunc(shopStack))
	t.Cleanup(aws.Close)
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			env.Vars = append(env.Vars,
				"AWS_ENDPOINT_URL="+aws.URL, "AWS_ACCESS_KEY_ID=test", "AWS_SECRET_ACCESS_KEY=test", "AWS_EC2_METADATA_DISABLED=true",
				"GORACE=atexit_sleep_ms=0", // or each command lingers for a second under the race detector
				"UA=ExampleBrowser/1.0",
				"WEB=33a9d9c2e0a6c65e76a02fe98a9194aafc11df54cb8175d8656a8542ebb18020"+vectorRest,
				"APP=5ce2180e935b314fd0ccb3d1a88ac2c4e55d0405a0924ce043a6d17a5244aff9"+vectorRest,
			)
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			// exits CODE ARGS... runs pxedge and checks its exit code.
			"exits": func(ts *testscript.TestScript, _ bool, args []string) {
				if err := ts.Exec("pxedge", args[1:]...); fmt.Sprint(err) != "exit status "+args[0] {
					ts.Fatalf("got %v, want exit status %s", err, args[0])
				}
			},
		},
	})
}

const vectorRest = ":MDEyMzQ1Njc4OWFiY2RlZg==:1000:Ef8/kQNgiOlUl4WRUv1odZLkYGghbK7TTZccE4DpUUWxsUIj+XglvxDKP04GerU+mPV63Y0AqTQPqSXXyX3ZYyA6Z8Hf/jNQZu0q3E2/cnMVszkjKAXGa3wNc0C1SUMXSKv+FtUqVuC0Bi5KF4B1iWBv25evAh57lWiFuCVsjKE="
