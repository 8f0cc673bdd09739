package console

import (
	"context"
	"strconv"
	"sync"
)

// signal counts changes, and wakes those who wait for one.
type signal struct {
	mu      sync.Mutex
	version uint64
	changed chan struct{}
}

func (s *signal) raise() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.version++
	if s.changed != nil {
		close(s.changed)
		s.changed = nil
	}
}

// wait returns the version as soon as it differs from seen, or ctx ends.
func (s *signal) wait(ctx context.Context, seen string) uint64 {
	for {
		s.mu.Lock()
		if s.changed == nil {
			s.changed = make(chan struct{})
		}
		version, changed := s.version, s.changed
		s.mu.Unlock()
		if strconv.FormatUint(version, 10) != seen {
			return version
		}
		select {
		case <-changed:
		case <-ctx.Done():
			return version
		}
	}
}
