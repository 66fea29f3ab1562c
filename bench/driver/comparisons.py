"""Experiments beyond the paper: peers, latency, and the tables that help to choose k."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from . import wrappers
from .case import DEFAULT_K, OURS, Series
from .plan import Plan
from .streams import PHIS
from .table import Row

CRATES = (
    ("DDSketch, 1%", "ddsketch"),
    ("t-digest, k = 200", "t-digest"),
    ("HdrHistogram, 3 digits", "hdrhistogram"),
)


def writers(plan: Plan) -> Iterator[Row]:
    """Update speed alone, for tuning: combine it with --k, --b, --units and --threads."""
    for threads in plan.threads:
        for per_value in (False, True):
            series = plan.add(threads=threads, per_value=per_value)
            yield {
                "threads": threads,
                "call": "update" if per_value else "update_many",
                "b": partial(series.first_int, "b"),
                "units": partial(series.first_int, "units"),
                "ns per value": series.ns,
                "M values/s": series.rate,
                "peak KiB": series.peak_kib,
            }


def call_cost(plan: Plan) -> Iterator[Row]:
    """What a call costs by itself, and a call per value, with the shared and the static library."""
    for library, static in (("shared", False), ("static", True)):
        add = partial(plan.add_for_target, static=static)
        each, many = add(per_value=True), add()
        yield {
            "library": library,
            "an empty call, ns": add(workload="empty-call").ns,
            "`update`, ns": each.ns,
            "`update_many`, ns per value": many.ns,
            "ratio of speeds": partial(each.speed_over, many),
        }


def peers(plan: Plan) -> Iterator[Row]:
    """Speed, rank error and memory of other libraries."""
    most = max(plan.threads)
    lines = [
        (f"Quancurrent, k = {k}", plan.add(k=k, threads=threads))
        for k in (1024, 4096)
        for threads in sorted({most, 1}, reverse=True)
    ]
    lines += [("Quancurrent, k = 4096, a call per value", plan.add(per_value=True))]
    lines += [
        (f"Apache classic, k = {k}", plan.add("apache", k=k)) for k in (1024, 4096)
    ]
    lines += [("sequential baseline, k = 4096", plan.add("sequential"))]
    lines += [
        (f"Apache KLL, k = {k}", plan.add("apache-kll", k=k)) for k in (200, 4096)
    ]
    lines += [(name, plan.add(subject)) for name, subject in CRATES]
    for name, series in lines:
        yield {
            "subject": name,
            "threads": series.case.threads,
            "M values/s": series.rate,
            "rank error %": series.rank_error_percent,
            "heap KiB": series.held_kib,
            "runs": series.runs,
        }


def _value_error_percent(series: Series, phi: float) -> float:
    index = int(np.abs(PHIS - phi).argmin())
    exact = series.case.input().exact_quantiles()[index]
    return float(
        100
        * np.median([abs(s["quantiles"][index] / exact - 1) for s in series.samples])
    )


def tails(plan: Plan) -> Iterator[Row]:
    """The error in the value, not the rank, on a long-tailed stream like latencies."""
    add = partial(plan.add, stream="lognormal", size=plan.settings.accuracy_size)
    lines = [(f"Quancurrent, k = {k}", add(k=k)) for k in (1024, 4096)]
    lines += [(name, add(subject)) for name, subject in CRATES]
    for name, series in lines:
        yield {
            "subject": name,
            **{
                f"p{100 * phi:g} value error %": partial(
                    _value_error_percent, series, phi
                )
                for phi in (0.5, 0.99, 0.999)
            },
            "rank error %": series.rank_error_percent,
            "heap KiB": series.held_kib,
        }


def latency(plan: Plan) -> Iterator[Row]:
    """The time of single update calls, with one reading of the clock in each."""
    most = max(plan.threads)
    add = partial(
        plan.add, workload="latency", per_value=True, size=plan.settings.size // 5
    )
    lines = [(OURS, k, threads) for k in (1024, 4096) for threads in sorted({1, most})]
    for subject, k, threads in (*lines, ("sequential", 4096, 1), ("mutex", 4096, most)):
        series = add(subject, k=k, threads=threads)
        yield {
            "subject": {OURS: "Quancurrent", "mutex": "under a mutex"}.get(
                subject, subject
            ),
            "k": k,
            "threads": threads,
            "median ns": partial(series.median, "median_ns"),
            "p99.9 ns": partial(series.median, "p999_ns"),
            "p99.99 ns": partial(series.median, "p9999_ns"),
            "max ns": partial(series.median, "max_ns"),
        }


def _scaled(series: Series, name: str, factor: float) -> float:
    return series.median(name) * factor


def choosing_k(plan: Plan) -> Iterator[Row]:
    """Error, memory and speed against k, with one writer."""
    for k in (16, 64, 128, 256, 512, DEFAULT_K, 2048, 4096, 8192, 32768):
        series = plan.add(k=k)
        yield {
            "k": k,
            "stated error %": partial(_scaled, series, "stated_error", 100),
            "measured error %": series.rank_error_percent,
            "heap KiB": series.held_kib,
            "peak heap KiB": series.peak_kib,
            "serialised KiB": partial(_scaled, series, "serialized_bytes", 1 / 1024),
            "M values/s": series.rate,
        }


def go_and_java(_: Plan) -> Iterator[Row]:
    """What bench-go and bench-java measured, if they have run."""
    for language in wrappers.LANGUAGES:
        for line in wrappers.lines(language):
            yield {
                "language": language.capitalize(),
                "subject": line["subject"],
                "threads": line["threads"],
                "M values/s": 1e3 / float(line["ns_per_value"]),
                "rank error %": 100 * float(line["rank_error"]),
                "memory KiB": float(line["memory_bytes"]) / 1024,
            }


EXPERIMENTS = (writers, call_cost, peers, tails, latency, choosing_k, go_and_java)
