"""Repair: the conjugate sweep for a hierarchical model of failure counts, with α fixed."""

import numpy as np
from numpy.random import Generator

from course_lib._types import Array
from course_lib.checks import Mistake, Task, Trial
from course_lib.tasks.a08_gibbs._sweeps import (
    PRIOR_LEFT_OUT,
    RATE_AS_SCALE,
    Update,
    expect_sweeps,
    library_sweeps,
    misarranged,
    sweeps,
)

ONE_ALPHA = Mistake(
    "one_alpha", "Every pump's rate brings a factor β to the power α, so β's shape gains nα, not α."
)
SUM_OVER_CHAINS = Mistake(
    "sum_over_chains", "β sees the rates of all the chains added up. Sum over the pumps, by axis=1."
)

_THETA = slice(1, None)


def judge_transitions(trial: Trial) -> None:
    rng = trial.rng
    n = int(rng.integers(4, 7))
    # Few failures, so that β and the rates lean on each other and a stale value shows.
    failures, times = rng.integers(0, 4, n).astype(float), np.round(rng.uniform(0.6, 1.8, n), 1)
    alpha, a, b = np.round(rng.uniform([2, 2.5, 0.6], [3, 4, 1.2]), 1).tolist()

    def updates(shape: float = a + n * alpha, rate: float = b) -> list[Update]:
        return [
            (_THETA, lambda x, rng: rng.gamma(alpha + failures, 1 / (x[:, :1] + times))),
            (0, lambda x, rng: rng.gamma(shape, 1 / (rate + x[:, _THETA].sum(axis=1)))),
        ]

    def log_p(x: Array) -> Array:
        beta, theta = x[:, 0], x[:, _THETA]
        each = (alpha + failures - 1) * np.log(theta) - (beta[:, None] + times) * theta
        return each.sum(axis=1) + (a + n * alpha - 1) * np.log(beta) - b * beta

    grid = np.linspace(0.001, 60, 30_000)
    log_marginal = (a + n * alpha - 1) * np.log(grid) - b * grid
    log_marginal -= np.log(grid[:, None] + times) @ (alpha + failures)
    cdf = np.cumsum(np.exp(log_marginal - log_marginal.max()))

    def start(size: int, rng: Generator) -> Array:
        beta = np.interp(rng.random((size, 1)), cdf / cdf[-1], grid)
        return np.c_[beta, rng.gamma(alpha + failures, 1 / (beta + times))]

    def statistics(paths: Array) -> dict[str, Array]:
        beta, theta = paths[..., 0], paths[..., _THETA]
        of_beta = beta[:, 1:] * (b + theta[:, 1:].sum(axis=2))
        of_theta = theta[:, 1:] * (beta[:, :-1, None] + times)
        # The other order is this chain run backwards, which turns the sign of this area.
        log_beta, log_total = np.log(beta), np.log(theta.sum(axis=2))
        lead = np.diff(log_beta) * (log_total[:, 1:] + log_total[:, :-1] - 2 * log_total[:, :1])
        lead -= np.diff(log_total) * (log_beta[:, 1:] + log_beta[:, :-1] - 2 * log_beta[:, :1])
        return {
            "the signed area that the path of (log β, log Σθ) sweeps out": lead.sum(axis=1) / 4,
            "β times its conditional rate, summed over the steps,": of_beta.sum(axis=1),
            "the range of β times its conditional rate": np.ptp(of_beta, axis=1),
            **{
                f"rate {j} times its conditional rate, summed over the steps,": scaled.sum(axis=1)
                for j, scaled in enumerate(np.moveaxis(of_theta, 2, 0))
            },
        }

    def rate_as_scale(paths: Array) -> bool:
        """Whether a first draw, from the old state or the new, has mean shape × rate."""
        beta, theta = paths[:, :2, :1], paths[:, :2, _THETA]
        for_beta = beta[:, 1] / (b + theta.sum(axis=2)) / (a + n * alpha)
        for_theta = theta[:, 1:] / (beta + times) / (alpha + failures)
        ratios = np.r_[for_beta.mean(axis=0), for_theta.mean(axis=(0, 2))]
        return bool((np.abs(ratios - 1) < 0.05).any())

    expect_sweeps(
        trial,
        [failures, times, alpha, (a, b)],
        library_sweeps(updates(), log_p),
        start,
        {
            **misarranged(updates()),
            PRIOR_LEFT_OUT: sweeps(updates(n * alpha, 0)),
            ONE_ALPHA: sweeps(updates(a + alpha)),
        },
        {
            RATE_AS_SCALE: rate_as_scale,
            SUM_OVER_CHAINS: lambda paths: 0 < paths[:, 1, 0].mean() < 0.02 * paths[:, 0, 0].mean(),
        },
        statistics,
    )


TASK = Task(
    "pump_gibbs(failures, times, alpha, prior, x0, n_steps, rng)",
    "A hierarchical model",
    {"transitions": judge_transitions},
)
