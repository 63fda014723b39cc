"""The `rng` that an answer is given: a real NumPy generator that notes how it is used."""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.random import PCG64, BitGenerator, Generator

from course_lib.checks.failure import WrongAnswer
from course_lib.checks.mistakes import Mistake

UNIFORM_METHODS = {"random", "uniform", "integers", "bytes", "shuffle", "permutation", "permuted"}

_COUNTED = 1000
_CALLS_PER_BATCH = 8  # a call for many numbers counts as several, since the work on them is slower


@dataclass
class DrawLimit:
    """Stops one call of an answer that draws without end, long before the time limit would."""

    calls: float
    numbers: float
    expected: str
    mistake: Mistake | None
    drawn: int = 0

    def spend(self, count: int) -> None:
        self.calls -= min(max(count, 1), _CALLS_PER_BATCH)
        if self.calls < 0 or self.drawn > self.numbers:
            seen = f"a loop still running after {self.drawn:,} random numbers"
            raise WrongAnswer(self.expected, seen, self.mistake)
        self.drawn += count


class WatchedGenerator(Generator):
    """Counts, in `drawn`, the values that each method has given.

    Without a `limit`, a count is exact only up to a thousand or so.
    """

    def __init__(
        self,
        bit_generator: BitGenerator,
        limit: DrawLimit | None = None,
        drawn: defaultdict[str, int] | None = None,
    ) -> None:
        super().__init__(bit_generator)
        self.limit = limit
        self.drawn: defaultdict[str, int] = defaultdict(int) if drawn is None else drawn

    def total_drawn(self) -> int:
        return sum(self.drawn.values())

    def add_drawn(self, counts: Mapping[str, int]) -> None:
        for name, count in counts.items():
            self.drawn[name] += count

    def spawn(self, n_children: int) -> list[Generator]:
        children = self.bit_generator.spawn(n_children)
        return [type(self)(bits, self.limit, self.drawn) for bits in children]


def one_way_seed(numbers: np.ndarray) -> int:
    """A seed from which these numbers, and so the generator that gave them, cannot be found."""
    return int.from_bytes(hashlib.sha256(numbers.astype("<u8").tobytes()).digest()[:16])


def derived(rng: Generator) -> WatchedGenerator:
    """A generator for one call of an answer. It reveals nothing of `rng`, and cannot steer it."""
    bits = PCG64(one_way_seed(np.asarray(rng.bit_generator.random_raw(4))))
    if isinstance(rng, WatchedGenerator):
        return type(rng)(bits, rng.limit and replace(rng.limit))
    return WatchedGenerator(bits)


def _counted(name: str) -> Callable[..., Any]:
    method = getattr(Generator, name)

    def counted(self: WatchedGenerator, *args: Any, **kwargs: Any) -> Any:
        result = method(self, *args, **kwargs)
        count = len(result) if name == "bytes" else getattr(result, "size", 1)
        self.drawn[name] += count
        if self.limit is not None:
            self.limit.spend(count)
        elif self.drawn[name] > _COUNTED and type(self) is WatchedGenerator:
            setattr(self, name, method.__get__(self))  # counting would double the time of a loop
        return result

    return counted


for _name in dir(Generator):
    if not _name.startswith("_") and _name not in ("bit_generator", "spawn"):
        setattr(WatchedGenerator, _name, _counted(_name))


class ExtremeGenerator(WatchedGenerator):
    """Gives the two extreme uniforms, 0 and the largest below 1, one time in twenty each."""

    def random(self, size: Any = None, dtype: Any = np.float64, out: Any = None) -> Any:
        u = np.asarray(super().random(size, dtype, out))
        u[u < 0.05] = 0
        u[u > 0.95] = np.nextafter(u.dtype.type(1), u.dtype.type(0))
        return u if u.ndim else float(u)

    def uniform(self, low: Any = 0.0, high: Any = 1.0, size: Any = None) -> Any:
        shape = np.broadcast(low, high).shape if size is None else size
        return low + np.subtract(high, low) * self.random(shape)
