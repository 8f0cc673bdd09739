//go:build integration

package settingscmd

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func TestBuildPackageTakesASettingsFile(t *testing.T) {
	directory, source := t.TempDir(), filepath.Join(t.TempDir(), "my settings.yaml")
	build := func(settings string) (packaged, output string, err error) {
		cmd := exec.Command("scripts/build-package", "first-party", directory)
		cmd.Dir, cmd.Env = "../../..", append(os.Environ(), "SETTINGS=")
		if settings != "" {
			if err := os.WriteFile(source, []byte(settings), 0o600); err != nil {
				t.Fatal(err)
			}
			cmd.Env = append(cmd.Env, "SETTINGS="+source)
		}
		printed, err := cmd.CombinedOutput()
		content, _ := os.ReadFile(filepath.Join(directory, "settings.json"))
		return string(content), string(printed), err
	}

	if packaged, output, err := build("px_cookie_secret: s3cr3t"); err == nil || packaged != "" || !strings.Contains(output, "never be packaged") {
		t.Errorf("with a secret: %v, packaged %q\n%s", err, packaged, output)
	}
	if packaged, output, err := build("px_debug: Yes"); err != nil || !strings.Contains(packaged, `"px_debug": "true"`) {
		t.Errorf("with settings: %v, packaged %q\n%s", err, packaged, output)
	}
	if packaged, output, err := build(""); err != nil || packaged != "" {
		t.Errorf("with none: %v, packaged %q\n%s", err, packaged, output)
	}
}
