"""The project's targets for speed, accuracy and memory. Each ratio is one of medians in one run."""

from collections.abc import Callable, Iterator
from functools import partial

from . import streams, wrappers
from .case import DEFAULT_K, Series
from .engines import KERNELS
from .plan import Plan
from .table import Row, show

Figure = Callable[[], float]


def _target(
    name: str,
    goal: str,
    figure: Figure,
    holds: Callable[[float], bool],
    basis: Callable[[], str],
) -> Row:
    return {
        "measurement": name,
        "target": goal,
        "measured": figure,
        "verdict": lambda: "met" if holds(figure()) else "missed",
        "from": basis,
    }


def _unmeasured(name: str, goal: str, reason: str) -> Row:
    return {
        "measurement": name,
        "target": goal,
        "measured": "",
        "verdict": "not measurable here",
        "from": reason,
    }


def faster(name: str, factor: float, own_ns: Figure, other_ns: Figure) -> Row:
    """A row that holds if ours is at least `factor` times as fast as the other."""
    return _target(
        name,
        f"≥ {factor:g}",
        lambda: other_ns() / own_ns(),
        lambda ratio: ratio >= factor,
        lambda: f"{show(own_ns())} against {show(other_ns())} ns",
    )


def at_most(
    name: str, limit: float, figure: Figure, basis: Callable[[], str] = str
) -> Row:
    """A row that holds if the figure does not pass the limit."""
    return _target(name, f"≤ {limit:g}", figure, lambda value: value <= limit, basis)


def _apache(plan: Plan, k: int = 4096) -> Figure:
    return plan.add_for_target("apache", k=k).ns


def one_writer(plan: Plan) -> Iterator[Row]:
    """One writer against Apache, on each kernel."""
    for kernel, factor in (("avx512", 10), ("avx2", 5), ("portable", 2)):
        for k in (1024, 4096):
            name = f"one writer, k = {k}, {kernel} / Apache"
            if KERNELS.index(kernel) > KERNELS.index(plan.kernel):
                yield _unmeasured(
                    name, f"≥ {factor}", f"the best kernel here is {plan.kernel}"
                )
            else:
                yield faster(
                    name,
                    factor,
                    plan.add_for_target(k=k, kernel=kernel).ns,
                    _apache(plan, k),
                )


def per_value(plan: Plan) -> Iterator[Row]:
    """A call per value against update_many."""
    for k in (1024, 4096):
        name = f"a call per value, k = {k} / `update_many`"
        yield faster(
            name,
            0.75,
            plan.add_for_target(k=k, per_value=True).ns,
            plan.add_for_target(k=k).ns,
        )


def two_writers(plan: Plan) -> Iterator[Row]:
    """Two writers against Apache."""
    yield faster(
        "two writers / Apache", 17, plan.add_for_target(threads=2).ns, _apache(plan)
    )


def small_buffer(plan: Plan) -> Iterator[Row]:
    """Two writers at the paper's b against Apache."""
    yield faster(
        "two writers, b = 16 / Apache",
        6,
        plan.add_for_target(threads=2, b=16).ns,
        _apache(plan),
    )


def equal_relaxation(plan: Plan) -> Iterator[Row]:
    """Two writers against FCDS."""
    name = "two writers / FCDS at equal relaxation"
    yield faster(
        name,
        5,
        plan.add_for_target(threads=2).ns,
        plan.add_for_target("fcds", threads=2).ns,
    )


def oversubscribed(plan: Plan) -> Iterator[Row]:
    """Sixteen writers a core against one."""
    many, few = (
        plan.add_for_target(threads=16 * plan.cpus),
        plan.add_for_target(threads=plan.cpus),
    )
    name = f"{many.case.threads} writers on {plan.cpus} cores / {plan.cpus} writers"
    yield faster(name, 0.7, many.ns, few.ns)


def orders(plan: Plan) -> Iterator[Row]:
    """Other streams against the uniform one."""
    for stream in ("sorted", "reversed", "constant", "flight-delay"):
        name = f"{stream} stream / uniform"
        if stream == "flight-delay" and not streams.flight_delays():
            yield _unmeasured(name, "≥ 0.8", "skipped: QC_TEST_DATA is not set")
        else:
            yield faster(
                name,
                0.8,
                plan.add_for_target(stream=stream).ns,
                plan.add_for_target().ns,
            )


def cached_query(plan: Plan) -> Iterator[Row]:
    """Queries at random phi on a cached view."""
    query = partial(plan.add_for_target, workload="query")
    yield faster(
        "cached query / sequential binary search", 5, query().ns, query("sequential").ns
    )
    yield faster("two readers / one", 1.8, query(threads=2).ns, query().ns)


def fresh_query(plan: Plan) -> Iterator[Row]:
    """A query that follows an update, against Apache."""
    fresh = partial(plan.add_for_target, workload="fresh", repeat=200)
    yield faster(
        "update, snapshot, quantile / Apache", 10, fresh().ns, fresh("apache").ns
    )


