//go:build integration

package nodehost_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/tidwall/gjson"

	"github.com/pxedge/pxedge/internal/local/harness/harnesstest"
	"github.com/pxedge/pxedge/internal/local/nodehost"
)

const probe = `
import { spawn } from 'node:child_process';
const child = spawn('sleep', ['600'], { stdio: 'ignore' });
let calls = 0, running = 0;
export async function handler(event, context) {
  calls++;
  if (event.do === 'throw') throw new Error('boom');
  if (event.do === 'exit') process.exit(1);
  if (event.do === 'spin') for (;;);
  if (event.do === 'nothing') return;
  console.log('called');
  const overlap = running++;
  await new Promise((resolve) => setTimeout(resolve, 1));
  running--;
  return { event, calls, overlap, child: child.pid, env: process.env, context, left: context.getRemainingTimeInMillis() };
}`

func host(t *testing.T, source string, options nodehost.Options) *nodehost.Host {
	t.Helper()
	options.Module, options.Node, options.Name = filepath.Join(t.TempDir(), "index.mjs"), harnesstest.Node(t), "s-first-party"
	if err := os.WriteFile(options.Module, []byte(source), 0o600); err != nil {
		t.Fatal(err)
	}
	h, err := nodehost.New(options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(h.Close)
	return h
}

func invoke(t *testing.T, h *nodehost.Host, event string) (gjson.Result, error) {
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	result, err := h.Invoke(ctx, []byte(event))
	return gjson.ParseBytes(result), err
}

func awaitState(t *testing.T, pid int64, states string) {
	t.Helper()
	harnesstest.Eventually(t, fmt.Sprintf("process %d to be in a state of %s", pid, states), func() bool {
		stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
		if err != nil {
			stat = []byte(") X")
		}
		_, rest, _ := strings.Cut(string(stat), ") ")
		return strings.Contains(states, rest[:1])
	})
}

func TestContextAndEnvironment(t *testing.T) {
	t.Setenv("NOT_FOR_THE_FUNCTION", "1")
	h := host(t, probe, nodehost.Options{Env: []string{"AWS_REGION=sa-east-1"}})
	result, err := invoke(t, h, "{\n\"text\": \"a \u2028 b\"}")
	const fields = "[event.text,context.functionName,env.AWS_LAMBDA_FUNCTION_NAME,env.AWS_REGION,env.NOT_FOR_THE_FUNCTION]"
	want := "[\"a \u2028 b\"," + `"us-east-1.s-first-party","us-east-1.s-first-party","sa-east-1"]`
	if got := result.Get(fields).Raw; err != nil || got != want {
		t.Errorf("got %s, %v; want %s", got, err, want)
	}
	if left := result.Get("left").Int(); left <= 0 || left > 60_000 || result.Get("context.awsRequestId").Str == "" {
		t.Errorf("got %d ms left and the context %s", left, result.Get("context"))
	}
	harnesstest.Eventually(t, "the log line", func() bool { return h.Logs() == "called\n" })
}

func TestInvocationsTakeTurns(t *testing.T) {
	h := host(t, probe, nodehost.Options{})
	var callers sync.WaitGroup
	for i := range 20 {
		callers.Go(func() {
			result, err := invoke(t, h, fmt.Sprintf(`{"n":%d}`, i))
			if err != nil || result.Get("event.n").Int() != int64(i) || result.Get("overlap").Int() != 0 {
				t.Errorf("call %d got %s, %v", i, result.Get("[event,overlap]"), err)
			}
		})
	}
	callers.Wait()
}

func TestOnlyACrashOrATimeoutResets(t *testing.T) {
	h := host(t, probe, nodehost.Options{})
	if _, err := invoke(t, h, `{"do":"throw"}`); err == nil || !strings.Contains(err.Error(), "boom") {
		t.Errorf("an exception gave %v", err)
	}
	if result, err := invoke(t, h, `{"do":"nothing"}`); err != nil || result.Raw != "null" {
		t.Errorf("no result gave %s, %v", result.Raw, err)
	}
	warm, _ := invoke(t, h, `{}`)

	ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
	defer cancel()
	if _, err := h.Invoke(ctx, []byte(`{"do":"spin"}`)); err == nil {
		t.Error("an endless handler returned")
	}
	awaitState(t, warm.Get("child").Int(), "XZ")
	if _, err := invoke(t, h, `{"do":"exit"}`); err == nil || !strings.Contains(err.Error(), "exited") {
		t.Errorf("an exit gave %v", err)
	}
	cold, _ := invoke(t, h, `{}`)
	if warm.Get("calls").Int() != 3 || cold.Get("calls").Int() != 1 || h.Starts() != 3 {
		t.Errorf("got calls %s and %s after %d starts", warm.Get("calls"), cold.Get("calls"), h.Starts())
	}
}

func TestFreezeStopsTheWholeTree(t *testing.T) {
	h := host(t, probe, nodehost.Options{FreezeIdle: true})
	for range 2 {
		result, err := invoke(t, h, `{}`)
		if err != nil {
			t.Fatal(err)
		}
		awaitState(t, int64(h.PID()), "T")
		awaitState(t, result.Get("child").Int(), "T")
	}
	h.Thaw()
	awaitState(t, int64(h.PID()), "RS")
}

func TestInitFailures(t *testing.T) {
	for source, want := range map[string]string{
		`export const other = 1`:              "exports no handler",
		`export function handler(a, b, c) {}`: "callback",
		`throw new Error('at load')`:          "at load",
	} {
		if err := host(t, source, nodehost.Options{}).Init(t.Context()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", source, err, want)
		}
	}
}
