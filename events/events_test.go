// Package events holds the sample events to what README.md says of them.
package events

import (
	"bytes"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tidwall/gjson"

	"github.com/pxedge/pxedge/internal/cli/command"
	"github.com/pxedge/pxedge/internal/cli/devcmd"
	"github.com/pxedge/pxedge/internal/cloudfront"
	"github.com/pxedge/pxedge/internal/config"
	"github.com/pxedge/pxedge/internal/local/fault"
	"github.com/pxedge/pxedge/internal/local/harness"
	"github.com/pxedge/pxedge/internal/local/harness/harnesstest"
	"github.com/pxedge/pxedge/internal/local/logtail"
	"github.com/pxedge/pxedge/internal/local/standin"
)

func read(t *testing.T, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// rows returns the samples' rows in the README's table of this many columns.
func rows(t *testing.T, columns int) (found [][]string) {
	for line := range strings.Lines(string(read(t, "README.md"))) {
		cells := strings.Split(strings.Trim(strings.ReplaceAll(line, "`", ""), "| \r\n"), " | ")
		if len(cells) == columns && strings.HasSuffix(cells[0], ".json") {
			found = append(found, cells)
		}
	}
	if len(found) == 0 {
		t.Fatalf("README.md has no table of %d columns", columns)
	}
	return found
}

// expect checks that CloudFront accepts the result, and that the README's notation for it is want.
func expect(t *testing.T, sample string, result []byte, want string) {
	t.Helper()
	event := read(t, sample)
	if err := cloudfront.Validate(event, result); err != nil {
		t.Errorf("CloudFront would refuse the result: %v", err)
	}
	after := gjson.ParseBytes(result)
	got, before := "request", gjson.GetBytes(event, "Records.0.cf.request.headers")
	if status := after.Get("status").Str; status != "" {
		mediaType, _, _ := strings.Cut(after.Get("headers.content-type.0.value").Str, ";")
		got, before = status+" "+mediaType, gjson.GetBytes(event, "Records.0.cf.response.headers")
	}
	for _, name := range slices.Sorted(maps.Keys(after.Get("headers").Map())) {
		if before.Exists() && !before.Get(name).Exists() {
			got += " +" + name
		}
	}
	if got != want {
		t.Errorf("got %q, but README.md says %q", got, want)
	}
}

func invoke(t *testing.T, args ...string) (result []byte, log string) {
	t.Helper()
	var stdout bytes.Buffer
	var stderr logtail.Buffer
	root := command.NewRoot(devcmd.Commands)
	root.SetArgs(append([]string{"invoke"}, args...))
	root.SetOut(&stdout)
	root.SetErr(&stderr)
	if err := root.ExecuteContext(t.Context()); err != nil {
		t.Fatal(err)
	}
	return stdout.Bytes(), stderr.String()
}

func TestEverySampleIsDocumented(t *testing.T) {
	var documented []string
	for _, row := range rows(t, 5) {
		documented = append(documented, row[0])
	}
	slices.Sort(documented)
	if files, _ := filepath.Glob("*.json"); !slices.Equal(files, documented) {
		t.Errorf("the samples are %v, but README.md lists %v", files, documented)
	}
}

func TestInvoke(t *testing.T) {
	for _, row := range rows(t, 5) {
		sample, function, want := row[0], row[1], row[2]
		t.Run(sample, func(t *testing.T) {
			result, log := invoke(t, sample)
			expect(t, sample, result, want)
			if !strings.Contains(log, "the "+function+" function") {
				t.Errorf("want the %s function; the log is:\n%s", function, log)
			}
		})
	}
}

func TestInvokeAfter(t *testing.T) {
	for _, row := range rows(t, 4) {
		t.Run(row[0], func(t *testing.T) {
			result, _ := invoke(t, row[0], "--after", row[1])
			expect(t, row[0], result, row[2])
		})
	}
}

func TestWithNoBackend(t *testing.T) {
	for _, row := range rows(t, 5) {
		sample, function, want := row[0], row[1], strings.Replace(row[3], "the same", row[2], 1)
		t.Run(sample, func(t *testing.T) {
			h := harnesstest.Start(t, harness.Options{Settings: config.Values{"pxedge_caching_disabled": ""}})
			h.Human.Wrap(standin.Risk, fault.HangUp)
			h.Human.Wrap(standin.Collector, fault.HangUp)
			result, err := h.Function(harness.Package(function)).Invoke(t.Context(), read(t, sample))
			if err != nil {
				t.Fatal(err)
			}
			expect(t, sample, result, want)
		})
	}
}
