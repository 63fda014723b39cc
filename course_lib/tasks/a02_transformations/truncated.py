"""Repair: inverse transform sampling of a truncated distribution."""

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike
from scipy import special, stats

from course_lib._types import Array
from course_lib.checks import Mistake, Task, Trial, WrongAnswer, as_array
from course_lib.checks.generators import DrawLimit, WatchedGenerator
from course_lib.checks.results import as_numbers
from course_lib.testing.exact.evidence import (
    Evidence,
    independent_draws,
    matches_cdf,
    two_sample_p_value,
)

CLIPPED = Mistake(
    "clipped",
    "Clipping piles all the probability from outside on the two ends. Conditioning shares it out "
    "in proportion: squeeze the uniform into the range from cdf(low) to cdf(high).",
)
START_LEFT_OUT = Mistake(
    "start_left_out", "The squeezed uniform must start at cdf(low), and yours starts at 0."
)
WRONG_WIDTH = Mistake(
    "wrong_width", "The squeezed uniform has to cover a width of cdf(high) - cdf(low)."
)
FLAT_ON_INTERVAL = Mistake(
    "flat_on_interval",
    "The draws are uniform between the ends, so the shape of the law is lost. "
    "It is cdf(x) that should be uniform.",
)
DRAWS_DISCARDED = Mistake(
    "draws_discarded",
    "Throwing away the draws that miss leaves too few, or takes for ever when the interval is "
    "improbable. Choose the uniforms so that none can miss.",
)


def judge_distribution(trial: Trial) -> None:
    _one_truncated(trial, trial.rng.uniform(0.02, 0.05), trial.rng.uniform(0.6, 0.8))
    _one_truncated(trial, trial.rng.uniform(1e-8, 5e-8), trial.rng.uniform(2e-7, 1e-6))


def _one_truncated(trial: Trial, start: float, stop: float) -> None:
    location, scale = trial.rng.uniform([-3, 0.5], [3, 2])
    distribution = stats.logistic(location, scale)
    low, high = float(distribution.ppf(start)), float(distribution.ppf(stop))

    def cdf(x: ArrayLike) -> Array:
        return special.expit((np.asarray(x) - location) / scale)

    def conditional_cdf(x: Array) -> Array:
        return np.clip((cdf(x) - start) / (stop - start), 0, 1)

    def quantile(u: ArrayLike) -> Array:
        return location + scale * special.logit(u)

    def draw(n: int, rng: Generator) -> Array:
        limit = DrawLimit(
            300_000 + 8 * n, 5_000_000, "about one uniform for each draw", DRAWS_DISCARDED
        )
        rationed = WatchedGenerator(rng.bit_generator, limit)
        x = as_numbers(trial.call(cdf, quantile, low, high, n, rationed))
        if x.ndim == 1 and abs(len(x) / n - (stop - start)) < 0.05:
            raise WrongAnswer(f"exactly {n:,} draws", f"{len(x):,} draws", DRAWS_DISCARDED)
        return as_array(x, (n,))

    def tests(x: Array) -> list[Evidence]:
        outside = int(np.sum((x < low - 1e-5) | (x > high + 1e-5)))
        return [
            Evidence(float(not outside), "every draw between low and high", f"{outside:,} outside"),
            matches_cdf("a draw", x, conditional_cdf),
            independent_draws("draws", conditional_cdf(x)),
        ]

    def from_levels(x: Array, first: float, last: float) -> float:
        return two_sample_p_value(x, distribution.ppf(trial.rng.uniform(first, last, len(x))))

    trial.expect_distribution(
        draw,
        tests,
        10_000 + int(trial.rng.integers(100)),
        {
            CLIPPED: lambda x: np.isclose(x, low).mean() > 0.01 < np.isclose(x, high).mean(),
            START_LEFT_OUT: lambda x: max(from_levels(x, 0, end) for end in (stop - start, stop)),
            WRONG_WIDTH: lambda x: from_levels(x, start, start + stop),
            FLAT_ON_INTERVAL: lambda x: two_sample_p_value(x, trial.rng.uniform(low, high, len(x))),
        },
    )


TASK = Task(
    "truncated(cdf, quantile, low, high, n, rng)",
    "A truncated law",
    {"distribution": judge_distribution},
    uniforms_only=True,
    by_value=("cdf", "quantile"),
)
