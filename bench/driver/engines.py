"""Runs one trial in the program that it belongs to."""

import json
import os
import subprocess
from dataclasses import asdict

from . import apache
from .case import Case, Sample
from .paths import HARNESS, STATIC_HARNESS
from .verify import verify

KERNELS = ("portable", "avx2", "avx512")


class HarnessError(Exception):
    """The harness stopped; it has said why on standard error."""


class Harness:
    """A harness process, which keeps its streams loaded and sleeps between trials."""

    def __init__(self, kernel: str, static: bool) -> None:
        program = STATIC_HARNESS if static else HARNESS
        if not program.exists():
            raise HarnessError("there is no harness yet; run `make bench-build`")
        self._process = subprocess.Popen(
            [program],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            env={**os.environ, "QC_KERNEL": kernel} if kernel else None,
        )
        self.machine = self._read("its start")
        if kernel not in ("", self.machine["kernel"]):
            raise HarnessError(
                f"asked for the {kernel} kernel, got {self.machine['kernel']}"
            )

    def _read(self, task: str) -> Sample:
        assert self._process.stdout
        line = self._process.stdout.readline()
        if not line:
            raise HarnessError(
                f"the harness ended with status {self._process.wait()} in {task}"
            )
        sample: Sample = json.loads(line)
        return sample

    def measure(self, case: Case, seed: int, *, heap: bool) -> Sample:
        """Sends one trial, and waits for its report."""
        trial = asdict(case) | {"stream": case.input().path, "seed": seed, "heap": heap}
        words = (
            f"{name}={int(value) if isinstance(value, bool) else value}"
            for name, value in trial.items()
            if name not in ("size", "kernel", "static", "runs")
        )
        print(*words, sep="\t", file=self._process.stdin, flush=True)
        return self._read(str(case))

    def close(self) -> None:
        """Ends its input, and waits for it."""
        self._process.communicate()


class Engines:
    """The library picks its kernel once, so there is a harness for each kernel in use."""

    def __init__(self) -> None:
        self._harnesses = {("", False): Harness("", False)}
        self.machine = self._harnesses["", False].machine

    def measure(self, case: Case, seed: int, *, heap: bool) -> Sample:
        """Runs a case once, and checks its answers."""
        if case.subject in apache.SKETCHES:
            sample = apache.measure(case)
        else:
            kind = case.kernel, case.static
            if kind not in self._harnesses:
                self._harnesses[kind] = Harness(*kind)
            sample = self._harnesses[kind].measure(case, seed, heap=heap)
        if case.workload != "empty-call":
            verify(case, sample)
        return sample

    def close(self) -> None:
        """Ends the harnesses."""
        for harness in self._harnesses.values():
            harness.close()
