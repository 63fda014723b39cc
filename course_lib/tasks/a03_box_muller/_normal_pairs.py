"""What the two samplers of standard normal pairs share."""

import numpy as np
from scipy import stats
from scipy.special import ndtr

from course_lib._types import Array
from course_lib.checks import Mistake
from course_lib.testing.exact.evidence import (
    Evidence,
    independent,
    independent_draws,
    matches_cdf,
    two_sample_p_value,
)

NORMAL_ROUTINES = (
    "scipy.stats.*ppf",
    "scipy.stats.*isf",
    "statistics.*inv_cdf",
    "scipy.special.ndtri",
    "scipy.special.erfinv",
    "scipy.special.erfcinv",
)

MISSING_TWO = Mistake(
    "missing_two", "The variance is 1/2: the factor 2 under the square root is missing."
)


def standard_pair_tests(x: Array) -> list[Evidence]:
    u = ndtr(x)
    radius = -np.expm1(-(x**2).sum(axis=1) / 2)
    angle = np.arctan2(x[:, 1], x[:, 0]) / (2 * np.pi) + 0.5
    return [
        matches_cdf("column 0", x[:, 0], ndtr),
        matches_cdf("column 1", x[:, 1], ndtr),
        independent("the two columns", u[:, 0], u[:, 1]),
        matches_cdf("the radius", np.hypot(*x.T), stats.rayleigh.cdf),
        independent("the radius and the angle", radius, angle),
        independent_draws("draws in column 0", u[:, 0]),
        independent_draws("radii", radius),
        independent_draws("angles", angle),
    ]


def has_radius(x: Array, radii: Array) -> float:
    return two_sample_p_value(np.hypot(*x.T), radii)
