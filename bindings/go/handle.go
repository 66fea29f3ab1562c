//go:build cgo

package quancurrent

import (
	"runtime"
	"sync/atomic"
)

// A handle owns a native pointer. It frees it once: after it is closed and the calls that were under
// way have returned, or after it has become unreachable. Nothing here waits, so calls that hold two
// handles can't deadlock with a Close. A nil handle acts as a closed one.
type handle[P any] struct {
	// oneCall for each call under way, plus isOpen until it is closed. Whoever makes it 0 frees.
	state   atomic.Int64
	pointer P
	free    func(P)
	cleanup runtime.Cleanup
}

const (
	isOpen  = 1
	oneCall = 2
)

func newHandle[P any](pointer P, free func(P)) *handle[P] {
	h := &handle[P]{pointer: pointer, free: free}
	h.state.Store(isOpen)
	h.cleanup = runtime.AddCleanup(h, free, pointer)
	return h
}

// use runs call with the pointer, which stays valid until it returns.
func (h *handle[P]) use(call func(P) error) error {
	if h == nil || !h.enter() {
		return ErrClosed
	}
	// This also keeps h reachable, and so its cleanup at bay, during the call.
	defer h.leave()
	return call(h.pointer)
}

func (h *handle[P]) close() error {
	return h.use(func(P) error {
		if h.state.And(^isOpen)&isOpen == 0 {
			return ErrClosed
		}
		h.cleanup.Stop()
		return nil
	})
}

func (h *handle[P]) enter() bool {
	for {
		state := h.state.Load()
		if state&isOpen == 0 {
			return false
		}
		if h.state.CompareAndSwap(state, state+oneCall) {
			return true
		}
	}
}

func (h *handle[P]) leave() {
	if h.state.Add(-oneCall) == 0 {
		h.free(h.pointer)
	}
}

// orZero lets a method treat a nil receiver as the zero value.
func orZero[T any](receiver *T) (value T) {
	if receiver != nil {
		value = *receiver
	}
	return value
}
