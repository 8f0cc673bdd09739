// Package commandtest runs the CLI's test scripts.
package commandtest

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// Run runs the scripts in testdata with aws answering for AWS, and with vars in
// their environment. `exits CODE ARGS...` runs pxedge and checks its exit code.
func Run(t *testing.T, aws http.HandlerFunc, vars ...string) {
	server := httptest.NewServer(aws)
	t.Cleanup(server.Close)
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			env.Vars = append(env.Vars,
				"AWS_ENDPOINT_URL="+server.URL, "AWS_ACCESS_KEY_ID=test", "AWS_SECRET_ACCESS_KEY=test", "AWS_EC2_METADATA_DISABLED=true",
				"AWS_CONFIG_FILE="+filepath.Join(env.WorkDir, "aws-config"), "AWS_SHARED_CREDENTIALS_FILE="+filepath.Join(env.WorkDir, "aws-credentials"),
				"GORACE=atexit_sleep_ms=0", // or each command lingers for a second under the race detector
			)
			env.Vars = append(env.Vars, vars...)
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exits": func(ts *testscript.TestScript, _ bool, args []string) {
				if err := ts.Exec("pxedge", args[1:]...); fmt.Sprint(err) != "exit status "+args[0] {
					ts.Fatalf("got %v, want exit status %s", err, args[0])
				}
			},
		},
	})
}
