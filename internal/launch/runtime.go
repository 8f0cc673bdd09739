package launch

import (
	"os"
	"runtime"
	"runtime/debug"
)

// memoryLimit leaves room for Node.js within 128 MB.
const memoryLimit = 40 << 20

func tuneRuntime() {
	// One invocation at a time, on a fraction of a core: more threads only add wake-ups.
	runtime.GOMAXPROCS(1)
	debug.SetMemoryLimit(memoryLimit)
}

// openLauncherPipe returns the descriptor that the launcher opens after the standard three.
func openLauncherPipe() *os.File {
	const descriptor = 3
	makePollable(descriptor)
	return os.NewFile(descriptor, "launcher")
}
