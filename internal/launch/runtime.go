package launch

import (
	"io"
	"os"
	"runtime"
	"runtime/debug"

	"github.com/pxedge/pxedge/internal/rawio"
)

// memoryLimit leaves room for Node.js within 128 MB.
const memoryLimit = 40 << 20

func tuneRuntime() {
	// One invocation at a time, on a fraction of a core: more threads only add wake-ups.
	runtime.GOMAXPROCS(1)
	debug.SetMemoryLimit(memoryLimit)
}

// openLauncherPipe returns the descriptor that the launcher opens after the standard three.
func openLauncherPipe() io.ReadWriter {
	const descriptor = 3
	if !makePollable(descriptor) {
		return os.NewFile(descriptor, "launcher")
	}
	return rawio.Wrap(os.NewFile(descriptor, "launcher"))
}
