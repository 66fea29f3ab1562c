"""Apache DataSketches' C++ sketches. Their package on PyPI loops over an array in C++."""

import ctypes
import time

import datasketches  # type: ignore[import-untyped]

from .case import Case, Sample
from .streams import PHIS

SKETCHES = {
    "apache": datasketches.quantiles_doubles_sketch,
    "apache-kll": datasketches.kll_doubles_sketch,
}


class _MallocInfo(ctypes.Structure):
    _fields_ = tuple(
        (name, ctypes.c_size_t)
        for name in (
            *("arena", "ordblks", "smblks", "hblks", "hblkhd"),
            *("usmblks", "fsmblks", "uordblks", "fordblks", "keepcost"),
        )
    )


def _heap_bytes() -> int:
    mallinfo2 = ctypes.CDLL(None).mallinfo2
    mallinfo2.restype = _MallocInfo
    info = mallinfo2()
    return int(info.uordblks + info.hblkhd)


def measure(case: Case) -> Sample:
    """Runs the harness's update or fresh workload on one thread. Apache takes no seed."""
    values = case.input().values
    heap_before = _heap_bytes()
    sketch = SKETCHES[case.subject](case.k)
    start = time.perf_counter()
    sketch.update(values)
    seconds, operations = time.perf_counter() - start, len(values)
    held = _heap_bytes() - heap_before

    if case.workload == "fresh":
        # A round costs Apache hundreds of microseconds, so Python's share is under a thousandth.
        rounds = values[: case.repeat].tolist()
        start = time.perf_counter()
        for value in rounds:
            sketch.update(value)
            sketch.get_quantile(value, inclusive=True)
        seconds, operations = time.perf_counter() - start, len(rounds)

    return {
        "seconds": seconds,
        "operations": operations,
        "held_bytes": held,
        "count": sketch.n,
        "quantiles": sketch.get_quantiles(PHIS.tolist(), inclusive=True),
    }
