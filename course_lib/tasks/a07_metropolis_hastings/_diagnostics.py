"""Chains that tell a diagnostic from its known mistakes."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from course_lib._types import Array

GRID = 2.0**-20  # on this grid every way of folding about the median gives the same ties


def draws_where(
    rng: Generator, make: Callable[[Generator], Array], is_discriminating: Callable[[Array], bool]
) -> Array:
    while not is_discriminating(draws := np.round(make(rng) / GRID) * GRID):
        pass
    return draws
