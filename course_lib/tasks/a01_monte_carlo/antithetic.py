"""Repair: antithetic variates and their standard error."""

import numpy as np
from numpy.random import Generator

from course_lib._types import Array
from course_lib.checks import Mistake, Task, Trial, WrongAnswer, expect_close
from course_lib.checks.attribution import nearest
from course_lib.tasks.a01_monte_carlo._estimates import (
    SAMPLE_MEAN,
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

NOT_MIRRORED = Mistake(
    "not_mirrored", "The partner of u is 1 - u, made from the same u and in every coordinate."
)
PAIR_NOT_AVERAGED = Mistake(
    "pair_not_averaged", "f(u) + f(1 - u) has twice the mean that you want. Halve it."
)
HALVES_AS_INDEPENDENT = Mistake(
    "halves_as_independent",
    "s/√n holds for independent values, and f(u) and f(1 - u) are dependent by design. What is "
    "independent here, and how many of those are there?",
)
PAIRS_MISCOUNTED = Mistake(
    "pairs_miscounted", "There are n_pairs pair means, so divide their spread by √n_pairs."
)


def judge_estimate(trial: Trial) -> None:
    for dim in (3, 2):
        _one_antithetic(trial, dim, 2000 + int(trial.rng.integers(100)))


def _one_antithetic(trial: Trial, dim: int, size: int) -> None:
    weights = trial.rng.uniform(0.5, 1.5, dim)

    def draw(n: int, rng: Generator) -> Array:
        n = max(n, 200)  # so that ddof makes no difference
        integrand = Integrand(np.zeros(dim), np.ones(dim), weights, 2 * n)
        value, error = as_estimate(trial.call(integrand.f, dim, n, rng))
        lower, upper = _mirrored_pairs(integrand.points(2 * n))
        values = np.array([integrand.values(lower), integrand.values(upper)])
        means = values.mean(axis=0)
        doubled = {PAIR_NOT_AVERAGED: 2 * means.mean()}
        expect_close(value, means.mean(), "the estimate from your points", doubled, rtol=1e-5)
        pooled = standard_error(values.ravel())
        candidates = {
            HALVES_AS_INDEPENDENT: nearest(error, pooled, pooled * np.sqrt(2)),
            PAIRS_MISCOUNTED: standard_error(means) / np.sqrt(2),
            PAIR_NOT_AVERAGED: 2 * standard_error(means),
        }
        expect_error(error, means, candidates)
        lower[:, 0] *= 2  # one point of each pair is uniform on half of the cube
        return lower

    trial.expect_distribution(draw, uniform_tests, size, {ON_DIAGONAL: on_diagonal})


def _mirrored_pairs(u: Array) -> tuple[Array, Array]:
    """Split points into the lower and upper halves of pairs, in the order of their first use."""
    order, n = np.lexsort(u.T[::-1]), len(u) // 2
    lower, upper = order[:n], order[::-1][:n]  # mirroring reverses the order
    if not np.allclose(u[lower] + u[upper], 1, rtol=0, atol=1e-6):
        raise WrongAnswer(
            "the points to come in pairs u and 1 - u", "unpaired points", NOT_MIRRORED
        )
    by_use = np.argsort(np.minimum(lower, upper))
    return u[lower[by_use]], u[upper[by_use]]


TASK = Task(
    "antithetic(f, dim, n_pairs, rng)",
    "Antithetic variates",
    {"estimate": judge_estimate},
    may_use=SAMPLE_MEAN,
)
