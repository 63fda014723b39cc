"""Repair: draws from a defensive mixture, and their weights."""

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike
from scipy.special import ndtr

from course_lib._types import Array
from course_lib.checks import Mistake, Task, Trial, as_array, as_tuple, expect_close
from course_lib.checks.attribution import nearest
from course_lib.tasks import shared_mistakes
from course_lib.tasks.a05_importance_sampling._weights import INVERTED_WEIGHTS
from course_lib.testing.exact.evidence import matches_cdf, two_sample_p_value

OWN_COMPONENT = Mistake(
    "own_component",
    "Each draw is weighted by the component that happened to make it, so the weights have no "
    "bound. What is the density of a draw, before you know which component it came from?",
)
WEIGHTS_CLIPPED = Mistake(
    "weights_clipped",
    "Cutting the weights off at 1 / share makes the estimate biased. The right weights keep "
    "below that bound by themselves.",
)
PROPOSAL_ALONE = Mistake(
    "proposal_alone", "The draws come from the mixture, so q alone is not their density."
)
LOGS_MIXED = shared_mistakes.LOGS_MIXED.adapted(
    "A mixture averages the densities, not their logarithms. See np.logaddexp."
)
SHARES_LEFT_OUT = Mistake(
    "shares_left_out", "In the mixture's density each component is multiplied by its share."
)
SHARES_SWAPPED = Mistake("shares_swapped", "`share` belongs to p, and 1 - share to q.")
ONE_COMPONENT = Mistake(
    "one_component", "All the draws come from one component. Choose afresh for each draw."
)


class _Normal:
    def __init__(self, mean: float, scale: float) -> None:
        self.mean, self.scale = mean, scale

    def sample(self, m: int, rng: Generator) -> Array:
        return rng.normal(self.mean, self.scale, m)

    def log_density(self, x: ArrayLike) -> Array:
        z = (np.asarray(x, dtype=float) - self.mean) / self.scale
        return -(z**2) / 2 - np.log(self.scale * np.sqrt(2 * np.pi))

    def cdf(self, x: Array) -> Array:
        return ndtr((x - self.mean) / self.scale)


def _expect_weights(result: object, log_p: Array, log_q: Array, share: float) -> None:
    def against(of_p: float, of_q: float) -> Array:
        return log_p - np.logaddexp(np.log(of_p) + log_p, np.log(of_q) + log_q)

    seen = as_array(result, log_p.shape, "log_weights", finite=None)

    own = np.where(seen == 0, 0, log_p - log_q)
    own_share = np.where(np.isclose(seen, -np.log(share)), seen, log_p - log_q - np.log(1 - share))
    expect_close(
        seen,
        against(share, 1 - share),
        "log_weights",
        {
            PROPOSAL_ALONE: log_p - log_q,
            OWN_COMPONENT: nearest(seen, own, own_share),
            WEIGHTS_CLIPPED: np.minimum(own, -np.log(share)),
            LOGS_MIXED: (1 - share) * (log_p - log_q),
            SHARES_LEFT_OUT: nearest(seen, against(1, 1), against(0.5, 0.5)),
            SHARES_SWAPPED: against(1 - share, share),
            INVERTED_WEIGHTS: -against(share, 1 - share),
        },
        rtol=1e-6,
        atol=1e-7,
    )


def _one_mixture(trial: Trial) -> None:
    p = _Normal(trial.rng.uniform(-2, 2), trial.rng.uniform(0.5, 2))
    q = _Normal(p.mean + p.scale * trial.rng.uniform(1.5, 2), p.scale * trial.rng.uniform(0.4, 0.6))
    share = int(trial.rng.integers(1, 4)) / 8  # a whole number of draws at every size used

    def draw(n: int, rng: Generator) -> Array:
        result = trial.call(p.log_density, p.sample, q.log_density, q.sample, share, n, rng)
        x, log_weights = as_tuple(result, "x", "log_weights")
        x = np.clip(as_array(x, (n,), "x"), -1e100, 1e100)  # or both log densities are -inf
        _expect_weights(log_weights, p.log_density(x), q.log_density(x), share)
        return x

    def made_with(x: Array, of_p: float) -> float:
        n, rng = len(x), trial.rng
        return two_sample_p_value(
            x, np.where(rng.random(n) < of_p, p.sample(n, rng), q.sample(n, rng))
        )

    # The test ignores order, and exact shares only narrow its counts, so both are allowed.
    trial.expect_distribution(
        draw,
        lambda x: [matches_cdf("x", x, lambda t: share * p.cdf(t) + (1 - share) * q.cdf(t))],
        6000,
        {
            SHARES_SWAPPED: lambda x: made_with(x, 1 - share),
            ONE_COMPONENT: lambda x: max(made_with(x, 0), made_with(x, 1)),
        },
    )


def judge_mixture(trial: Trial) -> None:
    for _ in range(2):
        _one_mixture(trial)


TASK = Task(
    "defensive_sample(log_p, sample_p, log_q, sample_q, share, n, rng)",
    "Defensive mixtures",
    {"mixture": judge_mixture},
    by_value=("log_p", "sample_p", "log_q", "sample_q"),
)
