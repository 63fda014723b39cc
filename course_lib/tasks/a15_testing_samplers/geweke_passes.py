"""Geweke's joint distribution test."""

from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from course_lib._types import Array
from course_lib.checks import Mistake, Task, Trial
from course_lib.tasks.a15_testing_samplers._kernels import FALSE_ALARMS, STEPS, Normal
from course_lib.tasks.a15_testing_samplers._rates import Budget, Subject, expect_rates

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


def _posterior(weight: float, variance: float, rng: Generator) -> tuple[Any, ...]:
    """A normal draw that gives the data this weight, with the model's prior and data."""
    prior, steps = Normal(rng), Budget(STEPS, "calls of step")

    def step(theta: ArrayLike, y: ArrayLike, rng: Generator) -> Array:
        steps.spend()
        noise = rng.normal(0, prior.sd * np.sqrt(variance), np.shape(y))
        return prior.mean + weight * np.subtract(y, prior.mean) + noise

    return step, prior.sample, prior.sample_data


_RIGHT = Subject("a right kernel", partial(_posterior, 0.9, 0.1), FALSE_ALARMS, runs=200)


def judge_prior(trial: Trial) -> None:
    broken = Subject("a kernel that forgets the prior", partial(_posterior, 1, 1 / 9), MISSES_PRIOR)
    expect_rates(trial, _RIGHT, [broken])


def judge_data(trial: Trial) -> None:
    broken = Subject("a kernel that ignores the data", partial(_posterior, 0, 1), MISSES_DATA)
    expect_rates(trial, _RIGHT, [broken])


TASK = Task(
    "geweke_passes(step, sample_prior, sample_data, rng)",
    "The joint test of Geweke",
    {"prior": judge_prior, "data": judge_data},
    by_value=("sample_prior", "sample_data"),
)
