"""Monte Carlo integration over a box."""

import numpy as np
from numpy.random import Generator

from course_lib._types import Array
from course_lib.checks import Mistake, Task, Trial, WrongAnswer, expect_close
from course_lib.checks.attribution import nearest
from course_lib.tasks.a01_monte_carlo._estimates import (
    ERROR_NOT_SCALED,
    SAMPLE_MEAN,
    VOLUME_LEFT_OUT,
    as_estimate,
    expect_error,
    standard_error,
)
from course_lib.tasks.a01_monte_carlo._points import (
    ON_DIAGONAL,
    Integrand,
    on_diagonal,
    uniform_tests,
)

NOT_IN_BOX = Mistake(
    "not_in_box",
    "The points do not fill the box. Stretch uniforms by the sides, high - low, then shift them "
    "by low.",
)
WRONG_VOLUME = Mistake(
    "wrong_volume", "Multiply by the box's volume, which is the product of its sides, high - low."
)


def judge_estimate(trial: Trial) -> None:
    for dim, size in ((3, 4000), (1, 1000)):
        _one_box(trial, dim, size + int(trial.rng.integers(100)))


def _one_box(trial: Trial, dim: int, size: int) -> None:
    low = np.round(trial.rng.uniform(1.2, 2, dim) * [1, -1, 1][:dim], 1)
    sides = np.round(trial.rng.uniform(2.2, 3, dim) + np.arange(dim), 1)
    high, volume, weights = low + sides, sides.prod(), trial.rng.uniform(0.5, 1.5, dim)

    def draw(n: int, rng: Generator) -> Array:
        n = max(n, 200)  # so that ddof makes no difference
        integrand = Integrand(low, high, weights, n)
        value, error = as_estimate(trial.call(integrand.f, low, high, n, rng))
        x = integrand.points(n)
        outside = ~((x >= low - 1e-5) & (x <= high + 1e-5)).all(axis=1)
        if outside.any():
            seen = f"{outside.sum():,} of {n:,} outside it, such as {x[outside][0].round(2)}"
            raise WrongAnswer("every point to lie in the box", seen, NOT_IN_BOX)
        values = integrand.values(x)
        mean = values.mean()
        volumes = (high.prod(), high.prod() - low.prod(), sides.sum(), sides[0] ** dim, 1 / volume)
        wrong = nearest(value, *(factor * mean for factor in volumes))
        candidates = {VOLUME_LEFT_OUT: mean, WRONG_VOLUME: wrong}
        expect_close(value, volume * mean, "the estimate from your points", candidates, rtol=1e-5)
        expect_error(error, volume * values, {ERROR_NOT_SCALED: standard_error(values)})
        return (x - low) / sides

    trial.expect_distribution(
        draw,
        uniform_tests,
        size,
        {
            ON_DIAGONAL: on_diagonal,
            NOT_IN_BOX: lambda u: np.ptp(u, axis=0).min() < 0.95,
        },
    )


TASK = Task(
    "integrate_box(f, low, high, n, rng)",
    "Integrals over a region",
    {"estimate": judge_estimate},
    may_use=SAMPLE_MEAN,
)
