package quancurrent

/*
#cgo noescape qc_writer_update_some
#cgo nocallback qc_writer_update_some
#include <quancurrent.h>
*/
import "C"

import (
	"math"
	"runtime"
	"sync"
	"sync/atomic"
	"unsafe"
)

// BufferLen is the most values that wait in Go in each [Writer], and in each of the buffers behind
// [Sketch.Observe].
const BufferLen = 256

// Two NaNs, as the marks of a slot without a value. Given as values, they are skipped like any NaN.
const (
	vacant = 1<<64 - 1
	sealed = vacant - 1 // the buffer is closed
)

// A buffer gathers values in front of a native writer, since a cgo call costs several updates.
//
// Every use of the native writer holds mu. A Writer calls claim without it, and no race can lose or
// repeat a value: only a compare-and-swap fills a vacant slot, and only a holder of mu vacates one.
type buffer struct {
	next   uint // where to look for a vacant slot; after a race, only a hint
	mu     sync.Mutex
	native *C.qc_writer  // nil once closed
	census *atomic.Int64 // the number of the sketch's open buffers
	slots  [BufferLen]uint64
}

func newBuffer(sketch *sketchHandle, census *atomic.Int64, node int) (*buffer, error) {
	var native *C.qc_writer
	err := sketch.use(func(p *C.qc_sketch) error {
		return check(C.qc_writer_register(p, nodeNumber(node), &native))
	})
	if err != nil {
		return nil, err
	}
	b := &buffer{native: native, census: census}
	vacate(b.slots[:])
	census.Add(1)
	// Not AddCleanup, which could not reach the values. Kept in a second object, they would cost each
	// update another pointer to follow and a KeepAlive.
	runtime.SetFinalizer(b, (*buffer).close)
	return b, nil
}

func vacate(slots []uint64) {
	for i := range slots {
		slots[i] = vacant
	}
}

func (b *buffer) doubles() *[BufferLen]float64 {
	return (*[BufferLen]float64)(unsafe.Pointer(&b.slots))
}

// claim takes value if the next slot is vacant.
func (b *buffer) claim(value float64) bool {
	next := b.next
	b.next++
	return next < BufferLen && atomic.CompareAndSwapUint64(&b.slots[next], vacant, math.Float64bits(value))
}

// put is claim for a buffer whose every user holds mu.
func (b *buffer) put(value float64) bool {
	next := b.next
	if next >= BufferLen {
		return false
	}
	b.slots[next], b.next = math.Float64bits(value), next+1
	return true
}

// pushAndAdd makes room for value, and takes it unless that failed. The caller holds mu.
func (b *buffer) pushAndAdd(value float64) error {
	if err := b.push(); err != nil {
		return err
	}
	if !b.claim(value) {
		return ErrConcurrentUse
	}
	return nil
}

// push gives the held values to the native writer, where snapshots see them. After an error, those
// that it didn't take are still held. The caller holds mu.
func (b *buffer) push() error {
	if b.native == nil {
		return ErrClosed
	}
	for start := 0; start < BufferLen; start++ {
		// A vacant slot can fill at any moment, so only runs of full ones are sent.
		end := start
		for end < BufferLen && b.slots[end] != vacant {
			end++
		}
		if end == start {
			continue
		}
		taken, err := b.send(b.doubles()[start:end])
		vacate(b.slots[start : start+taken])
		if err != nil {
			return err
		}
		start = end
	}
	b.next = 0
	return nil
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
	held := 0
	for i := range b.slots {
		if !atomic.CompareAndSwapUint64(&b.slots[i], vacant, sealed) {
			held = i + 1
		}
	}
	// Not push, which would vacate the slots again.
	_, err := b.send(b.doubles()[:held])
	b.next = BufferLen
	C.qc_writer_unregister(b.native)
	b.native = nil
	b.census.Add(-1)
	runtime.SetFinalizer(b, nil)
	return err
}
