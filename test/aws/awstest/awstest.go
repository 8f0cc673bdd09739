// Package awstest runs AWS's tools apart from the developer's account and from the network.
package awstest

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"testing"
	"time"

	"github.com/pxedge/pxedge/internal/local/harness/harnesstest"
)

// Nowhere is an endpoint for a command that must not need AWS. Nothing can listen on port 0.
const Nowhere = "http://127.0.0.1:0"

var developersOwn = regexp.MustCompile(`(?i)^(AWS_|SAM_|MOTO_|PXEDGE_|SETTINGS=|\w+_proxy=)`)

// Env returns an environment in which every AWS call goes to endpoint.
func Env(endpoint string) []string {
	return append(slices.DeleteFunc(os.Environ(), developersOwn.MatchString),
		"AWS_ENDPOINT_URL="+endpoint, "AWS_ACCESS_KEY_ID=test", "AWS_SECRET_ACCESS_KEY=test", "AWS_DEFAULT_REGION=us-east-1",
		"AWS_CONFIG_FILE="+os.DevNull, "AWS_SHARED_CREDENTIALS_FILE="+os.DevNull, "AWS_EC2_METADATA_DISABLED=true",
		"SETTINGS=", "GORACE=atexit_sleep_ms=0")
}

// Python returns a command for a program of the pinned Python environment.
func Python(t *testing.T, endpoint, program string, args ...string) *exec.Cmd {
	cmd := exec.Command(filepath.Join(harnesstest.Root(t), ".tools", "venv", "bin", program), args...)
	cmd.Env = Env(endpoint)
	return cmd
}

// SAM returns a sam command that runs in dir, sends no telemetry and looks for no update.
func SAM(t *testing.T, endpoint, dir string, args ...string) *exec.Cmd {
	t.Helper()
	home := t.TempDir()
	checkedNow := fmt.Appendf(nil, `{"lastVersionCheck": %d}`, time.Now().Unix())
	if err := os.WriteFile(filepath.Join(home, "metadata.json"), checkedNow, 0o600); err != nil {
		t.Fatal(err)
	}
	cmd := Python(t, endpoint, "sam", args...)
	cmd.Dir = dir
	cmd.Env = append(cmd.Env, "__SAM_CLI_APP_DIR="+home, "SAM_CLI_TELEMETRY=0", "SAM_CLI_POLL_DELAY=0.1")
	return cmd
}

// Run returns a command's standard output, and fails the test if the command does.
func Run(t *testing.T, cmd *exec.Cmd) string {
	t.Helper()
	output, err := cmd.Output()
	if exit, failed := errors.AsType[*exec.ExitError](err); failed {
		t.Fatalf("%s: %v\n%s%s", cmd, err, output, exit.Stderr)
	} else if err != nil {
		t.Fatal(err)
	}
	return string(output)
}
