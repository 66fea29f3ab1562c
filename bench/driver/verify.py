"""Holds every run, timed or not, to the exact count and to the sorted stream."""

import numpy as np

from .case import Case, Sample

# Peers that promise no rank error stay under this on the streams that they get.
LOOSE_LIMIT = 0.02
LOOSE_SUBJECTS = ("apache-kll", "ddsketch", "t-digest", "hdrhistogram")


class WrongAnswerError(Exception):
    """A subject lost values or answered outside its bound, so its speed means nothing."""


def expected_count(case: Case) -> int:
    """How many values the workload gives its sketch, NaNs aside."""
    once = len(case.input().ordered)
    match case.workload:
        case "update":
            # Without a prefill, readers get one value to start from.
            return once * case.repeat + (once if case.prefill else min(case.readers, 1))
        case "fresh":
            return once + case.repeat
        case "churn":
            return once * (1 + case.repeat)
        case _:
            return once


def error_limit(case: Case) -> float:
    """Wide enough that chance never trips it: thrice the error at 99% confidence."""
    if case.subject in LOOSE_SUBJECTS:
        return LOOSE_LIMIT
    return float(3 * 1.576 / case.k**0.9726)


def verify(case: Case, sample: Sample) -> None:
    """Adds the measured rank error to a sample, or raises WrongAnswerError."""
    if sample["count"] != expected_count(case):
        raise WrongAnswerError(
            f"{case}: counted {sample['count']} of {expected_count(case)}"
        )
    sample["quantiles"] = np.array(sample["quantiles"], dtype=float)
    errors = case.input().rank_errors(sample["quantiles"])
    sample["rank_error"] = float(errors.max())
    sample["squared_error"] = float(np.mean(errors**2))

    # The truth is that of whole passes over the stream. These values may shift it.
    strays = {"fresh": case.repeat, "update": min(case.readers, 1)}.get(
        case.workload, 0
    )
    strays += sample.get("holes", 0)
    limit = error_limit(case) + strays / sample["count"]
    if sample["rank_error"] > limit:
        raise WrongAnswerError(
            f"{case}: rank error {sample['rank_error']:.5f} > {limit:.5f}"
        )
