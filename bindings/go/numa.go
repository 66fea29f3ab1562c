package quancurrent

// #include <quancurrent.h>
import "C"

import (
	"math"
	"runtime"
)

// NodeAuto stands for the NUMA node on which the caller is running.
const NodeAuto = -1

// NUMANodes returns the numbers of this machine's NUMA nodes. They can have gaps.
func NUMANodes() ([]int, error) {
	var count C.uint32_t
	if err := check(C.qc_numa_node_count(&count)); err != nil {
		return nil, err
	}
	nodes := make([]int, count)
	for index := range count {
		var node C.int32_t
		if err := check(C.qc_numa_node_id(index, &node)); err != nil {
			return nil, err
		}
		nodes[index] = int(node)
	}
	return nodes, nil
}

// BindThread locks the calling goroutine to its thread, and that thread to the CPUs of a NUMA node.
// Both last until the goroutine ends. Its thread then ends too, so no other goroutine inherits the
// binding. After an error nothing has changed.
func BindThread(node int) error {
	runtime.LockOSThread()
	err := check(C.qc_numa_bind_thread(nodeNumber(node)))
	if err != nil {
		runtime.UnlockOSThread()
	}
	return err
}

// nodeNumber narrows node, so that one that is out of range is refused, and doesn't wrap into range.
func nodeNumber(node int) C.int32_t {
	return C.int32_t(min(max(node, math.MinInt32), math.MaxInt32))
}
