"""Judges for the estimators that draw their own points.

The answer is handed an `f` that records where it is called. The recorded points must have the
right distribution, and the result must be the one that those points give.
"""

from typing import Any

import numpy as np
from scipy import stats

from course_lib._types import Array
from course_lib.checks import Mistake, WrongAnswer
from course_lib.checks.results import as_numbers
from course_lib.testing.exact.evidence import Evidence, independent, independent_draws, matches_cdf

POINTS_AS_ROWS = Mistake(
    "points_as_rows", "Give f one point per row, in shape (n, dim), even when dim is 1."
)
POINT_COUNT = Mistake(
    "point_count",
    "Draw the points once, as many as the task asks for, and take both the estimate and its "
    "error from them.",
)
ON_DIAGONAL = Mistake(
    "on_diagonal",
    "One uniform sets every coordinate, so the points lie on a diagonal. Draw one for each.",
)


class Integrand:
    """A smooth, increasing function on a box, which records the points that it is given."""

    def __init__(self, low: Array, high: Array, weights: Array, limit: int) -> None:
        self._low, self._sides, self._weights = low, high - low, weights
        self._room = 10 * limit
        self._batches = [np.empty((0, len(low)))]

    def f(self, x: Any) -> Array:
        x, dim = as_numbers(x, "the argument of f"), len(self._low)
        if x.shape[-1:] != (dim,) and (x.ndim, dim) != (0, 1):
            expected = f"f to be called on shape (n, {dim}), or on one point"
            raise WrongAnswer(expected, f"shape {x.shape}", POINTS_AS_ROWS)
        self._batches.append(x.reshape(-1, dim))
        self._room -= len(self._batches[-1])
        if self._room < 0:
            raise WrongAnswer("f to be called once on each point", "far more calls", POINT_COUNT)
        return self.values(x)

    def values(self, x: Array) -> Array:
        u = (x - self._low) / self._sides
        return 2 + np.exp(np.minimum(u @ self._weights, 50))

    def points(self, n: int) -> Array:
        """The `n` points that were used, in order. Evaluating them again does no harm."""
        x = np.concatenate(self._batches)
        if len(x) > n:
            x = x[np.sort(np.unique(x, axis=0, return_index=True)[1])]
        if len(x) != n:
            raise WrongAnswer(f"f to be called on {n:,} points", f"{len(x):,} points", POINT_COUNT)
        return x


def uniform_tests(u: Array) -> list[Evidence]:
    columns = list(enumerate(u.T))
    return [
        *(
            matches_cdf(f"coordinate {j}, scaled to (0, 1),", column, stats.uniform.cdf)
            for j, column in columns
        ),
        *(
            independent(f"coordinates {i} and {j}", a, b)
            for j, b in columns
            for i, a in columns[:j]
        ),
        independent_draws("values of coordinate 0", u[:, 0]),
    ]


def on_diagonal(u: Array) -> bool:
    return u.shape[1] > 1 and bool(np.corrcoef(u[:, 0], u[:, 1])[0, 1] > 0.99)
