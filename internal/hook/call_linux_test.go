package hook

import (
	"context"
	"os"
	"os/exec"
	"runtime"
	"sync/atomic"
	"testing"
	"time"

	"github.com/pxedge/pxedge/internal/rawio"
)

// This is how a function meets a hook: with one processor, after an idle wait for the launcher.
func TestAHookThatNeverYieldsIsGivenUp(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	launcher := exec.Command("sleep", "0.2")
	pipe, err := launcher.StdoutPipe()
	if err == nil {
		err = launcher.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = launcher.Wait() }()
	_, _ = rawio.Wrap(pipe.(*os.File)).Read(make([]byte, 1))

	var givenUp atomic.Bool
	defer givenUp.Store(true)
	_, err = Call(t.Context(), func(context.Context) bool {
		for started := time.Now(); !givenUp.Load(); {
			if time.Since(started) > 20*time.Second {
				t.Error("the hook was never interrupted")
				break
			}
		}
		return true
	})
	if err == nil {
		t.Error("the hook's answer was waited for")
	}
}
