package devcmd

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/pxedge/pxedge/internal/cli/command"
	"github.com/pxedge/pxedge/internal/local/harness/harnesstest"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"pxedge": func() { os.Exit(command.Main(Commands)) }})
}

func runScripts(t *testing.T, directory string) {
	root, node := harnesstest.Root(t), harnesstest.Node(t)
	testscript.Run(t, testscript.Params{Dir: directory, Setup: func(env *testscript.Env) error {
		env.Setenv("ROOT", root)
		env.Setenv("PATH", env.Getenv("PATH")+string(filepath.ListSeparator)+filepath.Dir(node))
		env.Setenv("GORACE", "atexit_sleep_ms=0")
		return nil
	}})
}

func TestScripts(t *testing.T) { runScripts(t, "testdata") }
