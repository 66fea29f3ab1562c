package quancurrent

// #include <quancurrent.h>
import "C"

import "unsafe"

// A Format is one of Apache DataSketches' layouts for the bytes of a sketch.
type Format uint32

const (
	// FormatClassic is the compact DoublesSketch.
	FormatClassic Format = C.QC_FORMAT_CLASSIC
	// FormatKLL is the compact KllDoublesSketch.
	FormatKLL Format = C.QC_FORMAT_KLL
)

// Serialize returns bytes that [Deserialize] and Apache DataSketches read.
func (s *Snapshot) Serialize(format Format) ([]byte, error) {
	var data []byte
	err := s.use(func(p *C.qc_snapshot) error {
		var size C.size_t
		if code := C.qc_snapshot_serialize(p, C.uint32_t(format), nil, 0, &size); code != C.QC_ERR_BUFFER_TOO_SMALL {
			return check(code)
		}
		data = make([]byte, size)
		return check(C.qc_snapshot_serialize(p, C.uint32_t(format), octets(data), size, &size))
	})
	if err != nil {
		return nil, err
	}
	return data, nil
}

// Deserialize reads a snapshot in either [Format], and doesn't keep data. The bytes don't record the
// type of their items, so a sketch of 64-bit integers can't be told from one of doubles.
func Deserialize(data []byte) (*Snapshot, error) {
	return newSnapshot(func(out **C.qc_snapshot) error {
		return check(C.qc_snapshot_deserialize(octets(data), C.size_t(len(data)), out))
	})
}

// MarshalBinary implements [encoding.BinaryMarshaler], in [FormatClassic].
func (s *Snapshot) MarshalBinary() ([]byte, error) {
	return s.Serialize(FormatClassic)
}

// UnmarshalBinary implements [encoding.BinaryUnmarshaler], for either [Format]. The receiver may be a
// zero value, and must not be in use by another goroutine. On success, what it held is closed.
func (s *Snapshot) UnmarshalBinary(data []byte) error {
	if s == nil {
		return ErrClosed
	}
	read, err := Deserialize(data)
	if err != nil {
		return err
	}
	_ = s.Close() // fails only if there was nothing to close
	*s = *read
	return nil
}

func octets(data []byte) *C.uint8_t {
	return (*C.uint8_t)(unsafe.SliceData(data))
}
