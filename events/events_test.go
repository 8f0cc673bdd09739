// Package events holds the sample events to what README.md says of them.
package events

import (
	"bytes"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pxedge/pxedge/events/eventstest"
	"github.com/pxedge/pxedge/internal/cli/command"
	"github.com/pxedge/pxedge/internal/cli/devcmd"
	"github.com/pxedge/pxedge/internal/config"
	"github.com/pxedge/pxedge/internal/local/fault"
	"github.com/pxedge/pxedge/internal/local/harness"
	"github.com/pxedge/pxedge/internal/local/harness/harnesstest"
	"github.com/pxedge/pxedge/internal/local/logtail"
	"github.com/pxedge/pxedge/internal/local/standin"
)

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
	for _, sample := range eventstest.Samples(t) {
		documented = append(documented, sample.File)
	}
	slices.Sort(documented)
	if files, _ := filepath.Glob("*.json"); !slices.Equal(files, documented) {
		t.Errorf("the samples are %v, but README.md lists %v", files, documented)
	}
}

func TestInvoke(t *testing.T) {
	for _, sample := range eventstest.Samples(t) {
		t.Run(sample.File, func(t *testing.T) {
			result, log := invoke(t, sample.File)
			eventstest.Expect(t, sample.File, result, sample.WithStandIn)
			if !strings.Contains(log, "the "+string(sample.Function)+" function") {
				t.Errorf("want the %s function; the log is:\n%s", sample.Function, log)
			}
		})
	}
}

func TestInvokeAfter(t *testing.T) {
	for _, row := range eventstest.Rows(t, 4) {
		t.Run(row[0], func(t *testing.T) {
			result, _ := invoke(t, row[0], "--after", row[1])
			eventstest.Expect(t, row[0], result, row[2])
		})
	}
}

func TestWithNoBackend(t *testing.T) {
	for _, sample := range eventstest.Samples(t) {
		t.Run(sample.File, func(t *testing.T) {
			h := harnesstest.Start(t, harness.Options{Settings: config.Values{"pxedge_caching_disabled": ""}})
			h.Human.Wrap(standin.Risk, fault.HangUp)
			h.Human.Wrap(standin.Collector, fault.HangUp)
			result, err := h.Function(sample.Function).Invoke(t.Context(), eventstest.Read(t, sample.File))
			if err != nil {
				t.Fatal(err)
			}
			eventstest.Expect(t, sample.File, result, sample.UnderSAM)
		})
	}
}
