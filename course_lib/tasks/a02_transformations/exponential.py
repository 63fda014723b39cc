"""Inverse transform sampling of the exponential distribution."""

import numpy as np
from scipy import stats

from course_lib._types import Array
from course_lib.checks import Mistake, Task, Trial, as_array
from course_lib.tasks import shared_mistakes
from course_lib.tasks.a02_transformations._shortcuts import SCIPY_SAMPLERS
from course_lib.testing.exact.evidence import independent_draws, matches_cdf, two_sample_p_value

RATE_AS_SCALE = shared_mistakes.RATE_AS_SCALE.adapted(
    "The mean is the rate, and it should be 1 / rate. A high rate means short waits: divide by it."
)
RATE_IGNORED = Mistake("rate_ignored", "The draws have mean 1, whatever the rate. Divide by it.")
MISSING_MINUS = Mistake(
    "missing_minus", "The log of a number below 1 is negative. A minus sign is missing."
)
RATE_INSIDE_LOG = Mistake(
    "rate_inside_log",
    "The rate is inside the logarithm, where it shifts the draws instead of scaling them. "
    "Invert the CDF, 1 - exp(-rate x), and not the density.",
)
NOT_INVERTED = Mistake(
    "not_inverted",
    "You put the uniform into the CDF or the density. Solve F(x) = u for x instead.",
    "Inverse transform sampling",
)
WRONG_BASE = Mistake("wrong_base", "The inverse of exp is the natural logarithm, np.log.")


def judge_distribution(trial: Trial) -> None:
    for low, high in ((2, 6), (0.02, 0.4)):
        _one_exponential(trial, round(trial.rng.uniform(low, high), 3))


def _one_exponential(trial: Trial, rate: float) -> None:
    cdf = stats.expon(scale=1 / rate).cdf

    def like(x: Array, *distributions: tuple[float, float]) -> float:
        """The best likeness to shift + factor * Exp(1)."""
        return max(
            two_sample_p_value(x, a + b * trial.rng.exponential(size=len(x)))
            for a, b in distributions
        )

    def not_inverted(x: Array) -> float:
        decay = np.exp(-rate * trial.rng.random(len(x)))
        return max(two_sample_p_value(x, 1 - decay), two_sample_p_value(x, rate * decay))

    shift = np.log(rate)
    trial.expect_distribution(
        lambda n, rng: as_array(trial.call(rate, n, rng), (n,)),
        lambda x: [matches_cdf("a draw", x, cdf), independent_draws("draws", cdf(x))],
        20_000 + int(trial.rng.integers(100)),
        {
            RATE_AS_SCALE: lambda x: like(x, (0, rate)),
            RATE_IGNORED: lambda x: like(x, (0, 1)),
            MISSING_MINUS: lambda x: like(x, (0, -1 / rate), (0, -rate)),
            RATE_INSIDE_LOG: lambda x: like(x, (shift, 1), (-shift, 1), (shift / rate, 1 / rate)),
            WRONG_BASE: lambda x: like(x, *((0, 1 / (rate * np.log(base))) for base in (2, 10))),
            NOT_INVERTED: not_inverted,
        },
    )
    as_array(trial.call(rate, 1, trial.generator()), (1,))


TASK = Task(
    "exponential(rate, n, rng)",
    "The exponential law",
    {"distribution": judge_distribution},
    uniforms_only=True,
    forbidden=SCIPY_SAMPLERS,
)
