"""The tasks that test a kernel: the invariance test, and Geweke's."""

from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from course_lib._types import Array
from course_lib.checks.mistakes import Mistake
from course_lib.checks.tasks.a15_testing_samplers.rates import Budget, Subject, expect_rates
from course_lib.checks.trial import Trial

FALSE_ALARMS = Mistake(
    "false_alarms",
    "Right kernels fail too often. The values in each sample must be independent, and two states "
    "of one chain are not. And if you make several tests, they must share the 5%.",
)
MISSES_DRIFT = Mistake(
    "misses_drift",
    "A slow drift gets through. It needs many steps to build up, and many chains to show: use "
    "your whole budget, and a level no stricter than you need.",
)
MISSES_SPREAD = Mistake(
    "misses_spread", "This bug leaves the mean right. Compare the whole law, with enough chains."
)
MISSES_PRIOR = Mistake(
    "misses_prior",
    "With one data set this bug is small, and it grows only if the data follow the parameter. "
    "Redraw y from the current θ before every step, for many steps, and look at the spread of θ.",
)
MISSES_DATA = Mistake(
    "misses_data",
    "Here θ has the right law by itself, and so has y. Test a statistic of both, using the y that "
    "the last step was given. Data that are redrawn afterwards hide the bug.",
)

_STEPS, _DRAWS = 20, 2000
_MEMORY = 0.9  # of each chain, from one step to the next


class _Normal:
    """A normal law with a random place and scale, and one run's budgets."""

    def __init__(self, rng: Generator) -> None:
        self.sd = 10 ** rng.uniform(-2, 2)
        self.mean = self.sd * rng.uniform(-5, 5)
        self.steps, self.draws = Budget(_STEPS, "calls of step"), Budget(_DRAWS, "exact draws")

    def sample(self, n: int, rng: Generator) -> Array:
        self.draws.spend(n)
        return rng.normal(self.mean, self.sd, n)


class _Kernel(_Normal):
    """An AR(1) kernel, whose stationary law may be shifted or widened."""

    def __init__(self, shift: float, widening: float, rng: Generator) -> None:
        super().__init__(rng)
        self.centre = self.mean + shift * self.sd * rng.choice([-1, 1])
        self.noise = widening * self.sd * np.sqrt(1 - _MEMORY**2)

    def step(self, x: ArrayLike, rng: Generator) -> Array:
        self.steps.spend()
        noise = self.noise * rng.standard_normal(np.shape(x))
        return self.centre + _MEMORY * np.subtract(x, self.centre) + noise


class _Posterior(_Normal):
    """A normal prior, data with a third of its spread, and a draw that gives them this weight."""

    def __init__(self, weight: float, variance: float, rng: Generator) -> None:
        super().__init__(rng)
        self.weight, self.noise = weight, self.sd * np.sqrt(variance)

    def sample_data(self, theta: ArrayLike, rng: Generator) -> Array:
        return np.add(theta, self.sd / 3 * rng.standard_normal(np.shape(theta)))

    def step(self, theta: ArrayLike, y: ArrayLike, rng: Generator) -> Array:
        self.steps.spend()
        noise = self.noise * rng.standard_normal(np.shape(y))
        return self.mean + self.weight * np.subtract(y, self.mean) + noise


def _kernel(shift: float, widening: float, rng: Generator) -> tuple[Any, ...]:
    kernel = _Kernel(shift, widening, rng)
    return kernel.step, kernel.sample


def _posterior(weight: float, variance: float, rng: Generator) -> tuple[Any, ...]:
    model = _Posterior(weight, variance, rng)
    return model.step, model.sample, model.sample_data


def judge_invariance(trial: Trial) -> None:
    expect_rates(
        trial,
        Subject("a right kernel", partial(_kernel, 0, 1), FALSE_ALARMS, runs=60),
        [
            Subject("a kernel that shifts the mean", partial(_kernel, 0.3, 1), MISSES_DRIFT),
            Subject("a kernel that widens the law", partial(_kernel, 0, 1.5), MISSES_SPREAD),
        ],
    )


_RIGHT = Subject("a right kernel", partial(_posterior, 0.9, 0.1), FALSE_ALARMS, runs=200)


def judge_prior(trial: Trial) -> None:
    broken = Subject("a kernel that forgets the prior", partial(_posterior, 1, 1 / 9), MISSES_PRIOR)
    expect_rates(trial, _RIGHT, [broken])


def judge_data(trial: Trial) -> None:
    broken = Subject("a kernel that ignores the data", partial(_posterior, 0, 1), MISSES_DATA)
    expect_rates(trial, _RIGHT, [broken])
