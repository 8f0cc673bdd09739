package explaincmd

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/pxedge/pxedge/internal/cli/command"
	"github.com/pxedge/pxedge/internal/cli/command/commandtest"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"pxedge": func() { os.Exit(command.Main(Commands)) }})
}

func TestScripts(t *testing.T) {
	events, err := filepath.Abs("../../../events")
	if err != nil {
		t.Fatal(err)
	}
	aws := commandtest.ShopStack(map[string]string{
		"px_app_id": "PXAb12Cd34", "px_module_enabled": "true", "px_module_mode": "active_blocking", "px_s2s_timeout": "soon",
	}, `{"px_auth_token":"stack-auth-token","px_cookie_secret":["newer-secret","demo-cookie-secret"]}`)
	commandtest.Run(t, aws, "E="+events+"/viewer-request")
}
