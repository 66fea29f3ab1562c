"""The inputs, generated before any clock starts, and the exact answers about them."""

import os
from collections.abc import Callable
from functools import cache, cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .paths import STREAMS

Doubles = NDArray[np.float64]

# Where every trial reports its quantiles; the harness has the same grid.
PHIS = np.arange(1, 1000) / 1000


def flight_delays() -> Path | None:
    """The one real input, if QC_TEST_DATA names its folder."""
    folder = os.environ.get("QC_TEST_DATA")
    return Path(folder) / "flight_delays.f64" if folder else None


_GENERATORS: dict[str, Callable[[np.random.Generator, int], Doubles]] = {
    "uniform": lambda random, size: random.random(size),
    "normal": lambda random, size: random.standard_normal(size),
    # Like latencies in seconds: the median is 10 ms and p99.9 about 1 s.
    "lognormal": lambda random, size: random.lognormal(np.log(0.01), 1.5, size),
    "sorted": lambda random, size: np.sort(random.random(size)),
    "reversed": lambda random, size: np.sort(random.random(size))[::-1].copy(),
    "constant": lambda _, size: np.full(size, 42.0),
    "flight-delay": lambda _, size: np.resize(
        np.fromfile(str(flight_delays()), "<f8"), size
    ),
}


class Stream:
    """Values, and the truth about them from sorting."""

    def __init__(self, name: str, values: Doubles) -> None:
        self.name = name
        self.values = values
        self.ordered = np.sort(values[~np.isnan(values)])

    @cached_property
    def path(self) -> Path:
        """A file of the values, for the harness."""
        STREAMS.mkdir(parents=True, exist_ok=True)
        path = STREAMS / f"{self.name}-{len(self.values)}.f64"
        # Renamed into place, so that another run never reads half of it.
        partial = path.with_suffix(f".{os.getpid()}")
        self.values.tofile(partial)
        return partial.replace(path)

    def exact_quantiles(self) -> Doubles:
        """The inclusive quantiles at PHIS."""
        return np.quantile(self.ordered, PHIS, method="inverted_cdf")

    def rank_errors(self, quantiles: Doubles) -> Doubles:
        """How far each of PHIS lies from the ranks that the answer to it really has."""
        below = np.searchsorted(self.ordered, quantiles, "left") / len(self.ordered)
        up_to = np.searchsorted(self.ordered, quantiles, "right") / len(self.ordered)
        errors: Doubles = np.maximum(0, np.maximum(below - PHIS, PHIS - up_to))
        return errors


@cache
def load(name: str, size: int) -> Stream:
    """The same values in every run."""
    return Stream(name, _GENERATORS[name](np.random.default_rng(1), size))
