"""Runs the named experiments or targets, or all of them, and writes their CSV files and plots."""

import argparse
import platform
import re
import sys
from contextlib import closing
from dataclasses import asdict, replace
from pathlib import Path

from . import comparisons, paper, plots, scaling, table, targets
from .engines import Engines, HarnessError
from .paths import OUTPUT
from .plan import Plan
from .settings import PROFILES, UNLIMITED, Settings
from .verify import WrongAnswerError

EVERYTHING = (
    *paper.EXPERIMENTS,
    *comparisons.EXPERIMENTS,
    scaling.serial_share,
    targets.targets,
)
BY_NAME = {
    each.__name__.replace("_", "-"): each for each in (*EVERYTHING, *targets.TARGETS)
}
# Too long to read, so it is only plotted.
UNPRINTED = ("cdf",)


def positive(text: str) -> int:
    """Takes 1e7 too."""
    if float(text) < 1:
        raise ValueError(text)
    return int(float(text))


def counts(text: str) -> tuple[int, ...]:
    """Numbers between commas."""
    return tuple(positive(part) for part in text.split(","))


def parse_arguments() -> argparse.Namespace:
    """Exits with a message if they are wrong."""
    listing = (
        f"  {name:18}{(each.__doc__ or '').strip()}" for name, each in BY_NAME.items()
    )
    parser = argparse.ArgumentParser(
        prog="bench/run",
        description=__doc__,
        epilog="names:\n" + "\n".join(listing),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("names", nargs="*", help="see below")
    parser.add_argument("--profile", choices=PROFILES, default="quick")
    parser.add_argument(
        "--threads", type=counts, help="such as 1,8,32; default: by the machine"
    )
    parser.add_argument(
        "--runs", type=positive, help="timed runs of every case, however slow"
    )
    parser.add_argument("--size", type=positive, help="values in a stream")
    parser.add_argument(
        "--k", type=positive, help="replaces every k, whatever a row is called"
    )
    parser.add_argument("--b", type=positive, help="replaces the default local buffer")
    parser.add_argument(
        "--units", type=positive, help="replaces the default gather units"
    )
    parser.add_argument(
        "--out", type=Path, help="default: build/bench/<profile>, or /partial"
    )
    arguments = parser.parse_args()
    for name in arguments.names:
        if name not in BY_NAME:
            parser.error(f"nothing is named '{name}'; choose from {', '.join(BY_NAME)}")
    return arguments


def choose_settings(arguments: argparse.Namespace) -> Settings:
    """The profile, with what the options change."""
    options = ("threads", "runs", "size", "k", "b", "units")
    changes = {name: value for name in options if (value := getattr(arguments, name))}
    if arguments.runs:
        changes |= {"effort": UNLIMITED, "target_effort": UNLIMITED}
    return replace(PROFILES[arguments.profile], **changes)


def describe_run(plan: Plan, engines: Engines) -> table.Table:
    """The hardware and the size, to keep beside the figures."""
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return [
        {
            "CPU": model[1] if model else platform.machine(),
            "cores": plan.cpus,
            "NUMA nodes": engines.machine["nodes"],
            "kernel": plan.kernel,
            "values": plan.settings.size,
            "runs": plan.settings.runs,
        }
    ]


def all_samples(plan: Plan) -> table.Table:
    """Every timed run."""
    return [
        asdict(case)
        | {name: x for name, x in sample.items() if isinstance(x, int | float)}
        for case, series in plan.series.items()
        for sample in series.samples
    ]


def main() -> None:
    """A missed target is a result, but a wrong answer is a failure."""
    arguments = parse_arguments()
    names = arguments.names or [
        name for name, each in BY_NAME.items() if each in EVERYTHING
    ]
    out = arguments.out or OUTPUT / (
        "partial" if arguments.names else arguments.profile
    )
    out.mkdir(parents=True, exist_ok=True)

    with closing(Engines()) as engines:
        plan = Plan(choose_settings(arguments), engines)
        rows = {name: list(BY_NAME[name](plan)) for name in names}
        plan.run()

    table.write_csv(out / "samples.csv", all_samples(plan))
    tables = {"machine": describe_run(plan, engines)}
    tables |= {name: table.evaluate(rows[name]) for name in names}
    for name, results in tables.items():
        table.write_csv(out / f"{name}.csv", results)
        if name not in UNPRINTED:
            print(
                f"\n{name}\n{table.markdown(results) if results else 'skipped: no figures'}"
            )
    plots.draw(out, tables)
    print(
        f"\nAll {len(plan.series)} cases gave right answers. CSV files and plots are in {out}"
    )


try:
    main()
except (HarnessError, WrongAnswerError) as error:
    sys.exit(f"bench: {error}")
