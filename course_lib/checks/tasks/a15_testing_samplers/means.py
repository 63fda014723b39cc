"""The tasks on tolerances: a test of a mean, and the sample size that a test needs."""

from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy.special import ndtri

from course_lib._types import Array
from course_lib.checks.mistakes import Mistake
from course_lib.checks.results import expect_close
from course_lib.checks.tasks.a15_testing_samplers.rates import Budget, Subject, expect_rates
from course_lib.checks.trial import Trial

FALSE_ALARMS = Mistake(
    "false_alarms",
    "Right samplers fail too often. The draws of a chain are not independent, but the chains' "
    "means are. With only four of them, the tolerance comes from Student's t and not the normal.",
)
LOW_POWER = Mistake(
    "low_power",
    "Real errors get through. The tolerance must be in standard errors of the overall mean, not "
    "standard deviations or a fixed amount, and must apply on both sides. With four chains "
    "there is little power to spare, so use a level no stricter than you need.",
)

ONE_SIDED = Mistake("one_sided", "A two-sided test puts half of its level in each tail.")
NO_BONFERRONI = Mistake("no_bonferroni", "The tests share the false-alarm rate between them.")
NO_POWER = Mistake(
    "no_power",
    "That puts the shifted mean right on the threshold, where it is caught half of the time. It "
    "must lie beyond it, by a quantile that depends on the power.",
)
NOT_SQUARED = Mistake("not_squared", "A standard error falls like 1/√n, so n is a square.")
NOT_ROUNDED_UP = Mistake("not_rounded_up", "Round up: the next number down falls just short.")

_CHAINS, _DRAWS = 4, 100
_LAGS = np.abs(np.subtract.outer(np.arange(_DRAWS), np.arange(_DRAWS)))
_CORRELATION = 0.95**_LAGS
_FACTOR = np.linalg.cholesky(_CORRELATION)
_ERROR = np.sqrt(_CORRELATION.mean() / _CHAINS)  # of the overall mean, in standard deviations


class _Chains:
    """Normal AR(1) chains in equilibrium, whose mean is so many standard errors from the truth."""

    def __init__(self, errors_off: float, rng: Generator) -> None:
        self.sd = 10 ** rng.uniform(-3, 3)
        self.truth = self.sd * rng.uniform(-5, 5)
        self.mean = self.truth + errors_off * _ERROR * self.sd
        self.calls = Budget(1, "call of run")

    def run(self, rng: Generator) -> Array:
        self.calls.spend()
        return self.mean + self.sd * rng.standard_normal((_CHAINS, _DRAWS)) @ _FACTOR.T


def _arguments(errors_off: float, rng: Generator) -> tuple[Any, ...]:
    chains = _Chains(errors_off, rng)
    return chains.run, chains.truth


def judge_mean(trial: Trial) -> None:
    expect_rates(
        trial,
        Subject("a right sampler", partial(_arguments, 0), FALSE_ALARMS, runs=400),
        [
            Subject("a mean 6 standard errors too high", partial(_arguments, 6), LOW_POWER, 50),
            Subject("a mean 6 standard errors too low", partial(_arguments, -6), LOW_POWER, 50),
        ],
    )


def judge_draws_needed(trial: Trial) -> None:
    rng = trial.rng
    for n_tests in (int(rng.integers(5, 50)), 1, int(rng.integers(100, 1000))):
        sd, power = rng.uniform(0.5, 5), rng.uniform(0.8, 0.99)
        false_alarm = 10 ** rng.uniform(-5, -2)
        threshold = -ndtri(false_alarm / (2 * n_tests))
        exact = rng.integers(1000, 20_000) + rng.uniform(0.2, 0.4)  # well clear of a whole number
        shift = (threshold + ndtri(power)) * sd / np.sqrt(exact)
        distances = {
            ONE_SIDED: ndtri(power) - ndtri(false_alarm / n_tests),
            NO_BONFERRONI: ndtri(power) - ndtri(false_alarm / 2),
            NO_POWER: threshold,
        }
        suspects = {mistake: np.ceil((z * sd / shift) ** 2) for mistake, z in distances.items()}
        suspects |= {NOT_SQUARED: np.ceil(np.sqrt(exact)), NOT_ROUNDED_UP: exact}
        result = trial.call(sd, float(shift), false_alarm, n_tests, power)
        expect_close(result, np.ceil(exact), "the number of draws", suspects, rtol=0, atol=0.5)
