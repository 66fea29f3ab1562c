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

// tickets holds slot numbers. A Pool keeps an item for each processor, so the goroutines of one
// processor return to one stripe, which stays in its cache. A ticket that the Pool drops is no loss.
var tickets = sync.Pool{New: func() any {
	ticket := lastTicket.Add(1)
	return &ticket
}}

var lastTicket atomic.Uint32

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
	b := s.slots[0].Load()
	if b == nil || s.width.Load() > 1 || !b.mu.TryLock() {
		if b, err = s.lockAny(); err != nil {
			return err
		}
	}
	if !b.tryAdd(value) {
		err = b.pushAndAdd(value)
	}
	b.mu.Unlock()
	return err
}

// lockAny locks this processor's stripe, or else moves its ticket on to a free one. It waits only
// when all are busy.
func (s *stripes) lockAny() (*buffer, error) {
	ticket := tickets.Get().(*uint32)
	defer tickets.Put(ticket)
	for tries := 1; ; tries++ {
		width := s.width.Load()
		slot := &s.slots[*ticket&(width-1)]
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
		case tries < len(s.slots):
			*ticket++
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
