"""Collects the cases of all experiments, and runs them interleaved."""

import sys
import time
from dataclasses import replace
from typing import Any

from .case import OURS, Case, Series
from .engines import Engines
from .settings import Settings, thread_counts


class Plan:
    """A case that several experiments ask for is measured once."""

    def __init__(self, settings: Settings, engines: Engines) -> None:
        self.settings = settings
        self.cpus: int = engines.machine["cpus"]
        self.kernel: str = engines.machine["kernel"]
        self.threads = settings.threads or thread_counts(self.cpus)
        self.series: dict[Case, Series] = {}
        self._for_targets: set[Case] = set()
        self._engines = engines

    def add(self, subject: str = OURS, **fields: Any) -> Series:
        """Takes the fields of a Case. The series stays empty until `run`."""
        case = Case(subject, **fields)
        case = replace(
            case, size=case.size or self.settings.size, k=self.settings.k or case.k
        )
        if subject in (OURS, "fcds"):
            b = min(case.b or self.settings.b, 2 * case.k)
            case = replace(case, b=b, units=case.units or self.settings.units)
        if case.kernel == self.kernel:
            case = replace(case, kernel="")
        return self.series.setdefault(case, Series(case))

    def add_for_target(self, subject: str = OURS, **fields: Any) -> Series:
        """Like `add`, for a case that deserves more runs because a verdict rests on it."""
        series = self.add(subject, **fields)
        self._for_targets.add(series.case)
        return series

    def run(self) -> None:
        """Spreads each case's runs evenly over the rounds, so that noise hits all cases alike."""
        start = time.monotonic()
        runs = {}
        for done, (case, series) in enumerate(self.series.items()):
            if done % 25 == 0:
                _progress(start, f"warming up, case {done + 1} of {len(self.series)}")
            runs[case] = self._warm_up(series)

        rounds = self.settings.runs
        for number in range(1, rounds + 1):
            _progress(start, f"round {number} of {rounds}")
            for case, series in self.series.items():
                while series.runs() < round(runs[case] * number / rounds):
                    sample = self._engines.measure(case, series.runs() + 1, heap=False)
                    series.samples.append(sample)
        _progress(start, "done")

    def _warm_up(self, series: Series) -> int:
        """Returns the number of timed runs that the case gets."""
        # Generating the stream is no part of the case's cost.
        _ = series.case.input().path
        start = time.monotonic()
        series.first = self._engines.measure(series.case, 0, heap=True)
        if series.case.runs is not None:
            return series.case.runs
        for_target = series.case in self._for_targets
        effort = self.settings.target_effort if for_target else self.settings.effort
        return int(min(self.settings.runs, effort.runs(time.monotonic() - start)))


def _progress(start: float, text: str) -> None:
    print(f"[{time.monotonic() - start:4.0f} s] {text}", file=sys.stderr, flush=True)
