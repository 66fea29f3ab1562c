// Package quancurrent is a quantiles sketch that many goroutines can write and read at once.
// It wraps libquancurrent through cgo.
//
// # Writing
//
// [Sketch.Observe] takes a value from any goroutine. A [Writer] belongs to one goroutine, and is
// faster. Both gather up to [BufferLen] values in Go, and cross into the library once a batch.
//
// # Reading
//
// [Sketch.Snapshot] and [Sketch.Drain] hold every value that Observe has taken. A [Reader] never
// holds up a writer, and in return may miss the last [Sketch.Relaxation] values.
//
// The values in a Writer's buffer, at most BufferLen, are invisible to all of these until the
// buffer overflows, or the Writer is flushed or closed.
//
// # Lifetimes
//
// Sketches, writers, readers and snapshots hold native memory. Close them, in any order. One that is
// forgotten is released after a garbage collection, and its buffered values are kept; but the
// collector can't see native memory, and so is in no hurry.
//
// The methods of a closed, nil or zero handle return [ErrClosed], and so does a second Close.
// A copy of a handle's struct is the same handle.
//
// # Linking
//
// The library is found through pkg-config, and linked dynamically, or statically under the build
// tag quancurrent_static.
package quancurrent
