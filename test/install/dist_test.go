//go:build integration && dist

package install

import (
	"crypto/sha256"
	"debug/buildinfo"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"github.com/pxedge/pxedge/internal/local/harness/harnesstest"
	"github.com/pxedge/pxedge/test/aws/awstest"
)

// TestDist checks what `make dist` wrote. Only this machine's own CLI can be run.
func TestDist(t *testing.T) {
	dist, platforms := filepath.Join(harnesstest.Root(t), "dist"), strings.Fields(os.Getenv("PLATFORMS"))
	if len(platforms) == 0 {
		t.Fatal("PLATFORMS is not set; run `make test-dist`")
	}
	for _, platform := range platforms {
		t.Run(platform, func(t *testing.T) {
			dir := unpack(t, dist, platform)
			system, architecture, _ := strings.Cut(platform, "/")
			cli := filepath.Join(dir, "pxedge")
			if system == "windows" {
				cli += ".exe"
			}
			builtFor(t, cli, system, architecture)
			builtFor(t, filepath.Join(dir, "build", "viewer-request", "bootstrap"), "linux", "amd64")
			if system != runtime.GOOS || architecture != runtime.GOARCH {
				return
			}
			want := "pxedge " + strings.Split(filepath.Base(dir), "_")[1] + "\n"
			if got := awstest.Run(t, alone(command(dir, cli, "version"))); got != want {
				t.Errorf("the version is %q, want %q", got, want)
			}
			checkCLI(t, cli)
			checkSAM(t, dir)
		})
	}

	sums, err := os.ReadFile(filepath.Join(dist, "SHA256SUMS"))
	check(t, err)
	archives, _ := filepath.Glob(filepath.Join(dist, "pxedge_*"))
	for _, archive := range archives {
		data, err := os.ReadFile(archive)
		check(t, err)
		if line := fmt.Sprintf("%x  %s\n", sha256.Sum256(data), filepath.Base(archive)); !strings.Contains(string(sums), line) {
			t.Errorf("SHA256SUMS lacks %q", line)
		}
	}
}

func builtFor(t *testing.T, binary, system, architecture string) {
	t.Helper()
	info, err := buildinfo.ReadFile(binary)
	check(t, err)
	for key, value := range map[string]string{"GOOS": system, "GOARCH": architecture, "CGO_ENABLED": "0"} {
		if !slices.Contains(info.Settings, debug.BuildSetting{Key: key, Value: value}) {
			t.Errorf("%s was not built with %s=%s", binary, key, value)
		}
	}
}
