//go:build cgo

package quancurrent

import (
	"cmp"
	"math/bits"
	"runtime"
	"sync"
	"sync/atomic"
)

// stripes are the buffers behind Observe. There is one at first, so that a quiet sketch stays small
// and a single goroutine's values keep their order. Each collision doubles the number in use, up to
// about one a processor. A nil *stripes acts as a closed one.
type stripes struct {
	slots []atomic.Pointer[buffer] // a power of two; each is filled by the first goroutine to need it
	width atomic.Uint32            // how many slots are in use: a power of two
	open  func() (*buffer, error)

	mu     sync.Mutex // orders the filling of slots with close
	closed bool
}

func newStripes(open func() (*buffer, error)) *stripes {
	slots := 1 << bits.Len(uint(runtime.GOMAXPROCS(0)-1))
	s := &stripes{slots: make([]atomic.Pointer[buffer], slots), open: open}
	s.width.Store(1)
	return s
}

func (s *stripes) add(value float64) (err error) {
	if s == nil {
		return ErrClosed
	}
	// The goroutines of one processor return to one stripe, which stays in its cache.
	home := processor()
	b := s.slots[home&(s.width.Load()-1)].Load()
	if b == nil || !b.mu.TryLock() {
		if b, err = s.lockAny(home); err != nil {
			return err
		}
	}
	if !b.put(value) {
		err = b.pushAndAdd(value)
	}
	b.mu.Unlock()
	return err
}

// lockAny locks the first free stripe from home on. If all are busy, it waits for the one at home.
func (s *stripes) lockAny(home uint32) (*buffer, error) {
	for tried := uint32(0); ; {
		width := s.width.Load()
		slot := &s.slots[(home+tried)&(width-1)]
		b := slot.Load()
		switch {
		case b == nil:
			if err := s.fill(slot); err != nil {
				return nil, err
			}
		case b.mu.TryLock():
			return b, nil
		case int(width) < len(s.slots):
			s.width.CompareAndSwap(width, 2*width)
		case tried < width:
			tried++
		default:
			b.mu.Lock()
			return b, nil
		}
	}
}

func (s *stripes) fill(slot *atomic.Pointer[buffer]) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return ErrClosed
	}
	if slot.Load() != nil {
		return nil
	}
	b, err := s.open()
	slot.Store(b)
	return err
}

// each calls do on every stripe, under that stripe's lock, and returns the first error.
func (s *stripes) each(do func(*buffer) error) error {
	return s.visit(func(b *buffer) error {
		b.mu.Lock()
		defer b.mu.Unlock()
		return do(b)
	})
}

// close flushes and releases every stripe, once.
func (s *stripes) close() error {
	if s == nil {
		return ErrClosed
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return nil
	}
	s.closed = true
	return s.visit((*buffer).close)
}

func (s *stripes) visit(do func(*buffer) error) (first error) {
	if s == nil {
		return ErrClosed
	}
	for i := range s.slots {
		if b := s.slots[i].Load(); b != nil {
			first = cmp.Or(first, do(b))
		}
	}
	return first
}
