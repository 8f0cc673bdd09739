// Package nodehost runs a module that exports handler under Node.js, as Lambda
// does: one invocation at a time, in a clean environment that a crash or a
// timeout resets. It works on Unix only.
package nodehost

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"path/filepath"
	"sync"
	"time"

	"github.com/google/uuid"

	"github.com/pxedge/pxedge/internal/local/logtail"
)

const (
	// Lambda gives init 10 s, but a busy test machine must not fail for that.
	initTimeout    = time.Minute
	defaultTimeout = 5 * time.Second
)

// Options describe a function.
type Options struct {
	// Module is the path of the module, such as build/viewer-request/index.mjs.
	Module string
	// Node is the executable; "node" on PATH if empty.
	Node string
	// Name is <stack>-<package>. The function sees it with the replica's prefix, "us-east-1.".
	Name string
	// Region is where the replica runs; eu-west-1 if empty.
	Region string
	// Endpoint is AWS_ENDPOINT_URL. If empty it is loopback port 0, where nothing can listen.
	Endpoint string
	// Env adds or replaces variables, each as NAME=value.
	Env []string
	// FreezeIdle freezes the process tree whenever no invocation runs.
	FreezeIdle bool
	// Log also gets stdout and stderr, a line at a time.
	Log io.Writer
}

// Host is one execution environment. It is safe for concurrent use.
type Host struct {
	options Options
	logs    logtail.Buffer
	turn    chan struct{}

	mu      sync.Mutex
	process *process // nil until the next invocation, after a reset
	starts  int
	closed  bool
}

// New returns a host that starts cold: at Init, or else in its first invocation.
func New(options Options) (*Host, error) {
	node, err := exec.LookPath(cmp.Or(options.Node, "node"))
	if err != nil {
		return nil, fmt.Errorf("find Node.js: %w", err)
	}
	if options.Node, err = filepath.Abs(node); err != nil {
		return nil, err
	}
	if options.Module, err = filepath.Abs(options.Module); err != nil {
		return nil, err
	}
	return &Host{options: options, logs: logtail.Buffer{Copy: options.Log}, turn: make(chan struct{}, 1)}, nil
}

// Init starts Node.js and waits until the module has loaded, unless it already has.
func (h *Host) Init(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, initTimeout)
	defer cancel()
	return h.inTurn(ctx, func(*process) error { return nil })
}

// Invoke calls the handler with a JSON event, after thawing the environment if
// it is frozen. The deadline of ctx, or else 5 s, is the function's timeout.
func (h *Host) Invoke(ctx context.Context, event []byte) (result []byte, err error) {
	deadline, ok := ctx.Deadline()
	if !ok {
		deadline = time.Now().Add(defaultTimeout)
	}
	ctx, cancel := context.WithDeadline(ctx, deadline)
	defer cancel()

	// To JSON a tab is what a newline is: white space between tokens, and an error in a string.
	event = bytes.ReplaceAll(event, []byte("\n"), []byte("\t"))
	line := fmt.Appendf(nil, "%d %s %s\n", deadline.UnixMilli(), uuid.NewString(), event)
	err = h.inTurn(ctx, func(p *process) error {
		result, err = p.exchange(ctx, line)
		return err
	})
	return result, err
}

// inTurn runs work alone, on a process that is ready for it.
func (h *Host) inTurn(ctx context.Context, work func(*process) error) error {
	select {
	case h.turn <- struct{}{}:
		defer func() { <-h.turn }()
	case <-ctx.Done():
		return fmt.Errorf("wait for the previous invocation: %w", ctx.Err())
	}

	p, cold, err := h.running()
	if err != nil {
		return err
	}
	if cold {
		if _, err := p.exchange(ctx, nil); err != nil {
			h.Reset()
			return fmt.Errorf("load %s: %w", h.options.Module, err)
		}
	}
	h.Thaw()
	err = work(p)
	if _, thrown := errors.AsType[thrownError](err); err != nil && !thrown {
		h.Reset()
	} else if h.options.FreezeIdle {
		h.Freeze()
	}
	return err
}

func (h *Host) running() (p *process, cold bool, err error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.closed {
		return nil, false, errors.New("the host is closed")
	}
	if h.process != nil {
		return h.process, false, nil
	}
	if h.process, err = startProcess(h.options, &h.logs); err != nil {
		return nil, false, err
	}
	h.starts++
	return h.process, true, nil
}

// PID returns Node's process id, which is also the tree's process group, or 0 if it is not running.
func (h *Host) PID() int {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.process == nil {
		return 0
	}
	return h.process.pid
}

// Starts counts the cold starts.
func (h *Host) Starts() int {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.starts
}

// Logs returns the end of what the tree wrote to stdout and stderr.
func (h *Host) Logs() string { return h.logs.String() }

// Freeze stops every process of the tree, as Lambda does between invocations.
func (h *Host) Freeze() { h.setFrozen(true) }

// Thaw undoes Freeze. If the tree is not frozen it does nothing, so a process that a test stopped stays stopped.
func (h *Host) Thaw() { h.setFrozen(false) }

func (h *Host) setFrozen(frozen bool) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if p := h.process; p != nil && p.frozen != frozen {
		p.frozen = frozen
		freezeGroup(p.pid, frozen)
	}
}

// Reset kills the tree without warning. The next invocation starts cold.
func (h *Host) Reset() {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.process != nil {
		h.process.kill()
		h.process = nil
	}
}

// Close kills the tree for good.
func (h *Host) Close() {
	h.mu.Lock()
	h.closed = true
	h.mu.Unlock()
	h.Reset()
}
