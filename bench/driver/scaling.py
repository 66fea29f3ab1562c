"""Projects the speed-up on many cores from the serial stages, as timed on one."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from .case import Series
from .plan import Plan
from .table import Row

# The library's default, from src/sketch/config.rs.
CPUS_PER_UNIT = 4
BUFFERS_PER_UNIT = 2


@dataclass(frozen=True)
class Model:
    """A stage that takes a share s of the work and runs n at a time can feed n / s cores."""

    whole: Series
    stages: Series

    def _percent(self, stage: str, once_per_values: int) -> float:
        # At a tiny size, noise can make a difference of two times negative.
        return (
            100 * max(1, self.stages.median(stage)) / once_per_values / self.whole.ns()
        )

    def buffer_percent(self) -> float:
        """The share of the work during which a gather buffer is closed."""
        return self._percent("reduce_ns", 2 * self.stages.case.k)

    def entry_percent(self) -> float:
        """The share during which the entry level is busy, which is once in two batches."""
        return self._percent("merge_ns", 4 * self.stages.case.k)

    def cores_per_unit(self) -> float:
        """How many cores keep both buffers of a unit closed all the time."""
        return BUFFERS_PER_UNIT * 100 / self.buffer_percent()

    def bound(self, cores: int) -> float:
        """The most that `cores` writers can gain over one, with the default number of units."""
        units = math.ceil(cores / CPUS_PER_UNIT)
        return min(
            float(cores), units * self.cores_per_unit(), 100 / self.entry_percent()
        )


def serial_share(plan: Plan) -> Iterator[Row]:
    """The serial share per gather buffer and at the entry level, and the bounds that follow."""
    for k, b in ((1024, 0), (4096, 0), (4096, 16)):
        model = Model(plan.add(k=k, b=b), plan.add(workload="stages", k=k, b=b))
        yield {
            "k": k,
            "b": partial(model.stages.first_int, "b"),
            "ns per value": model.whole.ns,
            "in a gather buffer %": model.buffer_percent,
            "at the entry level %": model.entry_percent,
            "cores per unit": model.cores_per_unit,
            "projected bound, 8 cores": partial(model.bound, 8),
            "projected bound, 32 cores": partial(model.bound, 32),
        }
