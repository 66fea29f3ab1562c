package quancurrent

/*
#cgo noescape qc_writer_update_some
#cgo nocallback qc_writer_update_some
#include <quancurrent.h>
*/
import "C"

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// BufferLen is the most values that wait in Go in each [Writer], and in each of the buffers behind
// [Sketch.Observe].
const BufferLen = 256

// A buffer gathers values in front of a native writer, since a cgo call costs several updates.
//
// Every use of the native writer holds mu. A Writer calls tryAdd without it. That is memory-safe even
// in a race: held and limit are single words that only ever hold 0 to BufferLen.
type buffer struct {
	held   uint
	limit  uint // BufferLen; or 0, to turn tryAdd away, during a push and once closed
	mu     sync.Mutex
	native *C.qc_writer  // nil once closed
	census *atomic.Int64 // the number of the sketch's open buffers
	values [BufferLen]float64
}

func newBuffer(sketch *sketchHandle, census *atomic.Int64, node int) (*buffer, error) {
	var native *C.qc_writer
	err := sketch.use(func(p *C.qc_sketch) error {
		return check(C.qc_writer_register(p, nodeNumber(node), &native))
	})
	if err != nil {
		return nil, err
	}
	b := &buffer{limit: BufferLen, native: native, census: census}
	census.Add(1)
	// Not AddCleanup, which could not reach the values. Kept in a second object, they would cost each
	// update another pointer to follow and a KeepAlive.
	runtime.SetFinalizer(b, (*buffer).close)
	return b, nil
}

// tryAdd takes value if there is room.
func (b *buffer) tryAdd(value float64) bool {
	held := b.held
	if held >= b.limit {
		return false
	}
	b.values[held%BufferLen] = value
	b.held = held + 1
	return true
}

// pushAndAdd makes room for value, and takes it unless that failed. The caller holds mu.
func (b *buffer) pushAndAdd(value float64) error {
	if err := b.push(); err != nil {
		return err
	}
	b.values[0], b.held = value, 1
	return nil
}

// push gives the held values to the native writer, where snapshots see them. After an error, those
// that it didn't take are still held. The caller holds mu.
func (b *buffer) push() error {
	if b.native == nil {
		return ErrClosed
	}
	b.limit = 0
	held := b.held
	taken, err := b.send(b.values[:held])
	if b.held != held {
		err = ErrConcurrentUse
	}
	b.held = uint(copy(b.values[:], b.values[taken:held]))
	b.limit = BufferLen
	return err
}

// send gives values to the native writer, and returns how many it took. The caller holds mu.
func (b *buffer) send(values []float64) (sent int, err error) {
	for sent < len(values) && err == nil {
		var taken C.size_t
		rest := values[sent:]
		err = check(C.qc_writer_update_some(b.native, doubles(rest), C.size_t(len(rest)), &taken))
		sent += int(taken)
	}
	return sent, err
}

// flush shows every value so far to readers too. The caller holds mu.
func (b *buffer) flush() error {
	if err := b.push(); err != nil {
		return err
	}
	return check(C.qc_writer_flush(b.native))
}

// close flushes, and releases the native writer even if that fails.
func (b *buffer) close() error {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.native == nil {
		return ErrClosed
	}
	err := b.push()
	b.limit = 0
	C.qc_writer_unregister(b.native)
	b.native = nil
	b.census.Add(-1)
	runtime.SetFinalizer(b, nil)
	return err
}
