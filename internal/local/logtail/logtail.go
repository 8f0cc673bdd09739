// Package logtail keeps the end of a log in memory.
package logtail

import (
	"io"
	"sync"
)

const keptBytes = 1 << 20

// Buffer keeps at least the last megabyte written. It is safe for concurrent use.
type Buffer struct {
	// Copy, if set, gets every write too, one at a time.
	Copy io.Writer

	mu   sync.Mutex
	tail []byte
}

// Write never fails, so that a broken Copy cannot stop what is logging.
func (b *Buffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if len(b.tail) > 2*keptBytes {
		b.tail = append(b.tail[:0], b.tail[len(b.tail)-keptBytes:]...)
	}
	b.tail = append(b.tail, p...)
	if b.Copy != nil {
		_, _ = b.Copy.Write(p)
	}
	return len(p), nil
}

// String returns what is kept.
func (b *Buffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return string(b.tail)
}
