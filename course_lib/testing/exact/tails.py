"""Tails of the hypergeometric distribution. SciPy's agree, and would be most of a check's time."""

from functools import lru_cache

import numpy as np
from scipy.special import gammaln

from course_lib._types import Array


def smaller_tail(count: np.ndarray, total: int, marked: np.ndarray, n: int) -> Array:
    """min(P(X ≤ count), P(X ≥ count)), where X of `n` items drawn from `total` are marked."""
    count, marked, log_factorial = count[:, None], marked[:, None], _log_factorials(total)

    def log_choose(a: np.ndarray, b: np.ndarray) -> Array:
        possible = (b >= 0) & (b <= a)
        b = np.where(possible, b, 0)
        return np.where(
            possible, log_factorial[a] - log_factorial[b] - log_factorial[a - b], -np.inf
        )

    # Sum away from the mean. By Hoeffding's inequality, what lies further out is below exp(-50).
    outwards = np.where(count * total < marked * n, -1, 1)
    k = count + outwards * np.arange(int(5 * np.sqrt(n)) + 20)
    ways = log_choose(marked, k) + log_choose(total - marked, n - k)
    mass = np.exp(ways - log_choose(np.array(total), np.array(n)))
    tail = mass.sum(axis=1)
    return np.clip(np.minimum(tail, 1 - tail + mass[:, 0]), 0, 1)


@lru_cache(maxsize=8)
def _log_factorials(largest: int) -> Array:
    return gammaln(np.arange(largest + 1) + 1.0)
