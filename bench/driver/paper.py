"""The experiments in the evaluation of "Quancurrent: A Concurrent Quantiles Sketch".

As there, k is 4096 unless stated, b is 16, and there is a call per value.
"""

from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import Any

from .case import Series
from .plan import Plan
from .streams import PHIS
from .table import Row

HOLES_BOUND = 2.8


def _as_in_paper(plan: Plan, **fields: Any) -> Series:
    return plan.add(**{"b": 16, "per_value": True, **fields})


def update_only(plan: Plan) -> Iterator[Row]:
    """Update throughput against threads, beside the baselines."""
    sequential = plan.add("sequential")
    lines = [("sequential", sequential)]
    for threads in plan.threads:
        lines += [
            ("Quancurrent, defaults", plan.add(threads=threads)),
            (
                "Quancurrent, as in the paper",
                _as_in_paper(plan, threads=threads, units=1),
            ),
            ("FCDS", plan.add("fcds", threads=threads)),
            ("one per thread", plan.add("per-thread", threads=threads)),
            ("under a mutex", plan.add("mutex", threads=threads)),
        ]
    for name, series in lines:
        yield {
            "subject": name,
            "threads": series.case.threads,
            "M values/s": series.rate,
            "/ sequential": partial(series.speed_over, sequential),
            "rank error %": series.rank_error_percent,
            "heap KiB": series.held_kib,
        }


def query_only(plan: Plan) -> Iterator[Row]:
    """Query throughput against threads, on a full sketch."""
    for threads in plan.threads:
        query = partial(plan.add, workload="query", threads=threads)
        for name, series in (
            ("Quancurrent", query()),
            ("sequential", query("sequential")),
        ):
            yield {"subject": name, "threads": threads, "M queries/s": series.rate}


def _mixed_row(plan: Plan, writers: int, readers: int, staleness: float) -> Row:
    series = _as_in_paper(
        plan,
        k=1024,
        prefill=True,
        threads=writers,
        readers=readers,
        staleness=staleness,
    )
    return {
        "writers": writers,
        "readers": readers,
        "staleness": f"{staleness:g}",
        "M values/s": series.rate,
        "M queries/s": series.query_rate,
        "miss %": series.miss_percent,
    }


def mixed(plan: Plan) -> Iterator[Row]:
    """One or two writers beside readers, with and without caching, at k = 1024."""
    for writers, staleness, readers in product((1, 2), (0, 0.05), plan.threads):
        yield _mixed_row(plan, writers, readers, staleness)


def sweep_staleness(plan: Plan) -> Iterator[Row]:
    """Throughput and miss rate against staleness, at k = 1024; a quarter of the threads write."""
    writers = max(1, max(plan.threads) // 4)
    readers = max(1, max(plan.threads) - writers)
    for staleness in plan.settings.stalenesses:
        yield _mixed_row(plan, writers, readers, staleness)


def sweep_k(plan: Plan) -> Iterator[Row]:
    """Update throughput against k."""
    for k, threads in product(plan.settings.ks, plan.threads):
        series = _as_in_paper(plan, k=k, threads=threads)
        yield {"k": k, "threads": threads, "M values/s": series.rate}


def sweep_b(plan: Plan) -> Iterator[Row]:
    """Update throughput against b."""
    for b, threads in product(plan.settings.bs, plan.threads):
        series = _as_in_paper(plan, b=b, threads=threads)
        yield {"b": b, "threads": threads, "M values/s": series.rate}


def standard_error(plan: Plan) -> Iterator[Row]:
    """The standard error of a quiescent query against k, beside the sequential sketch."""
    for k in plan.settings.accuracy_ks:
        fields = {
            "k": k,
            "size": plan.settings.accuracy_size,
            "runs": plan.settings.accuracy_seeds,
        }
        ours = _as_in_paper(plan, threads=max(plan.threads), **fields)
        for name, series in (
            ("Quancurrent", ours),
            ("sequential", plan.add("sequential", **fields)),
        ):
            yield {
                "subject": name,
                "k": k,
                "standard error %": series.standard_error_percent,
                "runs": series.runs,
            }


def _estimate(series: Series, index: int) -> float:
    return float(series.first["quantiles"][index])


def cdf(plan: Plan) -> Iterator[Row]:
    """Estimated against exact quantiles, of a uniform and a normal stream."""
    for stream, k in product(("uniform", "normal"), (32, 256, 1024)):
        series = _as_in_paper(
            plan, stream=stream, k=k, threads=max(plan.threads), runs=0
        )
        exact = series.case.input().exact_quantiles()
        for index in range(9, len(PHIS), 20):
            yield {
                "stream": stream,
                "k": k,
                "phi": float(PHIS[index]),
                "exact": float(exact[index]),
                "estimate": partial(_estimate, series, index),
            }


def _holes_per_batch(series: Series) -> float:
    return series.total("holes") / max(1, series.total("batches"))


def holes(plan: Plan) -> Iterator[Row]:
    """Holes per batch with `allow_holes`, counted, also with more threads than cores."""
    counts = sorted({*plan.threads, 2 * plan.cpus, 16 * plan.cpus} - {1})
    for b, threads in product((16, 1024), counts):
        racy = plan.add(b=b, threads=threads, holes=True)
        yield {
            "b": b,
            "threads": threads,
            "holes per batch": partial(_holes_per_batch, racy),
            "paper's bound": HOLES_BOUND,
            "M values/s": racy.rate,
            "M values/s without holes": plan.add(b=b, threads=threads).rate,
        }


def relaxation(plan: Plan) -> Iterator[Row]:
    """Update throughput against relaxation, beside FCDS at the same relaxation and at others."""
    for threads in [n for n in plan.threads if n % 8 == 0] or [max(plan.threads)]:
        add = partial(plan.add, threads=threads)
        bs = (0, *plan.settings.fcds_bs)
        lines = [("Quancurrent", add(b=b)) for b in bs]
        lines += [("FCDS", add("fcds", b=b)) for b in bs]
        lines += [
            ("FCDS", add("fcds", fcds_buffer=size))
            for size in plan.settings.fcds_buffers
        ]
        for name, series in lines:
            yield {
                "subject": name,
                "threads": threads,
                "buffer": partial(series.first_int, "b"),
                "relaxation": partial(series.first_int, "relaxation"),
                "M values/s": series.rate,
            }


EXPERIMENTS = (
    update_only,
    query_only,
    mixed,
    sweep_k,
    sweep_b,
    sweep_staleness,
    standard_error,
    cdf,
    holes,
    relaxation,
)
