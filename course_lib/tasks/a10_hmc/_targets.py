"""The densities that the answers are tried on. Their methods take one point or a batch."""

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from course_lib._types import Array


class Wave:
    """x₁ is normal, and given x₁ the other coordinates are normal about a sine wave.

    The force is not linear, yet it grows slowly enough that no short trajectory overflows. Every
    length is a multiple of `unit`, so a step of so many units is as bold on any instance.
    """

    def __init__(self, dim: int, rng: Generator) -> None:
        self.dim, self.unit = dim, rng.uniform(0.25, 0.45)
        self.center = rng.uniform(-0.5, 0.5, dim)
        self.widths = self.unit * np.r_[rng.uniform(1.5, 1.7), rng.uniform(0.95, 1.05, dim - 1)]
        self.heights = np.r_[0, rng.uniform(0.6, 0.8, dim - 1) * rng.choice([-1, 1], dim - 1)]
        self.constant = rng.uniform(-3, 3)

    def log_p(self, x: ArrayLike) -> Array:
        z = self._standardise(x)
        return self.constant - np.vecdot(z, z) / 2

    def grad_log_p(self, x: ArrayLike) -> Array:
        z = self._standardise(x)
        pull = z.copy()
        pull[..., 0] -= np.cos(z[..., 0]) * (z @ self.heights)
        return -pull / self.widths

    def sample(self, n: int, rng: Generator) -> Array:
        z = rng.standard_normal((n, self.dim))
        return self.center + self.widths * (z + self.heights * np.sin(z[:, :1]))

    def _standardise(self, x: ArrayLike) -> Array:
        u = (np.asarray(x) - self.center) / self.widths
        return u - self.heights * np.sin(u[..., :1])
