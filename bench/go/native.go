// Package bench times the Go wrapper, beside the same work from C and beside Prometheus's Summary.
package bench

/*
#cgo pkg-config: quancurrent
#include <quancurrent.h>

static qc_status update_each(qc_sketch *sketch, const double *values, size_t len) {
	qc_writer *writer = NULL;
	qc_status status = qc_writer_register(sketch, QC_NODE_AUTO, &writer);
	for (size_t i = 0; i < len && status == QC_OK; i++) {
		status = qc_writer_update(writer, values[i]);
	}
	qc_writer_unregister(writer);
	return status;
}
*/
import "C"

// nativeSketch is the baseline: a loop in C that makes a call per value. Test files can't use cgo.
type nativeSketch struct {
	sketch *C.qc_sketch
}

func newNativeSketch(k int) (s nativeSketch) {
	var config *C.qc_config
	check(C.qc_config_new(&config))
	defer C.qc_config_free(config)
	check(C.qc_config_set_k(config, C.uint32_t(k)))
	check(C.qc_sketch_new(config, &s.sketch))
	return s
}

func (s nativeSketch) write(values []float64) {
	check(C.update_each(s.sketch, (*C.double)(&values[0]), C.size_t(len(values))))
}

// finish frees the sketch, and returns its snapshot's bytes and the memory that it used.
func (s nativeSketch) finish() (data []byte, memory uint64) {
	defer C.qc_sketch_free(s.sketch)
	check(C.qc_sketch_memory_usage(s.sketch, (*C.uint64_t)(&memory)))
	var snapshot *C.qc_snapshot
	check(C.qc_sketch_snapshot(s.sketch, &snapshot))
	defer C.qc_snapshot_free(snapshot)
	data = make([]byte, 1<<20)
	var size C.size_t
	check(C.qc_snapshot_serialize(snapshot, C.QC_FORMAT_CLASSIC, (*C.uint8_t)(&data[0]), C.size_t(len(data)), &size))
	return data[:size], memory
}

func check(status C.qc_status) {
	if status != C.QC_OK {
		panic(C.GoString(C.qc_status_message(status)))
	}
}
