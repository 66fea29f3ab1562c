package quancurrent

/*
#cgo noescape qc_reader_quantile
#cgo nocallback qc_reader_quantile
#include <quancurrent.h>
*/
import "C"

import "sync"

// A Reader answers from a cached view of a live sketch. It never waits for a writer and never makes
// one wait. It sees all that was flushed, and misses at most [Sketch.Relaxation] other values.
//
// Goroutines that share a Reader take turns. Give each its own to have them run in parallel.
type Reader struct {
	native *handle[*C.qc_reader]
	turn   *sync.Mutex
}

// NewReader registers a reader, which may outlive the sketch. It reuses its view until the sketch is
// drained, or its count passes (1 + staleness) times the view's. A staleness of 0 is always current.
func (s *Sketch) NewReader(staleness float64) (*Reader, error) {
	var pointer *C.qc_reader
	err := orZero(s).native.use(func(p *C.qc_sketch) error {
		return check(C.qc_reader_register(p, C.double(staleness), &pointer))
	})
	if err != nil {
		return nil, err
	}
	native := newHandle(pointer, func(p *C.qc_reader) { C.qc_reader_unregister(p) })
	return &Reader{native, new(sync.Mutex)}, nil
}

// Quantile is [Snapshot.Quantile] on the reader's view.
func (r *Reader) Quantile(phi float64, mode Mode) (value float64, err error) {
	err = r.use(func(p *C.qc_reader) error {
		return check(C.qc_reader_quantile(p, C.double(phi), C.uint32_t(mode), (*C.double)(&value)))
	})
	return value, err
}

// View returns the reader's view, for any other query, without copying its values. The snapshot is
// the caller's to close, and stays as it is when the reader moves on.
func (r *Reader) View() (*Snapshot, error) {
	return newSnapshot(func(out **C.qc_snapshot) error {
		return r.use(func(p *C.qc_reader) error {
			var borrowed *C.qc_snapshot
			if err := check(C.qc_reader_view(p, &borrowed)); err != nil {
				return err
			}
			return check(C.qc_snapshot_clone(borrowed, out))
		})
	})
}

// Refreshes returns how many times the reader has had to take a new view.
func (r *Reader) Refreshes() (count uint64, err error) {
	err = r.use(func(p *C.qc_reader) error { return check(C.qc_reader_refreshes(p, (*C.uint64_t)(&count))) })
	return count, err
}

// Close releases the reader.
func (r *Reader) Close() error {
	return orZero(r).native.close()
}

func (r *Reader) use(call func(*C.qc_reader) error) error {
	reader := orZero(r)
	return reader.native.use(func(p *C.qc_reader) error {
		reader.turn.Lock()
		defer reader.turn.Unlock()
		return call(p)
	})
}
