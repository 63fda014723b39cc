"""What the two tests of a kernel share."""

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from course_lib._types import Array
from course_lib.tasks import shared_mistakes
from course_lib.tasks.a15_testing_samplers._rates import Budget

FALSE_ALARMS = shared_mistakes.FALSE_ALARMS.adapted(
    "Right kernels fail too often. The values in each sample must be independent, and two states "
    "of one chain are not. And if you make several tests, they must share the 5%."
)

STEPS, DRAWS = 20, 2000


class Normal:
    """A random normal distribution. It holds nothing that shows whether a kernel is right."""

    def __init__(self, rng: Generator) -> None:
        self.sd = 10 ** rng.uniform(-2, 2)
        self.mean = self.sd * rng.uniform(-5, 5)
        self._draws = Budget(DRAWS, "exact draws")

    def sample(self, n: int, rng: Generator) -> Array:
        self._draws.spend(n)
        return rng.normal(self.mean, self.sd, n)

    def sample_data(self, theta: ArrayLike, rng: Generator) -> Array:
        """Data about each parameter, with a third of this distribution's spread."""
        return np.add(theta, self.sd / 3 * rng.standard_normal(np.shape(theta)))
