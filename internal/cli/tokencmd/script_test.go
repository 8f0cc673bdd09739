package tokencmd

import (
	"os"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/pxedge/pxedge/internal/cli/command"
	"github.com/pxedge/pxedge/internal/cli/command/commandtest"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"pxedge": func() { os.Exit(command.Main(Commands)) }})
}

func TestScripts(t *testing.T) {
	aws := commandtest.ShopStack(map[string]string{"px_blocking_score": "60"},
		`{"px_auth_token":"t","px_cookie_secret":["newer-secret","example-cookie-secret"]}`)
	commandtest.Run(t, aws, "UA=ExampleBrowser/1.0",
		"WEB=33a9d9c2e0a6c65e76a02fe98a9194aafc11df54cb8175d8656a8542ebb18020"+vectorRest,
		"APP=5ce2180e935b314fd0ccb3d1a88ac2c4e55d0405a0924ce043a6d17a5244aff9"+vectorRest,
	)
}

const vectorRest = ":MDEyMzQ1Njc4OWFiY2RlZg==:1000:Ef8/kQNgiOlUl4WRUv1odZLkYGghbK7TTZccE4DpUUWxsUIj+XglvxDKP04GerU+mPV63Y0AqTQPqSXXyX3ZYyA6Z8Hf/jNQZu0q3E2/cnMVszkjKAXGa3wNc0C1SUMXSKv+FtUqVuC0Bi5KF4B1iWBv25evAh57lWiFuCVsjKE="
