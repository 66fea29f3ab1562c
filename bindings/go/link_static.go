//go:build quancurrent_static

package quancurrent

// pkg-config's -lquancurrent picks the shared library where both are installed. So the archive is
// named ahead of it, which leaves nothing for the shared library to supply, and --as-needed drops it.

// #cgo LDFLAGS: -l:libquancurrent.a -Wl,--as-needed
// #cgo pkg-config: --static quancurrent
import "C"
