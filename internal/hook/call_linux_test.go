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
	if os.Getenv("PLAY_LAUNCHER") != "" {
		time.Sleep(200 * time.Millisecond)
		return
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	launcher := exec.Command(os.Args[0], "-test.run", t.Name())
	launcher.Env = append(os.Environ(), "PLAY_LAUNCHER=1")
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
