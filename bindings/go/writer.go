package quancurrent

// #include <quancurrent.h>
import "C"

// A Writer is the fastest way into a sketch. It serves one goroutine at a time.
//
// Its last values, at most [BufferLen], wait in Go, where no snapshot, drain or reader sees them
// until the buffer overflows or Flush or Close is called.
//
// Sharing a Writer by mistake, which includes closing it during an Update, loses and repeats nothing:
// each call either takes its value or returns an error, such as [ErrConcurrentUse].
type Writer struct {
	buffer *buffer
}

// NewWriter registers a writer on the caller's NUMA node. It may outlive the sketch.
func (s *Sketch) NewWriter() (*Writer, error) {
	return s.NewWriterOn(NodeAuto)
}

// NewWriterOn registers a writer on a NUMA node. It binds no thread: see [BindThread].
func (s *Sketch) NewWriterOn(node int) (*Writer, error) {
	sketch := orZero(s)
	b, err := newBuffer(sketch.native, sketch.buffers, node)
	if err != nil {
		return nil, err
	}
	return &Writer{b}, nil
}

// Update adds a value. NaN is skipped. After an error the value was not taken, and earlier ones are kept.
func (w *Writer) Update(value float64) error {
	return w.addOr((*Writer).handOff, value)
}

// addOr is given its slow path as an argument because the compiler then rates that call as cheap,
// which lets it inline Update into the caller's loop.
func (w *Writer) addOr(slow func(*Writer, float64) error, value float64) error {
	if w != nil && w.buffer != nil && w.buffer.claim(value) {
		return nil
	}
	return slow(w, value)
}

func (w *Writer) handOff(value float64) error {
	return w.exclusively(func(b *buffer) error { return b.pushAndAdd(value) })
}

// UpdateMany adds values, skipping NaN. Like an [io.Writer], it returns how many it got through,
// which is len(values) unless there is an error, and doesn't keep the slice.
func (w *Writer) UpdateMany(values []float64) (n int, err error) {
	err = w.exclusively(func(b *buffer) (err error) {
		// A cgo call costs about as much as buffering this many.
		const few = 8
		for len(values) <= few && n < len(values) && b.claim(values[n]) {
			n++
		}
		if n == len(values) {
			return nil
		}
		if err = b.push(); err == nil {
			var sent int
			sent, err = b.send(values[n:])
			n += sent
		}
		return err
	})
	return n, err
}

// UpdateWeighted adds a value weight times over. NaN is skipped, and so is a weight of 0.
func (w *Writer) UpdateWeighted(value float64, weight uint64) error {
	return w.exclusively(func(b *buffer) error {
		if err := b.push(); err != nil {
			return err
		}
		return check(C.qc_writer_update_weighted(b.native, C.double(value), C.uint64_t(weight)))
	})
}

// Flush shows all of this writer's values to snapshots, drains and readers. It briefly holds up the
// other writers, so call it when going idle, not after each batch. After an error, the values that
// the sketch didn't take stay in the buffer.
func (w *Writer) Flush() error {
	return w.exclusively((*buffer).flush)
}

// Node returns the NUMA node to which the writer hands its values.
func (w *Writer) Node() (int, error) {
	var node C.int32_t
	err := w.exclusively(func(b *buffer) error { return check(C.qc_writer_node(b.native, &node)) })
	return int(node), err
}

// Close flushes and releases the writer. It is released even if the sketch refuses the buffered
// values ([ErrOutOfMemory], [ErrCountOverflow]); to be able to try again, call Flush first.
func (w *Writer) Close() error {
	b := orZero(w).buffer
	if b == nil {
		return ErrClosed
	}
	return b.close()
}

// exclusively runs call on the open buffer, under its lock. Only a mistake makes that lock contended,
// so it is reported and not waited for.
func (w *Writer) exclusively(call func(*buffer) error) error {
	b := orZero(w).buffer
	if b == nil {
		return ErrClosed
	}
	if !b.mu.TryLock() {
		return ErrConcurrentUse
	}
	defer b.mu.Unlock()
	if b.native == nil {
		return ErrClosed
	}
	return call(b)
}
