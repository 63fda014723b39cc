"""Judge a sampler whose draws should be independent, with a known CDF."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from numpy.random import Generator

from course_lib._types import Array, Function
from course_lib.checks.mistakes import Mistake
from course_lib.checks.results import as_array
from course_lib.checks.trial import Trial
from course_lib.testing.exact.evidence import Evidence, independent_draws, matches_cdf


def expect_iid(
    trial: Trial,
    draw: Callable[[int, Generator], Any],
    cdf: Function,
    mistakes: Mapping[Mistake, Function] | None = None,
    *,
    size: int = 10_000,
) -> None:
    """Test that draws are independent and follow a continuous distribution on the line.

    This spends a tenth of the task's error rate.

    Args:
        draw: `draw(n, rng)` gets `n` draws from the answer, through `trial.call` with that `rng`.
        cdf: The right CDF, as a function of an array.
        mistakes: The CDF that each known mistake would give. The one that fits best is named.
        size: The number of draws in the first round.
    """

    def fit(mistaken_cdf: Function, x: Array) -> float:
        return matches_cdf("", x, mistaken_cdf).p_value

    trial.expect_distribution(
        lambda n, rng: as_array(draw(n, rng), (n,)),
        partial(iid_tests, cdf),
        size,
        {mistake: partial(fit, mistaken) for mistake, mistaken in (mistakes or {}).items()},
    )


def iid_tests(cdf: Function, x: Array) -> list[Evidence]:
    return [matches_cdf("a draw", x, cdf), independent_draws("draws", cdf(x))]
