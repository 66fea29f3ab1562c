"""The driver's checks must catch wrong answers, and its verdicts follow the figures."""

import unittest
from dataclasses import replace

import numpy as np

from .case import Case
from .engines import Engines
from .streams import PHIS, Stream
from .table import evaluate
from .targets import at_most, faster
from .verify import WrongAnswerError, verify

CASE = Case(k=1024, size=10_000)


def sample(count=CASE.size, shift=0):
    return {"count": count, "quantiles": CASE.input().exact_quantiles() + shift}


class Checks(unittest.TestCase):
    def test_exact_answers_pass_with_no_error(self):
        exact = sample()
        verify(CASE, exact)
        self.assertLess(exact["rank_error"], 1e-12)

    def test_one_lost_value_is_caught(self):
        with self.assertRaisesRegex(WrongAnswerError, "counted 9999 of 10000"):
            verify(CASE, sample(count=CASE.size - 1))

    def test_answers_that_are_one_percent_off_are_caught(self):
        for shift in (-0.01, 0.01, np.nan):
            with self.assertRaisesRegex(WrongAnswerError, "rank error"):
                verify(CASE, sample(shift=shift))

    def test_a_tied_value_is_right_for_all_of_its_ranks(self):
        stream = Stream("ties", np.array([1, 2, 2, np.nan, 3]))
        errors = stream.rank_errors(np.full(len(PHIS), 2.0))
        np.testing.assert_allclose(
            errors, np.maximum(0, np.abs(PHIS - 0.5) - 0.25), atol=1e-12
        )

    def test_verdicts_turn_at_the_target(self):
        rows = [
            faster("", 5, lambda: 2.0, lambda: 10.0),
            faster("", 5, lambda: 2.01, lambda: 10.0),
            at_most("", 4, lambda: 4.0),
            at_most("", 4, lambda: 4.01),
        ]
        self.assertEqual(
            [row["verdict"] for row in evaluate(rows)], ["met", "missed"] * 2
        )


class Harness(unittest.TestCase):
    def setUp(self):
        self.engines = Engines()
        self.addCleanup(self.engines.close)

    def measure(self, case, **changes):
        return self.engines.measure(replace(case, **changes), 1, heap=True)

    def test_the_heap_meter_sees_the_bytes_of_a_known_layout(self):
        # 1000 doubles in a vector that doubled its way there.
        held = self.measure(CASE, subject="sequential", size=1000)["held_bytes"]
        self.assertTrue(8 * 1024 <= held < 10 * 1024, held)

    def test_fcds_gets_the_relaxation_of_quancurrent(self):
        own, other = (
            self.measure(CASE, subject=s, threads=2) for s in ("quancurrent", "fcds")
        )
        self.assertEqual(own["relaxation"], other["relaxation"])

    def test_locked_baselines_serve_readers_beside_their_writers(self):
        for subject in ("mutex", "per-thread", "fcds"):
            found = self.measure(
                CASE, subject=subject, threads=3, readers=2, prefill=True
            )
            self.assertEqual(found["count"], 2 * CASE.size)
