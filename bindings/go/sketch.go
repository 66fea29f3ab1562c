package quancurrent

// #include <quancurrent.h>
import "C"

import (
	"cmp"
	"errors"
	"sync/atomic"
	"unsafe"
)

type sketchHandle = handle[*C.qc_sketch]

// A Sketch summarises a stream of values in little memory. Any number of goroutines may use it at once.
type Sketch struct {
	native  *sketchHandle
	stripes *stripes
	buffers *atomic.Int64 // how many are open: stripes and Writers
}

// New returns an empty sketch.
func New(options ...Option) (*Sketch, error) {
	pointer, err := newNativeSketch(options)
	if err != nil {
		return nil, err
	}
	native := newHandle(pointer, func(p *C.qc_sketch) { C.qc_sketch_free(p) })
	buffers := new(atomic.Int64)
	open := func() (*buffer, error) { return newBuffer(native, buffers, NodeAuto) }
	return &Sketch{native, newStripes(open), buffers}, nil
}

// Observe adds a value, from any goroutine. NaN is skipped. Once it has returned nil, the value is in
// the next snapshot or drain. A [Reader] may miss it until Flush or Close.
func (s *Sketch) Observe(value float64) error {
	return orZero(s).stripes.add(value)
}

// Flush shows to readers all that Observe has taken. Snapshots and drains don't need it.
// It doesn't reach the buffers of Writers.
func (s *Sketch) Flush() error {
	sketch := orZero(s)
	return sketch.native.use(func(*C.qc_sketch) error { return sketch.stripes.each((*buffer).flush) })
}

// Snapshot returns a summary of every value so far, but for those still in the buffer of a [Writer].
func (s *Sketch) Snapshot() (*Snapshot, error) {
	sketch := orZero(s)
	if err := sketch.stripes.each((*buffer).push); err != nil {
		return nil, err
	}
	return snapshotOf(sketch.native, func(p *C.qc_sketch, out **C.qc_snapshot) error {
		return check(C.qc_sketch_snapshot(p, out))
	})
}

// Drain takes a snapshot and empties the sketch, in one step. While others write, each value lands in
// exactly one drain.
func (s *Sketch) Drain() (*Snapshot, error) {
	sketch := orZero(s)
	// Only a drain makes room in a full sketch. The values that don't fit wait for the next one.
	if err := sketch.stripes.each((*buffer).push); err != nil && !errors.Is(err, ErrCountOverflow) {
		return nil, err
	}
	return snapshotOf(sketch.native, func(p *C.qc_sketch, out **C.qc_snapshot) error {
		return check(C.qc_sketch_drain(p, out))
	})
}

// Merge adds the values of a snapshot of any k. Writers and readers may run meanwhile.
func (s *Sketch) Merge(other *Snapshot) error {
	return orZero(s).native.use(func(p *C.qc_sketch) error {
		return orZero(other).native.use(func(q *C.qc_snapshot) error { return check(C.qc_sketch_merge(p, q)) })
	})
}

// Relaxation returns the most values that a [Reader] can miss, beyond what its staleness allows:
// the library's own bound, plus [BufferLen] for each open Writer and each buffer behind Observe.
func (s *Sketch) Relaxation() (uint64, error) {
	return s.withBuffers(BufferLen, func(p *C.qc_sketch, out *C.uint64_t) C.qc_status {
		return C.qc_sketch_relaxation(p, out)
	})
}

// MemoryUsage returns the bytes that the sketch and its writers hold, the buffers in Go included.
func (s *Sketch) MemoryUsage() (uint64, error) {
	return s.withBuffers(uint64(unsafe.Sizeof(buffer{})), func(p *C.qc_sketch, out *C.uint64_t) C.qc_status {
		return C.qc_sketch_memory_usage(p, out)
	})
}

// K returns the accuracy parameter: see [WithK].
func (s *Sketch) K() (int, error) {
	return s.parameter(func(p *C.qc_sketch, out *C.uint32_t) C.qc_status { return C.qc_sketch_k(p, out) })
}

// LocalBuffer returns b: see [WithLocalBuffer].
func (s *Sketch) LocalBuffer() (int, error) {
	return s.parameter(func(p *C.qc_sketch, out *C.uint32_t) C.qc_status { return C.qc_sketch_local_buffer(p, out) })
}

// GatherUnits returns the number of Gather&Sort units on each NUMA node.
func (s *Sketch) GatherUnits() (int, error) {
	return s.parameter(func(p *C.qc_sketch, out *C.uint32_t) C.qc_status { return C.qc_sketch_gather_units(p, out) })
}

// Batches returns how many batches of 2k values have been gathered.
func (s *Sketch) Batches() (uint64, error) {
	return s.counter(func(p *C.qc_sketch, out *C.uint64_t) C.qc_status { return C.qc_sketch_batches(p, out) })
}

// Holes returns how many values were gathered before they were written: 0 unless [WithAllowHoles].
func (s *Sketch) Holes() (uint64, error) {
	return s.counter(func(p *C.qc_sketch, out *C.uint64_t) C.qc_status { return C.qc_sketch_holes(p, out) })
}

// Close flushes what Observe has taken, and releases the sketch even if that fails. Its writers,
// readers and snapshots go on working.
func (s *Sketch) Close() error {
	sketch := orZero(s)
	flushed := sketch.stripes.close()
	return cmp.Or(flushed, sketch.native.close())
}

func (s *Sketch) parameter(get func(*C.qc_sketch, *C.uint32_t) C.qc_status) (int, error) {
	var out C.uint32_t
	err := orZero(s).native.use(func(p *C.qc_sketch) error { return check(get(p, &out)) })
	return int(out), err
}

func (s *Sketch) counter(get func(*C.qc_sketch, *C.uint64_t) C.qc_status) (uint64, error) {
	var out C.uint64_t
	err := orZero(s).native.use(func(p *C.qc_sketch) error { return check(get(p, &out)) })
	return uint64(out), err
}

// withBuffers adds the share of each buffer in Go to one of the library's figures.
func (s *Sketch) withBuffers(share uint64, get func(*C.qc_sketch, *C.uint64_t) C.qc_status) (uint64, error) {
	native, err := s.counter(get)
	if err != nil {
		return 0, err
	}
	return native + share*uint64(s.buffers.Load()), nil
}
