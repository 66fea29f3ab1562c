"""One thing to measure, and what its runs found."""

import math
import statistics
from dataclasses import dataclass, field, fields
from typing import Any

from . import streams

OURS = "quancurrent"
DEFAULT_K = 1024

# A report of the harness, or the like from another engine.
Sample = dict[str, Any]


@dataclass(frozen=True)
class Case:
    """The fields of the harness's Trial (see harness/trial.hpp), and how to run it."""

    subject: str = OURS
    workload: str = "update"
    stream: str = "uniform"
    # 0: the size of the run.
    size: int = 0
    threads: int = 1
    readers: int = 0
    staleness: float = 0.05
    k: int = 4096
    b: int = 0
    units: int = 0
    holes: bool = False
    fcds_buffer: int = 0
    per_value: bool = False
    prefill: bool = False
    repeat: int = 1
    # Empty: the best that the CPU has.
    kernel: str = ""
    # Use the harness that is linked with the static library.
    static: bool = False
    # None: as many as the settings allow.
    runs: int | None = None

    def __str__(self) -> str:
        changed = (f.name for f in fields(self) if getattr(self, f.name) != f.default)
        return " ".join(f"{name}={getattr(self, name)}" for name in changed)

    def input(self) -> streams.Stream:
        """The stream that this case feeds."""
        return streams.load(self.stream, self.size)


@dataclass
class Series:
    """The runs of a case. The first warms up and counts the heap; its time is not used."""

    case: Case
    first: Sample = field(default_factory=dict)
    samples: list[Sample] = field(default_factory=list)

    def median(self, name: str) -> float:
        """The median of one figure over the timed runs."""
        return float(statistics.median(sample[name] for sample in self.samples))

    def total(self, name: str) -> float:
        """The sum of one figure over the timed runs."""
        return float(sum(sample[name] for sample in self.samples))

    def runs(self) -> int:
        """The number of timed runs."""
        return len(self.samples)

    def ns(self) -> float:
        """Nanoseconds of wall time per operation."""
        return self.median("seconds") / self.median("operations") * 1e9

    def rate(self) -> float:
        """Millions of operations a second."""
        return 1e3 / self.ns()

    def speed_over(self, other: "Series") -> float:
        """The ratio of the two rates."""
        return self.rate() / other.rate()

    def query_rate(self) -> float:
        """Millions of queries a second beside the writers."""
        return (
            float(statistics.median(s["queries"] / s["seconds"] for s in self.samples))
            / 1e6
        )

    def miss_percent(self) -> float:
        """The share of those queries that replaced their reader's view."""
        return 100 * self.total("refreshes") / max(1, self.total("queries"))

    def rank_error_percent(self) -> float:
        """The worst rank error over the grid of phis, in the median run."""
        return 100 * self.median("rank_error")

    def standard_error_percent(self) -> float:
        """The root mean square of the rank error over all phis and runs."""
        return 100 * math.sqrt(self.total("squared_error") / self.runs())

    def held_kib(self) -> float:
        """The heap in use at the end, with the writers still registered."""
        return float(self.first["held_bytes"]) / 1024

    def peak_kib(self) -> float:
        """The most heap in use at any time."""
        return float(self.first["peak_bytes"]) / 1024

    def first_int(self, name: str) -> int:
        """A figure that is the same in every run, such as b."""
        return int(self.first[name])
