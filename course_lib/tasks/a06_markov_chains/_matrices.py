"""Random transition matrices, each of a kind that reveals some mistake."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.random import Generator

from course_lib._types import Array
from course_lib.checks import Mistake

WRONG_SIDE = Mistake(
    "wrong_side", "A law is a row vector, and the matrix goes on its right: q P, not P q."
)


def real_part(result: Any) -> Any:
    """Forgive the imaginary part, all zeros, that np.linalg.eig may leave behind."""
    with suppress(TypeError, ValueError):
        if np.iscomplexobj(result) and np.allclose(np.imag(result), 0):
            return np.real(result)
    return result


def draw_until(make: Callable[[], Array], is_discriminating: Callable[[Array], bool]) -> Array:
    while not is_discriminating(matrix := make()):
        pass
    return matrix


def normalised(weights: Array) -> Array:
    return weights / weights.sum(axis=-1, keepdims=True)


def circulating(rng: Generator, k: int) -> Array:
    """A chain that is far from reversible, with a distribution that is far from uniform."""
    weights = rng.uniform(0.3, 1, (k, k)) + 2 * np.roll(np.eye(k), 1, axis=1)
    return normalised(weights * rng.permutation(np.linspace(1, 4, k)))


def periodic(rng: Generator, period: int) -> Array:
    """Groups of unequal size, visited in turn, so that a uniform start never settles."""
    group = rng.permutation(np.arange(2 * period + 1) % period)
    allowed = group == (group[:, None] + 1) % period
    return normalised(allowed * rng.uniform(0.1, 1, allowed.shape))


def two_blocks(rng: Generator, leak: float) -> Array:
    """Two rooms of three states, one of which is left more readily than the other."""
    block = rng.permutation(np.arange(6) % 2)
    links = np.where(block[:, None] == block, 1, leak * (1 + 5 * block[:, None]))
    return normalised(links * rng.uniform(0.2, 1, links.shape))