def busy_reader(plan: Plan) -> Iterator[Row]:
    """A writer beside a reader at staleness 0.05; a young sketch outgrows its views more often."""
    for prefill, start in ((True, "prefilled"), (False, "from empty")):
        beside, alone = (
            plan.add_for_target(prefill=prefill, readers=1),
            plan.add_for_target(prefill=prefill),
        )
        yield faster(
            f"writer beside a busy reader, {start} / alone", 0.85, beside.ns, alone.ns
        )


def languages(plan: Plan) -> Iterator[Row]:
    """The Go and Java wrappers, from the files that bench-go and bench-java wrote."""
    from_c = plan.add_for_target(k=wrappers.K, per_value=True).ns
    for name, factor, own, other in (
        (
            "Go `Writer` / C, a call per value",
            0.7,
            wrappers.GO_WRITER,
            wrappers.GO_FROM_C,
        ),
        ("Java `Writer` / C, a call per value", 0.7, wrappers.JAVA_WRITER, None),
        (
            "Java `Writer` / datasketches-java",
            6,
            wrappers.JAVA_WRITER,
            wrappers.JAVA_APACHE,
        ),
        (
            "Go `Observe` / Prometheus, two goroutines",
            10,
            wrappers.GO_OBSERVE,
            wrappers.PROMETHEUS,
        ),
    ):
        if wrappers.lines(own.language):
            yield faster(name, factor, own.ns, other.ns if other else from_c)
        else:
            yield _unmeasured(
                name, f"≥ {factor}", f"skipped: run `make bench-{own.language}`"
            )


def _error_ratio(name: str, own: Series, other: Series) -> Row:
    errors = own.standard_error_percent, other.standard_error_percent
    return at_most(
        name,
        1.1,
        lambda: errors[0]() / errors[1](),
        lambda: f"{show(errors[0]())} against {show(errors[1]())}%, {own.runs()} seeds",
    )


def rank_error(plan: Plan) -> Iterator[Row]:
    """The root mean square of the rank error against Apache's."""
    settings = plan.settings
    seeded = partial(
        plan.add_for_target,
        k=DEFAULT_K,
        size=settings.accuracy_size,
        runs=settings.target_seeds,
    )
    name = f"rank error, k = {DEFAULT_K}, two writers / Apache's"
    yield _error_ratio(name, seeded(threads=2), seeded("apache"))


def long_stream(plan: Plan) -> Iterator[Row]:
    """Ten passes over the stream against one."""
    long, short = (
        plan.add_for_target(threads=2, repeat=10),
        plan.add_for_target(threads=2),
    )
    size = f"{long.case.size / 1e5:g}M"
    yield faster(f"two writers, {size} values / a tenth of them", 1, long.ns, short.ns)
    yield at_most(
        f"two writers, {size} values: peak heap in MiB",
        4,
        lambda: long.peak_kib() / 1024,
    )


def small_sketch(plan: Plan) -> Iterator[Row]:
    """The heap of default sketches with one writer and ten values, alone and in a crowd."""
    for sketches, name in (
        (1, "one sketch"),
        (plan.settings.crowd, f"{plan.settings.crowd:,} sketches"),
    ):
        crowd = plan.add_for_target(
            workload="crowd", k=DEFAULT_K, size=10, repeat=sketches, runs=0
        )
        yield at_most(f"{name} of ten values: KiB each", 16, partial(_kib_each, crowd))


def _kib_each(crowd: Series) -> float:
    return crowd.held_kib() / crowd.case.repeat


def flat_memory(plan: Plan) -> Iterator[Row]:
    """The heap over a long stream, with idle readers and with writers that come and go."""
    passes = plan.settings.churn_passes
    churn = plan.add_for_target(
        workload="churn", k=DEFAULT_K, threads=2, readers=4, repeat=passes, runs=0
    )

    def peak_kib(tenth: int) -> float:
        return (
            float(max(churn.first["peaks"][passes * tenth // 10 :][: passes // 10]))
            / 1024
        )

    # Ten times the values need three or four more levels, so flat cannot mean a ratio of 1.
    yield at_most(
        f"{churn.case.size * passes / 1e6:,g}M values with churn: peak heap, last tenth / first",
        1.25,
        lambda: peak_kib(9) / peak_kib(0),
        lambda: f"{show(peak_kib(9))} against {show(peak_kib(0))} KiB",
    )


TARGETS = (
    one_writer,
    per_value,
    two_writers,
    small_buffer,
    equal_relaxation,
    oversubscribed,
    orders,
    cached_query,
    fresh_query,
    busy_reader,
    languages,
    rank_error,
    long_stream,
    small_sketch,
    flat_memory,
)


def targets(plan: Plan) -> Iterator[Row]:
    """All the targets, each of which can also be named alone."""
    for target in TARGETS:
        yield from target(plan)
