"""Judge a test by how often it passes right samplers and fails broken ones.

Each run has a new sampler and new random numbers, so the runs are independent trials. The binomial
tests are one-sided: any answer that meets the stated rates is a right answer.
"""

import reprlib
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from course_lib._types import Mask
from course_lib.checks import Mistake, Trial, WrongAnswer, as_array
from course_lib.checks.generators import WatchedGenerator
from course_lib.checks.mistakes import IGNORED_RNG
from course_lib.tasks import shared_mistakes
from course_lib.testing.exact.evidence import Evidence, at_least

FALSE_ALARM, POWER = 0.05, 0.9

NOT_A_VERDICT = Mistake(
    "not_a_verdict", "Return True or False. If you have a p-value, compare it with a level."
)
INVERTED = Mistake("inverted", "That is the wrong way round. True means that the sampler passes.")
OVER_BUDGET = shared_mistakes.OVER_BUDGET.adapted("Count its calls of the sampler, and its draws.")

SIZE = 1000  # the sample size at which a subject is run `runs` times


class Subject(NamedTuple):
    """A kind of sampler. `make(rng)` gives the answer's arguments for one, without its `rng`."""

    name: str
    make: Callable[[Generator], tuple[Any, ...]]
    mistake: Mistake  # what to say if the answer misjudges it too often
    runs: int = 25


class Budget:
    """Counts what one run of the answer uses."""

    def __init__(self, limit: int, what: str) -> None:
        self.limit, self.what, self.used = limit, what, 0

    def spend(self, amount: int = 1) -> None:
        self.used += amount
        if self.used > self.limit:
            raise WrongAnswer(f"at most {self.limit:,} {self.what}", f"{self.used:,}", OVER_BUDGET)


def as_verdict(result: Any) -> bool:
    value = float(as_array(result, (), "the verdict", finite=NOT_A_VERDICT))
    if value not in (0, 1):
        raise WrongAnswer("True or False", reprlib.repr(result), NOT_A_VERDICT)
    return bool(value)


def expect_rates(trial: Trial, right: Subject, broken: Sequence[Subject]) -> None:
    """Test the false-alarm rate, and the power against each bug. This spends one verdict."""
    subjects = (right, *broken)
    given: list[WatchedGenerator] = []

    def draw(size: int, rng: WatchedGenerator) -> tuple[Mask, ...]:
        given.append(rng)
        instances = trial.generator(rng)

        runs = [max(1, subject.runs * size // SIZE) for subject in subjects]
        order = instances.permutation(np.repeat(np.arange(len(subjects)), runs))  # it gives no clue
        passed = [as_verdict(trial.call(*subjects[i].make(instances), rng)) for i in order]
        return tuple(np.array(passed)[order == i] for i in range(len(subjects)))

    def tests(passed: tuple[Mask, ...]) -> list[Evidence]:
        evidence = [at_least(f"True for {right.name}", passed[0], 1 - FALSE_ALARM)]
        evidence += [
            at_least(f"False for {subject.name}", ~verdicts, POWER)
            for subject, verdicts in zip(broken, passed[1:], strict=True)
        ]
        return [test.suggests(of.mistake) for test, of in zip(evidence, subjects, strict=True)]

    trial.expect_distribution(
        draw,
        tests,
        SIZE,
        {
            INVERTED: lambda passed: passed[0].mean() < 0.25 and passed[1].mean() > 0.75,
            IGNORED_RNG: lambda passed: given[-1].total_drawn() <= 2,  # 2 seeded the instances
        },
    )
